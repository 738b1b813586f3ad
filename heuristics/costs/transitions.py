"""A cost for each change from one of a setup's values to another. Two rules are such costs.

A row v of values costs the sum over its cars i of cost[v[i - 1], v[i]]. A move takes away the terms
at its old cuts and adds those at its new ones. An inversion also turns each change inside it round,
which matters where the two directions differ. So `turning` keeps the running sum

    turning[i] = sum over k <= i of:  cost[v[k], v[k - 1]] - cost[v[k - 1], v[k]]

and reversing the cars from a to b adds turning[b] - turning[a].
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.line import PaddedLine, keeps_values, rows_of, value_rows
from heuristics.kernel.move import INVERSION, Move, new_cuts, old_cuts, rearrange_row, source
from instances.arrays.problem import Problem
from instances.model.setups import NO_VALUE, Setup
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item, load, ramp, store, width


class Transitions(NamedTuple):
    """For the kernels."""

    setup: int
    cost: Ints  # [from + 1, to + 1]; 0 from and to NO_VALUE
    turning: Ints  # [the setup's row, index]; no rows if both directions cost the same


NONE = Transitions(0, *np.zeros((2, 0, 0), np.int64))


def build(cost: Ints, setup: Setup, problem: Problem, line: Ints) -> Transitions:
    """`cost` is [from, to]."""
    cost, rows = np.pad(cost, (1, 0)).astype(np.int64), value_rows(problem, setup, line) + 1
    if (cost == cost.T).all():
        rows = rows[:0]
    turns = (cost.T - cost)[np.roll(rows, 1, axis=1), rows]
    return Transitions(setup.number, cost, turns.cumsum(axis=1))


@inline
def between(costs: Transitions, before: int, after: int) -> int:
    """From one value to another."""
    return item(costs.cost, before + 1, after + 1)


@inline
def row_total(costs: Transitions, line: PaddedLine, row: int) -> int:
    """What all of a row's changes cost."""
    total = 0
    for index in range(line.start, line.stop):
        total += between(costs, item(line.values, row, index - 1), item(line.values, row, index))
    return total


@inline
def row_delta(costs: Transitions, line: PaddedLine, row: int, move: Move) -> int:
    """What the move adds."""
    if keeps_values(line, row, move):
        return 0
    values, old, new, added = line.values, old_cuts(move), new_cuts(move), 0
    for at in range(len(old)):
        if at == 0 or old[at] != old[at - 1]:
            added -= between(costs, item(values, row, old[at] - 1), item(values, row, old[at]))
        if at == 0 or new[at] != new[at - 1]:
            before, after = source(move, new[at] - 1), source(move, new[at])
            added += between(costs, item(values, row, before), item(values, row, after))
    if move.operator == INVERSION and len(costs.turning):
        own = row - item(line.first_row, costs.setup)
        added += item(costs.turning, own, move.stop - 1) - item(costs.turning, own, move.first)
    return added


@inline
def follow(costs: Transitions, line: PaddedLine, move: Move, plan: int) -> None:
    """Bring `turning` to where it will be after the move."""
    if len(costs.turning):
        for row in rows_of(line, costs.setup, plan):
            if not keeps_values(line, row, move):
                _follow_in_row(costs, line, row, move)


@inline
def _follow_in_row(costs: Transitions, line: PaddedLine, row: int, move: Move) -> None:
    """Each entry moves with its car. Then it is only off by what is wrong at the cuts before it."""
    turning, own, cuts = costs.turning, row - item(line.first_row, costs.setup), new_cuts(move)
    rearrange_row(turning, own, move)
    for at in range(len(cuts)):
        cut, stop = cuts[at], cuts[at + 1] if at + 1 < len(cuts) else line.stop
        if cut == stop:
            continue
        before = item(line.values, row, source(move, cut - 1))
        after = item(line.values, row, source(move, cut))
        offset = between(costs, after, before) - between(costs, before, after)
        offset += item(turning, own, cut - 1) - item(turning, own, cut)
        if offset:
            for index in range(cut, stop, width(turning)):
                old = load(turning, own, index)
                store(old + ((ramp(old) < stop - index) & offset), turning, own, index)


def bordered_values(setup: Setup, line: Ints) -> Ints:
    """[plan, position + 2] the line's values, after the previous one and before `NO_VALUE`."""
    values = np.full((len(line), line.shape[1] + 2), NO_VALUE)
    values[:, 0], values[:, 1:-1] = setup.previous, setup.of_class[line]
    return values


class Detours:
    """The costs of changes for the repair, in numpy. `weight[plan]` multiplies them.

    Putting the value b between a and c adds the detour cost[a, b] + cost[b, c] - cost[a, c].
    """

    def __init__(self, cost: Ints, setup: Setup, weight: Ints) -> None:
        self._cost = np.pad(cost, (0, 1))  # NO_VALUE, being -1, finds the zeros at the end
        self._setup, self._weight = setup, weight

    def total(self, line: Ints) -> int:
        """Of all changes."""
        values = bordered_values(self._setup, line)
        return int(self._weight @ self._cost[values[:, :-1], values[:, 1:]].sum(axis=1))

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        """[car, cut]."""
        values, own = bordered_values(self._setup, line), self._setup.of_class[cars].T[:, :, None]
        return self._detour(values[:, :-1], own, values[:, 1:])

    def removals(self, line: Ints) -> Reals:
        """[position]."""
        values = bordered_values(self._setup, line)
        return -self._detour(values[:, :-2], values[:, 1:-1], values[:, 2:])

    def _detour(self, before: Ints, own: Ints, after: Ints) -> Reals:
        added = self._cost[before, own] + self._cost[own, after] - self._cost[before, after]
        return self._weight.astype(float) @ added
