"""The line as the rules see it: who stands where, and each setup's value there.

A setup has a row of `values` for each plan, or one for all plans if the cars in the slots cannot
differ in it. Its rows run from `first_row[setup]` to just before `first_row[setup + 1]`. The
patterns' symbols follow the setups, in the same way.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from heuristics.kernel.move import EVERY_PLAN, SWAP, Move
from heuristics.kernel.padding import margin
from instances.arrays.problem import Problem
from instances.model.setups import NO_VALUE, Setup
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.bits import leading_zeros
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item, load, width


class PaddedLine(NamedTuple):
    """`padding.py` says what an index is."""

    layout: Ints  # [1, index] a regular class, or ~n for slot n
    fills: Ints  # [slot, plan] a special class
    plan_weight: Ints  # [plan]
    value_of: Ints  # [setup, class]
    values: Ints  # [row, index]; NO_VALUE outside our cars, but for the previous one
    first_row: Ints  # [setup + 1]
    row_weight: Ints  # [row] of its plans together
    all_weights: int  # of the plans
    start: int  # the index of our first car
    stop: int
    stays_feasible: bool  # whether it keeps the hard rules, and no move may break one


def build(
    problem: Problem, line: Ints, layout: Ints, fills: Ints, dtype: np.dtype, stays_feasible: bool
) -> PaddedLine:
    """`layout` and `fills` are shared with the chain that moves them."""
    plans, start, setups = problem.plan_weight, margin(problem), problem.setups
    by_setup = [value_rows(problem, setup, line) for setup in setups]
    by_setup += [_rows(problem, walk.symbol, line) for walk in problem.walks]
    weights = [plans if len(rows) > 1 else plans.sum(keepdims=True) for rows in by_setup]
    value_of = np.array(_traits(problem), np.int64)
    return PaddedLine(
        layout=layout,
        fills=fills,
        plan_weight=plans,
        value_of=value_of.reshape(len(by_setup), len(problem.has)),
        values=np.vstack([layout[:0], *by_setup]).astype(dtype),
        first_row=np.cumsum([0, *map(len, by_setup)]),
        row_weight=np.concatenate([plans[:0], *weights]),
        all_weights=int(plans.sum()),
        start=start,
        stop=start + problem.cars,
        stays_feasible=stays_feasible,
    )


def value_rows(problem: Problem, setup: Setup, line: Ints) -> Ints:
    """The setup's rows of `PaddedLine.values`."""
    values = _rows(problem, setup.of_class, line)
    values[:, margin(problem) - 1] = setup.previous
    return values


def symbol_rows(problem: Problem) -> list[range]:
    """[pattern] the numbers of its rows of `PaddedLine.values`."""
    firsts = accumulate((_row_count(problem, each) for each in _traits(problem)), initial=0)
    return [range(*pair) for pair in pairwise(firsts)][len(problem.setups) :]


def _traits(problem: Problem) -> list[Ints]:
    return [*(each.of_class for each in problem.setups), *(each.symbol for each in problem.walks)]


def _row_count(problem: Problem, of_class: Ints) -> int:
    return len(problem.demand) if len(set(of_class[problem.is_in_slots])) > 1 else 1


def _rows(problem: Problem, of_class: Ints, line: Ints) -> Ints:
    rows, start = _row_count(problem, of_class), margin(problem)
    values = np.full((rows, problem.cars + 2 * start), NO_VALUE, np.int16)
    values[:, start:-start] = of_class[line[:rows]]
    return values


@inline
def class_at(line: PaddedLine, plan: int, index: int) -> int:
    """The class of one of our cars."""
    car = item(line.layout, 0, index)
    return car if car >= 0 else item(line.fills, ~car, plan)


@inline
def plans_of(line: PaddedLine, plan: int) -> range:
    """The one plan, or all for `EVERY_PLAN`."""
    return range(0, len(line.plan_weight)) if plan == EVERY_PLAN else range(plan, plan + 1)


@inline
def row_of(line: PaddedLine, setup: int, plan: int) -> int:
    """The setup's row that holds this plan."""
    return min(item(line.first_row, setup) + plan, item(line.first_row, setup + 1) - 1)


@inline
def rows_of(line: PaddedLine, setup: int, plan: int) -> range:
    """The setup's row that holds this plan, or all its rows for `EVERY_PLAN`."""
    if plan == EVERY_PLAN:
        return range(item(line.first_row, setup), item(line.first_row, setup + 1))
    return range(row_of(line, setup, plan), row_of(line, setup, plan) + 1)


@inline
def weight_of(line: PaddedLine, row: int, plan: int) -> int:
    """What a cost in one of the `rows_of` this plan weighs."""
    return item(line.row_weight, row) if plan == EVERY_PLAN else item(line.plan_weight, plan)


@inline
def keeps_values(line: PaddedLine, row: int, move: Move) -> bool:
    """Whether it is plain that the move leaves the row as it is. Most moves that pay are such."""
    value = item(line.values, row, move.first)
    if move.operator == SWAP:
        return value == item(line.values, row, move.tail)
    run = leading_zeros(load(line.values, row, move.first) != value, width(line.values))
    return run >= move.stop - move.first
