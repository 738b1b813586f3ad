"""Running counts of some sorts of car, for rules whose windows do not slide over the whole line.

`before[row, index]` is the number of the row's cars before the index, so any span's load is a
difference of two entries. After a move, the count before an index i is

    n + before[i - b + a] - before[a]

if i lies in the piece that now begins at a and would begin at b, with n such cars before it. In an
inverted piece it is before[first] + before[stop] - before[first + stop - i].
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.counts import apply_in_row
from heuristics.kernel.move import INVERSION, Move, is_moved_in, new_cuts
from heuristics.kernel.padding import margin
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item


class Tallies(NamedTuple):
    """Running counts of our cars alone."""

    before: Ints  # [row, index]
    plan: Ints  # [row], or EVERY_PLAN


NONE = Tallies(np.zeros((0, 0), np.int32), np.zeros(0, np.int64))


def build(problem: Problem, line: Ints, has: Ints, plan: Ints) -> Tallies:
    """`has` is [row, class], and `plan` is [row]."""
    start = margin(problem)
    flags = np.zeros((len(has), problem.cars + 2 * start), np.int32)
    flags[:, start:-start] = np.take_along_axis(has, line[plan], axis=1)
    return Tallies(flags.cumsum(axis=1, dtype=np.int32) - flags, plan)


@inline
def count_after(tallies: Tallies, row: int, move: Move, index: int) -> int:
    """What `before[row, index]` would be after the move."""
    before, (first, new_inner, new_head, stop) = tallies.before, new_cuts(move)
    if index <= first or index >= stop:
        return item(before, row, index)
    at_first, at_stop = item(before, row, first), item(before, row, stop)
    if move.operator == INVERSION:
        return at_first + at_stop - item(before, row, first + stop - index)
    if index <= new_inner:
        return (
            at_first + item(before, row, index - first + move.tail) - item(before, row, move.tail)
        )
    to_end = at_stop - item(before, row, move.inner)
    if index >= new_head:
        return to_end + item(before, row, index - new_head + first)
    shifted = item(before, row, index - new_inner + move.inner)
    return to_end + at_first + shifted - item(before, row, move.tail)


@inline
def apply(tallies: Tallies, move: Move, plan: int) -> None:
    """Make a move of the layout in every row, or a swap in the rows of one plan."""
    for row in range(len(tallies.plan)):
        if is_moved_in(plan, item(tallies.plan, row)):
            apply_in_row(tallies.before, row, move)
