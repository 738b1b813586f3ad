"""What every search runs on: the line's forms, pricing, moves and the walker."""
