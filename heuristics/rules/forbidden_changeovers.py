"""A breach is a forbidden change of colour."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics import transitions
from heuristics.kernel.cars import Cars, rows_of
from heuristics.kernel.move import Move
from heuristics.rules import BARRED, RuleSearch
from heuristics.transitions import Detours, Transitions
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item


class Bans(NamedTuple):
    changes: Transitions

    @inline
    def breaches(self, cars: Cars) -> int:
        total = 0
        for row in range(len(cars.colours)):
            total += transitions.row_total(self.changes, cars, row)
        return total

    @inline
    def breach_delta(self, cars: Cars, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(cars.colours, plan):
            total += transitions.row_delta(self.changes, cars, row, move)
        return total

    @inline
    def apply(self, cars: Cars, move: Move, plan: int) -> None:
        for row in rows_of(self.changes.turning, plan):
            transitions.follow(self.changes, cars, row, move)

    @inline
    def greedy(self, cars: Cars, index: int, added: Ints) -> None:
        last = item(cars.colours, 0, index - 1)
        for kind in range(len(added)):
            added[kind] |= BARRED * transitions.between(self.changes, last, cars.colour[kind])


class ForbiddenChangeovers(RuleSearch):
    idle = Bans(transitions.NONE)

    def arrays(self, sequences: Ints) -> Bans:
        return Bans(transitions.build(self.rule.is_forbidden, self.problem, sequences))

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.problem.colour]

    def total(self, line: Ints) -> int:
        return self._detours.total(line)

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        return self._detours.insertions(line, cars)

    def removals(self, line: Ints) -> Reals:
        return self._detours.removals(line)

    @cached_property
    def _detours(self) -> Detours:
        return Detours(self.rule.is_forbidden, self.problem, np.ones_like(self.problem.plan_weight))
