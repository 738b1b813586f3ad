"""How fast this machine works through a graph. Cores differ threefold, and a busy one by more."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_GUESSED_CELLS, _GUESSED_SECONDS = 2.8e7, 0.02  # outweighs tiny graphs, which are all overhead
_SURVEYS_PER_GRAPH = 115  # all its work, from building to certifying, if the clock presses a little
_MOST_CELLS_PER_SECOND = 12e6  # larger graphs wait for memory
_STEPS_PER_SURVEYED_ARC, _FREE_LANES = 1.7, 16  # up to so many lanes, a step takes the same time


class Pace:
    """Estimates from the surveys so far. A cell is one arc in one lane."""

    def __init__(self) -> None:
        self._cells, self._seconds = _GUESSED_CELLS, _GUESSED_SECONDS

    @contextmanager
    def surveying(self, cells: int) -> Iterator[None]:
        """Time a survey."""
        began = time.perf_counter()
        yield
        self._cells += cells
        self._seconds += time.perf_counter() - began

    def arcs(self, seconds: float, lanes: int) -> float:
        """The size of a graph that can be solved in so much time."""
        cells = min(self._cells / self._seconds / _SURVEYS_PER_GRAPH, _MOST_CELLS_PER_SECOND)
        return seconds * cells / lanes

    def steps(self, seconds: float, lanes: int) -> float:
        """The arcs times cars that a certificate's walks can take in so much time."""
        arcs = self._cells / self._seconds / max(lanes, _FREE_LANES)
        return seconds * arcs * _STEPS_PER_SURVEYED_ARC
