"""The padded rows that hold a line: fixed cars on both sides of ours, then room for a vector."""

import numpy as np

from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import load, mirrored, ramp, store, where, width
from rcsp_runtime.vectors import BITS

WORDS_PER_VECTOR = BITS // 64
WIDEST = BITS // 16  # elements in a vector of the smallest integers used
EVERY_PLAN = -1  # in place of a plan's number
NEVER = 2**60  # the delta of a move that is not worth making


def margin(problem: Problem) -> int:
    """The index of our first car, and the room after our last."""
    return problem.longest_window + 2 * WIDEST


def flag_rows(problem: Problem, sequences: Ints, option: Ints, plan: Ints, dtype: np.dtype) -> Ints:
    """[lane, index]: whether the car has the lane's option in the lane's plan.

    A car that counts as -q at each end of the line keeps incomplete windows from overloading.
    """
    start, stop = margin(problem), margin(problem) + problem.cars
    rows = np.zeros((len(option), stop + start), dtype)
    rows[:, start - len(problem.previous) : start] = problem.previous.T[option]
    rows[:, stop : stop + len(problem.following)] = problem.following.T[option]
    for lane in range(len(option)):
        rows[lane, start:stop] = problem.has[sequences[plan[lane]], option[lane]]
    rows[:, start - len(problem.previous) - 1] = -problem.q[option]
    rows[:, stop + len(problem.following)] = -problem.q[option]
    return rows


@inline
def reverse(rows: Ints, row: int, start: int, stop: int) -> None:
    """The invert operator on `rows[row, start:stop]`."""
    reflect(rows, row, start, stop, 1, 0)


@inline
def reflect(rows: Ints, row: int, start: int, stop: int, sign: int, offset: int) -> None:
    """As `reverse`, and each element x becomes `sign * x + offset` on the way."""
    step = width(rows)
    while stop - start >= step:
        head, tail = load(rows, row, start), load(rows, row, stop - step)
        store(mirrored(tail) * sign + offset, rows, row, start)
        store(mirrored(head) * sign + offset, rows, row, stop - step)
        start, stop = start + step, stop - step
    if stop > start:
        head, tail = load(rows, row, start), mirrored(load(rows, row, stop - step))
        store(where(ramp(head) < stop - start, tail * sign + offset, head), rows, row, start)
