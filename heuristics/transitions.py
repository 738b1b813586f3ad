"""A cost for each change from one colour to another, under a move. Two rules are such costs."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.cars import Cars, colour_rows, keeps_colours
from heuristics.kernel.move import INVERSION, Move, new_cuts, old_cuts, rearrange_row, source
from instances.problem import NO_COLOUR, Problem
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item, load, ramp, store, width


class Transitions(NamedTuple):
    """The difference of two entries of `turning` is what it adds to reverse the cars between."""

    cost: Ints  # [from + 1, to + 1]; 0 from and to no colour
    turning: Ints  # [row, index] as `Cars.colours`; no rows if both directions cost the same


NONE = Transitions(*np.zeros((2, 0, 0), np.int64))


def build(cost: Ints, problem: Problem, sequences: Ints) -> Transitions:
    """`cost` is [from, to]."""
    cost, rows = np.pad(cost, (1, 0)).astype(np.int64), colour_rows(problem, sequences) + 1
    turns = (cost.T - cost)[np.roll(rows, 1, axis=1), rows]
    return Transitions(cost, turns.cumsum(axis=1)[: len(rows) * (cost != cost.T).any()])


@inline
def between(costs: Transitions, before: int, after: int) -> int:
    """From one colour to another."""
    return item(costs.cost, before + 1, after + 1)


@inline
def row_total(costs: Transitions, cars: Cars, row: int) -> int:
    """What all of a row's changes cost."""
    total = 0
    for index in range(cars.start, cars.stop):
        total += between(costs, item(cars.colours, row, index - 1), item(cars.colours, row, index))
    return total


@inline
def row_delta(costs: Transitions, cars: Cars, row: int, move: Move) -> int:
    """What the move adds."""
    if keeps_colours(cars, row, move):
        return 0
    colours, old, new, added = cars.colours, old_cuts(move), new_cuts(move), 0
    for at in range(len(old)):
        if at == 0 or old[at] != old[at - 1]:
            added -= between(costs, item(colours, row, old[at] - 1), item(colours, row, old[at]))
            before, after = source(move, new[at] - 1), source(move, new[at])
            added += between(costs, item(colours, row, before), item(colours, row, after))
    if move.kind == INVERSION and len(costs.turning):
        added += item(costs.turning, row, move.stop - 1) - item(costs.turning, row, move.first)
    return added


@inline
def follow(costs: Transitions, cars: Cars, row: int, move: Move) -> None:
    """Each entry moves with its car. Then it is only off by what is wrong at the cuts before it."""
    if keeps_colours(cars, row, move):
        return
    turning, colours, cuts, offset = costs.turning, cars.colours, new_cuts(move), 0
    rearrange_row(turning, row, move)
    for at in range(len(cuts)):
        cut, stop = cuts[at], cuts[at + 1] if at + 1 < len(cuts) else cars.stop
        if cut < stop:
            before, after = (
                item(colours, row, source(move, cut - 1)),
                item(colours, row, source(move, cut)),
            )
            offset = between(costs, after, before) - between(costs, before, after)
            offset += item(turning, row, cut - 1) - item(turning, row, cut)
            for index in range(cut, stop if offset else cut, width(turning)):
                old = load(turning, row, index)
                store(old + ((ramp(old) < stop - index) & offset), turning, row, index)


class Detours:
    """The same costs for the repair, in numpy. `weight[plan]` multiplies them."""

    def __init__(self, cost: Ints, problem: Problem, weight: Ints) -> None:
        self._cost, self._problem, self._weight = np.pad(cost, (0, 1)), problem, weight

    def total(self, line: Ints) -> int:
        """Of all changes."""
        colours = self._colours(line)
        return int(self._weight @ self._cost[colours[:, :-1], colours[:, 1:]].sum(axis=1))

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        """[car, cut]."""
        colours, own = self._colours(line), self._problem.colour[cars].T[:, :, None]
        return self._detour(colours[:, :-1], own, colours[:, 1:])

    def removals(self, line: Ints) -> Reals:
        """[position]."""
        colours = self._colours(line)
        return -self._detour(colours[:, :-2], colours[:, 1:-1], colours[:, 2:])

    def _detour(self, before: Ints, own: Ints, after: Ints) -> Reals:
        added = self._cost[before, own] + self._cost[own, after] - self._cost[before, after]
        return self._weight.astype(float) @ added

    def _colours(self, line: Ints) -> Ints:
        colours = np.full((len(line), line.shape[1] + 2), NO_COLOUR)
        colours[:, 0], colours[:, 1:-1] = self._problem.previous_colour, self._problem.colour[line]
        return colours
