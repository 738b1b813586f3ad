"""Colour changes and batches under a move."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Fan, Move, new_cuts, old_cuts, source
from heuristics.kernel.rows import NEVER, margin
from instances.problem import NO_COLOUR, Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_reals, item, load, repeat, zeros
from rcsp_runtime.vectors import Vector

OVERRUN_PENALTY = 4  # while restoring, for each car that is one too many in its batch


class Colours(NamedTuple):
    """One row for each plan, or one for all if their slots cannot differ in colour."""

    at: Ints  # [row, index]; no colour outside our cars, but for the previous one
    weight: Ints  # [row] of a change
    all_weights: int
    limit: int
    is_restoring: bool  # batches that are too long have a penalty; otherwise they are forbidden
    start: int
    stop: int


def build(problem: Problem, sequences: Ints, dtype: np.dtype, is_restoring: bool) -> Colours:
    """Paint the sequences."""
    in_slots = problem.colour[(problem.special == 1) & problem.demand.any(axis=0)]
    plans = (
        problem.plan_weight if len(set(in_slots)) > 1 else problem.plan_weight.sum(keepdims=True)
    )
    start, weight = margin(problem), plans * problem.paint_weight
    at = np.full((len(plans), problem.cars + 2 * start), NO_COLOUR, dtype)
    at[:, start - 1] = problem.previous_colour
    at[:, start:-start] = problem.colour[sequences[: len(plans)]]
    stop = start + problem.cars
    return Colours(at, weight, int(weight.sum()), problem.batch_limit, is_restoring, start, stop)


@inline
def recount(colours: Colours) -> int:
    """What the changes cost, and while restoring the overruns."""
    cost = 0
    for row in range(len(colours.at)):
        batch = 0
        for index in range(colours.start, colours.stop):
            before = colours.at[row, index - 1]
            is_change = colours.at[row, index] != before
            batch = 1 if is_change else batch + 1
            cost += colours.weight[row] * (is_change and before != NO_COLOUR)
            cost += OVERRUN_PENALTY * (colours.is_restoring and batch > colours.limit)
    return cost


@inline
def batch_around(colours: Colours, index: int) -> tuple[int, int]:
    """Where the first row's batch begins that holds this car, and where the next one does."""
    first, stop, colour = index, index + 1, item(colours.at, 0, index)
    while first > colours.start and item(colours.at, 0, first - 1) == colour:
        first -= 1
    while item(colours.at, 0, stop) == colour:
        stop += 1
    return first, stop


@inline
def fan_deltas(colours: Colours, fan: Fan) -> Vector:
    """What each move's colour changes add, as reals. For a swap of neighbours, it may be less.

    A comparison gives -1, so `gain` is the number of changes that a move saves.
    """
    kind, here, cars, there = fan
    at, deltas = colours.at, as_reals(zeros(colours.at))
    for row in range(len(at) if colours.all_weights else 0):
        before, mine = repeat(at, row, here - 1), repeat(at, row, here)
        ahead, theirs = load(at, row, there - 1), load(at, row, there)
        gain = (before == mine) + (ahead == theirs)
        if kind == INVERSION:
            gain -= (before == ahead) + (mine == theirs)
        elif kind == SHIFT:
            last, after = repeat(at, row, here + cars - 1), repeat(at, row, here + cars)
            gain += (last == after) - (before == after) - (ahead == mine) - (last == theirs)
        else:
            after, behind = repeat(at, row, here + 1), load(at, row, there + 1)
            gain += (mine == after) + (theirs == behind)
            gain -= (before == theirs) + (theirs == after) + (ahead == mine) + (mine == behind)
        deltas -= as_reals(gain) * item(colours.weight, row)
    return deltas


@inline
def changes(colours: Colours, row: int, move: Move) -> int:
    """The changes that the move adds. The step to no colour always counts, and so cancels."""
    kind, first, middle, stop = move
    before, head = item(colours.at, row, first - 1), item(colours.at, row, first)
    tail, after = item(colours.at, row, stop - 1), item(colours.at, row, stop)
    gone = (before != head) + (tail != after)
    if kind == SHIFT:
        left, right = item(colours.at, row, middle - 1), item(colours.at, row, middle)
        return (before != right) + (tail != head) + (left != after) - gone - (left != right)
    added = (before != tail) + (head != after) - gone
    if kind == SWAP and stop - first > 2:
        left, right = item(colours.at, row, first + 1), item(colours.at, row, stop - 2)
        added += (tail != left) + (right != head) - (head != left) - (right != tail)
    return added


@inline
def overrun_delta(colours: Colours, row: int, move: Move) -> int:
    """`NEVER` if the move makes a batch too long; while restoring, the change in overruns."""
    if colours.limit >= colours.stop - colours.start:
        return 0
    if move.kind == SWAP and colours.at[row, move.first] == colours.at[row, move.stop - 1]:
        return 0
    after = _overruns(colours, row, move, new_cuts(move))
    if not colours.is_restoring:
        return NEVER if after else 0
    return OVERRUN_PENALTY * (after - _overruns(colours, row, Move(SWAP, 0, 0, 0), old_cuts(move)))


@inline
def _overruns(colours: Colours, row: int, move: Move, cuts: tuple[int, ...]) -> int:
    """The cars above the limit, after the move, in the batches that touch the cuts.

    Unless we are restoring, only a batch that runs through a cut can have any.
    """
    at, overruns, seen = colours.at, 0, colours.start
    for cut in cuts:
        is_through = item(at, row, source(move, cut - 1)) == item(at, row, source(move, cut))
        for index in range(cut - 1, cut + 1 if is_through or colours.is_restoring else 0):
            if seen <= index < colours.stop:
                first, seen, colour = index, index + 1, item(at, row, source(move, index))
                while first > colours.start and item(at, row, source(move, first - 1)) == colour:
                    first -= 1
                while item(at, row, source(move, seen)) == colour:
                    seen += 1
                overruns += max(0, seen - first - colours.limit)
    return overruns
