"""Keeps the dynamic programme within its means. It counts work, not time, so that runs repeat."""

_MOST_BYTES = 650 * 2**20
# About how long each takes, in nanoseconds.
PYTHON_STEP, ARRAY_CALL, GATHERED_CELL, ADDED_BYTE = 400, 1_000, 1.0, 0.08


class TooLarge(Exception):
    """The programme would take too long or too much memory, or some rule has no step for it."""


class Effort:
    """An allowance of work, in the seconds that it takes on an ordinary computer."""

    def __init__(self, seconds: float) -> None:
        self._nanoseconds = seconds * 1e9

    def spend(self, nanoseconds: float, held_bytes: int = 0) -> None:
        """Call it before the work. What is refused is not counted."""
        if nanoseconds > self._nanoseconds or held_bytes > _MOST_BYTES:
            raise TooLarge
        self._nanoseconds -= nanoseconds
