"""Cuts a kernel's work into slices, so that time limits and Ctrl-C stay in plain Python."""

import time
from collections.abc import Iterator

from rcsp_runtime.deadline import Deadline

_SLICE_SECONDS = 0.01
_FASTEST_GROWTH = 8


class Pacer:
    """Learns how many steps fill a slice."""

    def __init__(self) -> None:
        self._steps = 1

    def slices(self, steps: int, deadline: Deadline) -> Iterator[int]:
        """Yield sizes that add up to `steps`, unless the deadline comes first."""
        while steps and not deadline.passed:
            size, began = min(steps, self._steps), time.perf_counter()
            yield size
            steps -= size
            pace = size / max(time.perf_counter() - began, 1e-9)
            fitting = int(pace * min(_SLICE_SECONDS, max(deadline.left, _SLICE_SECONDS / 10)))
            self._steps = max(1, min(fitting, _FASTEST_GROWTH * self._steps))
