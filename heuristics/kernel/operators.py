"""The paper's three operators, in place on one row. Positions count from 0.

They serve the published protocol and the shaking of VNS. `move.py` has the annealer's own.
"""

from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import kernel


@kernel
def swap(row: Ints, first: int, second: int) -> None:
    """Exchange two cars (17)."""
    row[first], row[second] = row[second], row[first]


@kernel
def insert(row: Ints, source: int, target: int) -> None:
    """Move one car to `target`; the cars between close up (18)."""
    step = 1 if target > source else -1
    for position in range(source, target, step):
        swap(row, position, position + step)


@kernel
def invert(row: Ints, first: int, last: int) -> None:
    """Reverse the cars from `first` to `last`, both included (19)."""
    for offset in range((last - first + 1) // 2):
        swap(row, first + offset, last - offset)
