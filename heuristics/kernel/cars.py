"""The cars of a line as the rules see them: who stands where, and in which colour."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.rows import EVERY_PLAN, margin
from instances.problem import NO_COLOUR, Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item


class Cars(NamedTuple):
    """`colours` has a row for each plan, or one for all if their slots cannot differ in colour."""

    layout: Ints  # [1, index] a regular class, or ~n for slot n
    fills: Ints  # [slot, plan] a special class
    plan_weight: Ints  # [plan]
    colour: Ints  # [class]
    colours: Ints  # [row, index]; no colour outside our cars, but for the previous one
    row_weight: Ints  # [row] of its plans together
    start: int  # the index of our first car
    stop: int


def build(problem: Problem, sequences: Ints, layout: Ints, fills: Ints, dtype: np.dtype) -> Cars:
    """`layout` and `fills` are shared with the walk that moves them."""
    plans, start, colours = problem.plan_weight, margin(problem), colour_rows(problem, sequences)
    weight = plans if len(colours) > 1 else plans.sum(keepdims=True)
    return Cars(
        layout,
        fills,
        plans,
        problem.colour,
        colours.astype(dtype),
        weight,
        start,
        start + problem.cars,
    )


def colour_rows(problem: Problem, sequences: Ints) -> Ints:
    """As `Cars.colours`."""
    in_slots = problem.colour[(problem.special == 1) & problem.demand.any(axis=0)]
    rows, start = len(sequences) if len(set(in_slots)) > 1 else 1, margin(problem)
    colours = np.full((rows, problem.cars + 2 * start), NO_COLOUR, np.int16)
    colours[:, start - 1] = problem.previous_colour
    colours[:, start:-start] = problem.colour[sequences[:rows]]
    return colours


@inline
def class_at(cars: Cars, plan: int, index: int) -> int:
    """The class of one of our cars."""
    car = item(cars.layout, 0, index)
    return car if car >= 0 else item(cars.fills, ~car, plan)


@inline
def rows_of(rows: Ints, plan: int) -> range:
    """The rows that a move in this plan changes, of an array that has one per plan or just one."""
    return range(max(plan, 0), len(rows) if plan == EVERY_PLAN else min(plan + 1, len(rows)))
