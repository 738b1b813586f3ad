"""The padded rows that hold a line, so that no load of a vector needs a bounds check.

A row has `margin` entries, then one for each of our T cars, and then `margin` more. An index is a
place in such a row: the car at position t, counted from 0, has the index `margin + t`.
"""

from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import load, mirrored, ramp, store, where, width
from rcsp_runtime.jit.vectors import BITS

WORDS_PER_VECTOR = BITS // 64
WIDEST = BITS // 16  # elements in a vector of 16-bit numbers


def margin(problem: Problem) -> int:
    """The index of our first car, and the room after our last."""
    return problem.longest_window + 2 * WIDEST


@inline
def reverse(rows: Ints, row: int, start: int, stop: int) -> None:
    """The invert operator on `rows[row, start:stop]`."""
    reflect(rows, row, start, stop, 1, 0)


@inline
def reflect(rows: Ints, row: int, start: int, stop: int, sign: int, offset: int) -> None:
    """Reverse a piece of the row, and turn each element x into `sign * x + offset` on the way."""
    step = width(rows)
    while stop - start >= step:
        head, tail = load(rows, row, start), load(rows, row, stop - step)
        store(mirrored(tail) * sign + offset, rows, row, start)
        store(mirrored(head) * sign + offset, rows, row, stop - step)
        start, stop = start + step, stop - step
    if stop > start:
        head, tail = load(rows, row, start), mirrored(load(rows, row, stop - step))
        store(where(ramp(head) < stop - start, tail * sign + offset, head), rows, row, start)
