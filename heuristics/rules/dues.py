"""A move adds what its cars miss their positions by at their new places, less that at the old."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import EVERY_PLAN, Move, changed_spans, source
from heuristics.kernel.padding import margin
from heuristics.rules import RuleSearch
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item


class Wishes(NamedTuple):
    spans: Ints  # [class + 1, 2] indices of the padded rows. The first row serves the slots
    weight: int

    @inline
    def cost(self, line: PaddedLine) -> int:
        total = 0
        for index in range(line.start, line.stop):
            total += _missed(self, item(line.layout, 0, index), index)
        return total * self.weight * line.all_weights

    @inline
    def cost_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        total = 0
        for first, stop in changed_spans(move):
            for index in range(first, stop):
                origin = source(move, index)
                car = item(line.layout, 0, origin)
                total += _missed(self, car, index) - _missed(self, car, origin)
        plans = line.all_weights if plan == EVERY_PLAN else item(line.plan_weight, plan)
        return total * self.weight * plans


@inline
def _missed(wishes: Wishes, car: int, index: int) -> int:
    row = max(car + 1, 0)
    return max(0, item(wishes.spans, row, 0) - index, index - item(wishes.spans, row, 1))


class Dues(RuleSearch):
    idle = Wishes(np.zeros((0, 2), np.int64), 0)
    is_rare = is_walked = True

    def arrays(self, line: Ints) -> Wishes:
        spans = np.vstack(
            [[0, self.problem.cars], np.column_stack([self.rule.first, self.rule.last])]
        )
        return Wishes(spans + margin(self.problem), self.rule.weight)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.first, self.rule.last]

    def total(self, line: Ints) -> int:
        return int(self._weight * self.rule.missed(line[0], np.arange(line.shape[1])).sum())

    def insertions(self, line: Ints, cars: Ints) -> Numbers:
        own = self.rule.missed(cars[0][:, None], np.arange(line.shape[1] + 1))
        return self._weight * (own + self._pushed(line[0], 1))

    def removals(self, line: Ints) -> Numbers:
        own = self.rule.missed(line[0], np.arange(line.shape[1]))
        return self._weight * (self._pushed(line[0], -1)[1:] - own)

    @property
    def _weight(self) -> int:
        return int(self.rule.weight * self.problem.plan_weight.sum())

    def _pushed(self, cars: Ints, step: int) -> Ints:
        """[cut] how many more positions the cars from there on miss after a step."""
        places = np.arange(len(cars))
        added = self.rule.missed(cars, places + step) - self.rule.missed(cars, places)
        return np.append(added[::-1].cumsum()[::-1], 0)
