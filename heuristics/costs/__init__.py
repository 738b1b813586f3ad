"""The costs of windows and of changes, which several rules share."""
