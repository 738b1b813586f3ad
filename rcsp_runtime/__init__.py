"""Knows nothing of cars: deadlines, the compile cache, vectors and random numbers."""
