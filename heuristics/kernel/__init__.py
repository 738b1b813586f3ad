"""What every search runs on: the line's forms, evaluation, moves and the walker."""
