"""A breach is a forbidden change of a setup's value. `transitions.py` counts them, at 1 each."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics import transitions
from heuristics.kernel.line import PaddedLine, row_of, rows_of
from heuristics.kernel.move import EVERY_PLAN, Move
from heuristics.rules import RuleSearch, bar
from heuristics.transitions import Detours, Transitions
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item


class Bans(NamedTuple):
    changes: Transitions

    @inline
    def breaches(self, line: PaddedLine) -> int:
        total = 0
        for row in rows_of(line, self.changes.setup, EVERY_PLAN):
            total += transitions.row_total(self.changes, line, row)
        return total

    @inline
    def breach_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(line, self.changes.setup, plan):
            total += transitions.row_delta(self.changes, line, row, move)
        return total

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        transitions.follow(self.changes, line, move, plan)

    @inline
    def greedy(self, line: PaddedLine, index: int, added: Ints) -> None:
        setup = self.changes.setup
        last = item(line.values, row_of(line, setup, 0), index - 1)
        for car_class in range(len(added)):
            if transitions.between(self.changes, last, line.value_of[setup, car_class]):
                bar(added, car_class)


class ForbiddenChangeovers(RuleSearch):
    idle = Bans(transitions.NONE)

    def arrays(self, line: Ints) -> Bans:
        return Bans(transitions.build(self.rule.is_forbidden, self.rule.setup, self.problem, line))

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.setup.of_class]

    def total(self, line: Ints) -> int:
        return self._detours.total(line)

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        return self._detours.insertions(line, cars)

    def removals(self, line: Ints) -> Reals:
        return self._detours.removals(line)

    @cached_property
    def _detours(self) -> Detours:
        each_plan_once = np.ones_like(self.problem.plan_weight)
        return Detours(self.rule.is_forbidden, self.rule.setup, each_plan_once)
