"""A move adds what its cars miss their positions by at their new places, less that at the old."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import EVERY_PLAN, INVERSION, Move, rearrange
from heuristics.kernel.padding import margin
from heuristics.rules import RuleSearch
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import load, ramp, total, where, width


class Wishes(NamedTuple):
    spans: Ints  # [2, index] the first and the last index of the car that stands there
    weight: int

    @inline
    def cost(self, line: PaddedLine) -> int:
        return _missed(self, line.start, line.stop, 0, 0) * self.weight * line.all_weights

    @inline
    def cost_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        if plan != EVERY_PLAN:  # a refill moves no regular car, and an estimate can do without
            return 0
        operator, first, inner, tail, stop = move
        added = 0
        for begin, end, to in (
            (first, inner, stop - inner + first),
            (inner, tail, first + stop - tail),
            (tail, stop, first),
        ):
            if operator == INVERSION or begin != to:
                turned_round = first + stop - 1 if operator == INVERSION else 0
                added += _missed(self, begin, end, to - begin, turned_round)
                added -= _missed(self, begin, end, 0, 0)
        return added * self.weight * line.all_weights

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        if plan == EVERY_PLAN:
            rearrange(self.spans, move)


@inline
def _missed(wishes: Wishes, begin: int, end: int, shift: int, turned_round: int) -> int:
    """What these cars miss by when shifted, or when the index i goes to `turned_round` - i."""
    missed = 0
    for index in range(begin, end, width(wishes.spans)):
        first, last = load(wishes.spans, 0, index), load(wishes.spans, 1, index)
        ahead = ramp(first)
        to = ahead * -1 + (turned_round - index) if turned_round else ahead + (index + shift)
        own = where(to < first, first - to, (to - last) & (last < to))
        missed += total(own & (ahead < end - index))
    return missed


class Dues(RuleSearch):
    idle = Wishes(np.zeros((2, 0), np.int32), 0)
    is_rare = is_walked = True

    def arrays(self, line: Ints) -> Wishes:
        """A special class may stand anywhere, so all plans agree."""
        start, spans = margin(self.problem), np.array([self.rule.first, self.rule.last])
        padded = np.pad(spans[:, line[0]] + start, ((0, 0), (start, start)))
        return Wishes(np.ascontiguousarray(padded, np.int32), self.rule.weight)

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
