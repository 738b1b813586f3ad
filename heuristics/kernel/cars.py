"""The cars of a line as the rules see them: who stands where, and in which colour."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.move import SWAP, Move
from heuristics.kernel.rows import EVERY_PLAN, margin
from instances.problem import NO_COLOUR, Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_bits, item, load, lowest_bit, width


class Cars(NamedTuple):
    """`colours` has a row for each plan, or one for all if their slots cannot differ in colour."""

    layout: Ints  # [1, index] a regular class, or ~n for slot n
    fills: Ints  # [slot, plan] a special class
    plan_weight: Ints  # [plan]
    colour: Ints  # [class]
    colours: Ints  # [row, index]; no colour outside our cars, but for the previous one
    row_weight: Ints  # [row] of its plans together
    all_weights: int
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
        int(plans.sum()),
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
    """The rows that hold this plan, of an array that has one for each plan or one for all."""
    first = min(max(plan, 0), max(len(rows) - 1, 0))
    return range(first, len(rows) if plan == EVERY_PLAN else min(first + 1, len(rows)))


@inline
def weight_of(cars: Cars, row: int, plan: int) -> int:
    """What a cost in one of the `rows_of(cars.colours, plan)` weighs."""
    return item(cars.row_weight, row) if plan == EVERY_PLAN else item(cars.plan_weight, plan)


@inline
def keeps_colours(cars: Cars, row: int, move: Move) -> bool:
    """Whether it is plain that the move leaves the row as it is. Most moves that pay are such."""
    colour, size = item(cars.colours, row, move.first), move.stop - move.first
    if move.kind == SWAP:
        return colour == item(cars.colours, row, move.stop - 1)
    others = as_bits(load(cars.colours, row, move.first) != colour)
    return lowest_bit(others | 1 << width(cars.colours)) >= size
