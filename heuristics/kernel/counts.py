"""Running counts of the options along the line, and how a move changes them.

A row stands for one option in one plan. With B = before[row], B[i] is the number of cars with the
option before the index i. The window that ends at the index e then has the load

    B[e + 1] - B[e + 1 - q]

The counts may wrap around in their narrow type, which leaves such a difference right.

A swap of the cars at i < j adds flag(j) - flag(i) to B[i + 1], ..., B[j]. An inversion of the cars
from a to just before b turns B[i] into B[a] + B[b] - B[a + b - i], for a < i < b.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.move import EVERY_PLAN, EXCHANGE, SWAP, Move, is_moved_in
from heuristics.kernel.padding import reflect
from heuristics.kernel.windows import charge, charge_plus_p, flag_rows
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item, load, ramp, store, total, widened, width, zeros
from rcsp_runtime.jit.vectors import Vector


class RunningCounts(NamedTuple):
    """Running counts for any ratio, weight and measure."""

    before: Ints  # [row, index]
    p: Ints  # [row]
    q: Ints  # [row]
    ceiling: Ints  # [row] the load above which a window costs no more
    weight: Ints  # [row]
    plan: Ints  # [row], or EVERY_PLAN


def rows_for_all_plans(problem: Problem) -> Ints:
    """[row, 3] option, plan and weight. An option that no fill changes has just one row."""
    in_slots = problem.has[problem.is_in_slots]
    varies = np.asarray(in_slots.any(axis=0) & ~in_slots.all(axis=0))
    each_plan = list(enumerate(problem.plan_weight))
    all_plans = [(EVERY_PLAN, problem.plan_weight.sum())]
    rows = [
        (option, plan, problem.option_weight[option] * weight)
        for option in np.lexsort((problem.q, -problem.option_weight))
        for plan, weight in (each_plan if varies[option] else all_plans)
    ]
    return np.array(rows, np.int64).reshape(-1, 3)


def build(problem: Problem, line: Ints, rows: Ints, dtype: np.dtype | None = None) -> RunningCounts:
    """Count the line up, in rows of the form that `rows_for_all_plans` gives."""
    option, plan, weight = rows.T.copy()
    p, q, cap = problem.p[option], problem.q[option], problem.cap[option]
    dtype = dtype or exact_type(problem)
    flags = flag_rows(problem, line, option, plan, dtype)
    before = np.subtract(np.cumsum(flags, axis=1, dtype=dtype), flags)
    return RunningCounts(before, p, q, p + cap, weight, plan)


def exact_type(problem: Problem) -> np.dtype:
    """A type that holds what any move adds in a row."""
    with_option = (problem.demand @ problem.has).max(axis=0)
    with_option += problem.previous.sum(axis=0) + problem.following.sum(axis=0)
    most = (problem.q * np.maximum(3 * np.minimum(problem.cap, with_option), 4)).max(initial=0)
    return np.dtype(np.int16 if most < 2**15 else np.int32 if most < 2**31 else np.int64)


@inline
def row_charge(counts: RunningCounts, row: int, loads: Vector) -> Vector:
    """What the row's windows with these loads cost, plus p."""
    return charge_plus_p(loads, item(counts.p, row), item(counts.ceiling, row))


@inline
def loads_from(counts: RunningCounts, row: int, end: int) -> Vector:
    """The loads of the windows that end at `end` and at the indices after it."""
    q = item(counts.q, row)
    return load(counts.before, row, end + 1) - load(counts.before, row, end + 1 - q)


@inline
def flag(before: Ints, row: int, index: int) -> int:
    """1 if the car has the row's option, and else 0. The lowest bit survives a wrap-around."""
    return (item(before, row, index + 1) - item(before, row, index)) & 1


@inline
def first_elements(before: Ints, count: int) -> Vector:
    """A mask of the first `count` elements of a vector of counts."""
    return ramp(zeros(before)) < min(count, width(before))


@inline
def recount(counts: RunningCounts, start: int, stop: int) -> int:
    """The cost of all rows, counted afresh."""
    cost = 0
    for row in range(len(counts.q)):
        last, violations = stop + counts.q[row] - 1, 0
        for end in range(start, last, width(counts.before)):
            charges = charge(loads_from(counts, row, end), counts.p[row], counts.ceiling[row])
            violations += total(widened(charges & first_elements(counts.before, last - end)))
        cost += violations * counts.weight[row]
    return cost


@inline
def apply(counts: RunningCounts, move: Move, plan: int) -> None:
    """Make a move of the layout in every row, or a swap in the rows of one plan."""
    for row in range(len(counts.q)):
        if is_moved_in(plan, item(counts.plan, row)):
            apply_in_row(counts.before, row, move)


@inline
def apply_in_row(before: Ints, row: int, move: Move) -> None:
    """An exchange reverses each piece, and then all three as one."""
    operator, first, inner, tail, stop = move
    if operator == SWAP:
        _swap(before, row, first, tail)
        return
    if operator == EXCHANGE:
        for begin, end in ((first, inner), (inner, tail), (tail, stop)):
            _invert(before, row, begin, end)
    _invert(before, row, first, stop)


@inline
def _swap(before: Ints, row: int, here: int, there: int) -> None:
    gained = flag(before, row, there) - flag(before, row, here)
    if gained:
        for index in range(here + 1, there + 1, width(before)):
            step = first_elements(before, there + 1 - index) & gained
            store(load(before, row, index) + step, before, row, index)


@inline
def _invert(before: Ints, row: int, start: int, stop: int) -> None:
    both = item(before, row, start) + item(before, row, stop)
    reflect(before, row, start + 1, stop, -1, both)
