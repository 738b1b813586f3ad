"""Colour changes under a move: only those at its cuts come or go."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.cars import Cars, rows_of
from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Fan, Move
from heuristics.rules import RuleSearch
from instances.problem import NO_COLOUR
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_reals, item, load, repeat, zeros
from rcsp_runtime.vectors import Vector


class Changes(NamedTuple):
    weight: int

    @inline
    def cost(self, cars: Cars) -> int:
        total = 0
        for row in range(len(cars.colours)):
            for index in range(cars.start, cars.stop):
                before = cars.colours[row, index - 1]
                total += cars.row_weight[row] * (NO_COLOUR != before != cars.colours[row, index])
        return total * self.weight

    @inline
    def cost_delta(self, cars: Cars, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(cars.colours, plan):
            total += _changes(cars.colours, row, move) * item(cars.row_weight, row)
        return total * self.weight

    @inline
    def fan_deltas(self, cars: Cars, fan: Fan) -> Vector:
        """For a swap of neighbours, it may be too low.

        A comparison gives -1, so `gain` is the number of changes that a move saves.
        """
        kind, here, block, there = fan
        at, deltas = cars.colours, as_reals(zeros(cars.colours))
        for row in range(len(at)):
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
            deltas -= as_reals(gain) * (self.weight * item(cars.row_weight, row))
        return deltas

    @inline
    def greedy(self, cars: Cars, index: int, added: Ints) -> None:
        for kind in range(len(added)):
            added[kind] += self.weight * (cars.colour[kind] != cars.colours[0, index - 1])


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
    idle = Changes(0)

    def arrays(self, sequences: Ints) -> Changes:
        return Changes(self.rule.weight)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.problem.colour]

    def unsifted_gain(self) -> int:
        return 0

    def total(self, line: Ints) -> int:
        changes = (np.diff(self._colours(line)) != 0).sum(axis=1)
        return int(changes @ self.problem.plan_weight) * self.rule.weight

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        colours, own = self._colours(line), self.problem.colour[cars].T[:, :, None]
        return self._detour(colours[:, :-1], own, colours[:, 1:])

    def removals(self, line: Ints) -> Reals:
        colours = self._colours(line)
        return -self._detour(colours[:, :-2], colours[:, 1:-1], colours[:, 2:])

    def _detour(self, before: Ints, own: Ints, after: Ints) -> Reals:
        changes = (own != before).astype(float) + (own != after) - (before != after)
        return self.rule.weight * self.problem.plan_weight @ changes

    def _colours(self, line: Ints) -> Ints:
        """With one before and after. The step to no colour always counts, and so cancels."""
        colours = np.full((len(line), line.shape[1] + 2), NO_COLOUR)
        colours[:, 0], colours[:, 1:-1] = self.problem.previous_colour, self.problem.colour[line]
        return colours
