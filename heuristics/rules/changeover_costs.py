"""What a setup's changes cost under a move: only those at its cuts come or go.

The cost is split in two. Every change costs the cheapest change's `weight`, which takes only
comparisons, and so can be sifted for a vector of moves. What a change costs beyond that is looked
up by `transitions.py`.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics.costs import transitions
from heuristics.costs.transitions import Detours, Transitions
from heuristics.kernel.line import PaddedLine, row_of, rows_of, weight_of
from heuristics.kernel.move import EVERY_PLAN, EXCHANGE, INVERSION, SWAP, Move, MoveGroup
from heuristics.rules import RuleSearch
from instances.model.setups import NO_VALUE
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import as_reals, item, load, repeat
from rcsp_runtime.jit.vectors import Vector


class Changes(NamedTuple):
    setup: int
    weight: int
    extra: Transitions  # empty if no change costs more than the cheapest

    @inline
    def cost(self, line: PaddedLine) -> int:
        total = 0
        for row in rows_of(line, self.setup, EVERY_PLAN):
            cost = transitions.row_total(self.extra, line, row) if len(self.extra.cost) else 0
            for index in range(line.start, line.stop):
                before = line.values[row, index - 1]
                if before != NO_VALUE and before != line.values[row, index]:
                    cost += self.weight
            total += cost * line.row_weight[row]
        return total

    @inline
    def cost_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(line, self.setup, plan):
            added = _changes_added(line.values, row, move) * self.weight
            if len(self.extra.cost):
                added += transitions.row_delta(self.extra, line, row, move)
            total += added * weight_of(line, row, plan)
        return total

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        transitions.follow(self.extra, line, move, plan)

    @inline
    def sift_deltas(self, line: PaddedLine, group: MoveGroup, plan: int) -> Vector:
        """A comparison gives -1. So the old pairs of equals, less the new, is the changes saved."""
        operator, here, cars, there, partner_cars = group
        values, row = line.values, row_of(line, self.setup, plan)
        before, mine = repeat(values, row, here - 1), repeat(values, row, here)
        ahead, theirs = load(values, row, there - 1), load(values, row, there)
        saved = (before == mine) + (ahead == theirs)
        if operator == INVERSION:
            saved -= (before == ahead) + (mine == theirs)
        else:
            last, after = repeat(values, row, here + cars - 1), repeat(values, row, here + cars)
            saved += (last == after) - (ahead == mine)
            if partner_cars:
                their_last = load(values, row, there + partner_cars - 1)
                behind = load(values, row, there + partner_cars)
                saved += their_last == behind
                saved -= (before == theirs) + (their_last == after) + (last == behind)
            else:
                saved -= (before == after) + (last == theirs)
        return as_reals(saved) * (-self.weight * line.all_weights)


@inline
def _changes_added(values: Ints, row: int, move: Move) -> int:
    """The step from or to `NO_VALUE` counts both before and after, and so cancels."""
    operator, first, inner, tail, stop = move
    before, after = item(values, row, first - 1), item(values, row, stop)
    if operator != EXCHANGE:
        one, other = item(values, row, first), item(values, row, stop - 1)
        added = (before != other) + (one != after) - (before != one) - (other != after)
        if operator == SWAP and inner < tail:
            left, right = item(values, row, inner), item(values, row, tail - 1)
            added += (other != left) + (right != one) - (one != left) - (right != other)
        return added
    old = _changes_along(values, row, before, ((first, inner), (inner, tail), (tail, stop)), after)
    new = _changes_along(values, row, before, ((tail, stop), (inner, tail), (first, inner)), after)
    return new - old


@inline
def _changes_along(
    values: Ints, row: int, before: int, pieces: tuple[tuple[int, int], ...], after: int
) -> int:
    """The changes at the joins, if these pieces stand between two values."""
    changes = 0
    for first, stop in pieces:
        if first < stop:
            changes += before != item(values, row, first)
            before = item(values, row, stop - 1)
    return changes + (before != after)


class ChangeoverCosts(RuleSearch):
    idle = Changes(0, 0, transitions.NONE)

    def arrays(self, line: Ints) -> Changes:
        setup, extra = self.rule.setup, transitions.NONE
        if self.rule.listed:
            costs = np.maximum(self.rule.costs() - self._cheapest, 0)
            extra = transitions.build(costs, setup, self.problem, line)
        return Changes(setup.number, self._cheapest, extra)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.setup.of_class]

    def unsifted_gain(self) -> int:
        return 2 * (self.rule.dearest_car - self._cheapest)

    def total(self, line: Ints) -> int:
        return self._detours.total(line)

    def insertions(self, line: Ints, cars: Ints) -> Numbers:
        return self._detours.insertions(line, cars)

    def removals(self, line: Ints) -> Numbers:
        return self._detours.removals(line)

    @property
    def _cheapest(self) -> int:
        return min([self.rule.usual, *self.rule.listed.values()])

    @cached_property
    def _detours(self) -> Detours:
        return Detours(self.rule.costs(), self.rule.setup, self.problem.plan_weight)
