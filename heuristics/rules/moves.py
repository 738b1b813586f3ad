"""Counts the cars that leave their order. A car that has moved once moves on for free.

The unmoved cars stand in their earlier order. A move of the layout turns the order of its pieces
round, so only one piece can keep its unmoved cars, and that is the one with the most. An inversion
keeps a car that is alone in it. A car that comes back to its place does not count as unmoved again
here, so the count is never too low. `heuristics/repair/alignment.py` has the true one.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import EVERY_PLAN, INVERSION, NEVER, Move, rearrange_row
from heuristics.kernel.padding import margin
from heuristics.rules import RuleSearch
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item

_FLAG, _BEFORE = range(2)  # rows


class Unmoved(NamedTuple):
    cars: Ints  # [row, index] 1 for an unmoved car; and how many stand before the index
    at_first: int  # how many there were
    spare: int
    toll: int

    @inline
    def cost(self, line: PaddedLine) -> int:
        return self.toll * (self.at_first - item(self.cars, _BEFORE, line.stop))

    @inline
    def cost_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        return self.toll * _newly_moved(self.cars, move) if plan == EVERY_PLAN else 0

    @inline
    def breach_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        moved = self.at_first - item(self.cars, _BEFORE, line.stop) + _newly_moved(self.cars, move)
        return NEVER if plan == EVERY_PLAN and moved > self.spare else 0

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        if plan != EVERY_PLAN:
            return
        first, stop, _ = _staying(self.cars, move)
        for index in range(move.first, move.stop):
            if not first <= index < stop:
                self.cars[_FLAG, index] = 0
        rearrange_row(self.cars, _FLAG, move)
        for index in range(move.first, line.stop):
            self.cars[_BEFORE, index + 1] = self.cars[_BEFORE, index] + self.cars[_FLAG, index]


@inline
def _between(cars: Ints, first: int, stop: int) -> int:
    return item(cars, _BEFORE, stop) - item(cars, _BEFORE, first)


@inline
def _staying(cars: Ints, move: Move) -> tuple[int, int, int]:
    """The span whose cars stay unmoved, and how many those are."""
    if move.operator == INVERSION:
        is_alone = _between(cars, move.first, move.stop) == 1
        return move.first, move.stop if is_alone else move.first, int(is_alone)
    best = move.first, move.inner, _between(cars, move.first, move.inner)
    for first, stop in ((move.inner, move.tail), (move.tail, move.stop)):
        if _between(cars, first, stop) > best[2]:
            best = first, stop, _between(cars, first, stop)
    return best


@inline
def _newly_moved(cars: Ints, move: Move) -> int:
    return _between(cars, move.first, move.stop) - _staying(cars, move)[2]


class Moves(RuleSearch):
    idle, is_rare, restores_itself = Unmoved(np.zeros((2, 1), np.int64), 0, 0, 0), True, True

    def arrays(self, line: Ints) -> Unmoved:
        flags = np.pad(self.rule.is_unmoved.astype(np.int64), margin(self.problem))
        cars = np.array([flags, flags.cumsum() - flags])
        return Unmoved(cars, int(flags.sum()), self.rule.spare, self.rule.toll)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return []
