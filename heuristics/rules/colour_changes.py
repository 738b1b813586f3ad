"""Colour changes under a move: only those at its cuts come or go."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics import transitions
from heuristics.kernel.cars import Cars, rows_of, weight_of
from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Fan, Move
from heuristics.rules import RuleSearch
from heuristics.transitions import Detours, Transitions
from instances.problem import NO_COLOUR
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_reals, item, load, repeat
from rcsp_runtime.vectors import Vector


class Changes(NamedTuple):
    weight: int  # of the cheapest change
    extra: Transitions  # what each costs beyond that; empty if none does

    @inline
    def cost(self, cars: Cars) -> int:
        total = 0
        for row in range(len(cars.colours)):
            cost = transitions.row_total(self.extra, cars, row) if len(self.extra.cost) else 0
            for index in range(cars.start, cars.stop):
                before = cars.colours[row, index - 1]
                cost += self.weight * (NO_COLOUR != before != cars.colours[row, index])
            total += cost * cars.row_weight[row]
        return total

    @inline
    def cost_delta(self, cars: Cars, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(cars.colours, plan):
            added = _changes(cars.colours, row, move) * self.weight
            if len(self.extra.cost):
                added += transitions.row_delta(self.extra, cars, row, move)
            total += added * weight_of(cars, row, plan)
        return total

    @inline
    def apply(self, cars: Cars, move: Move, plan: int) -> None:
        for row in rows_of(self.extra.turning, plan):
            transitions.follow(self.extra, cars, row, move)

    @inline
    def fan_deltas(self, cars: Cars, fan: Fan, plan: int) -> Vector:
        """A comparison gives -1, so `gain` is the number of changes that a move saves."""
        (kind, here, block, there), at, row = fan, cars.colours, rows_of(cars.colours, plan).start
        before, mine = repeat(at, row, here - 1), repeat(at, row, here)
        ahead, theirs = load(at, row, there - 1), load(at, row, there)
        gain = (before == mine) + (ahead == theirs)
        if kind == INVERSION:
            gain -= (before == ahead) + (mine == theirs)
        elif kind == SHIFT:
            last, after = repeat(at, row, here + block - 1), repeat(at, row, here + block)
            gain += (last == after) - (before == after) - (ahead == mine) - (last == theirs)
        else:
            after, behind = repeat(at, row, here + 1), load(at, row, there + 1)
            gain += (mine == after) + (theirs == behind)
            gain -= (before == theirs) + (theirs == after) + (ahead == mine) + (mine == behind)
        return as_reals(gain) * (-self.weight * cars.all_weights)

    @inline
    def greedy(self, cars: Cars, index: int, added: Ints) -> None:
        last = item(cars.colours, 0, index - 1)
        for kind in range(len(added)):
            added[kind] += self.weight * (cars.colour[kind] != last)
            if len(self.extra.cost):
                added[kind] += transitions.between(self.extra, last, cars.colour[kind])


@inline
def _changes(colours: Ints, row: int, move: Move) -> int:
    """The changes that the move adds. The step to no colour always counts, and so cancels."""
    kind, first, middle, stop = move
    before, head = item(colours, row, first - 1), item(colours, row, first)
    tail, after = item(colours, row, stop - 1), item(colours, row, stop)
    gone = (before != head) + (tail != after)
    if kind == SHIFT:
        left, right = item(colours, row, middle - 1), item(colours, row, middle)
        return (before != right) + (tail != head) + (left != after) - gone - (left != right)
    added = (before != tail) + (head != after) - gone
    if kind == SWAP and stop - first > 2:
        left, right = item(colours, row, first + 1), item(colours, row, stop - 2)
        added += (tail != left) + (right != head) - (head != left) - (right != tail)
    return added


class ColourChanges(RuleSearch):
    idle = Changes(0, transitions.NONE)

    def arrays(self, sequences: Ints) -> Changes:
        if not self.rule.listed:
            return Changes(self._cheapest, transitions.NONE)
        extra = np.maximum(self.rule.costs() - self._cheapest, 0)
        return Changes(self._cheapest, transitions.build(extra, self.problem, sequences))

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.problem.colour]

    def unsifted_gain(self) -> int:
        return 2 * (self.rule.dearest_car - self._cheapest)

    def total(self, line: Ints) -> int:
        return self._detours.total(line)

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        return self._detours.insertions(line, cars)

    def removals(self, line: Ints) -> Reals:
        return self._detours.removals(line)

    @property
    def _cheapest(self) -> int:
        return min([self.rule.usual, *self.rule.listed.values()])

    @cached_property
    def _detours(self) -> Detours:
        return Detours(self.rule.costs(), self.problem, self.problem.plan_weight)
