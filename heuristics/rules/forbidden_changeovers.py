"""A breach is a forbidden change of a setup's value. `transitions.py` counts them, at 1 each."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics.costs import transitions
from heuristics.costs.transitions import Detours, Transitions
from heuristics.kernel.line import PaddedLine, rows_of
from heuristics.kernel.move import EVERY_PLAN, NEVER, Move
from heuristics.rules import RuleSearch
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline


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
        return NEVER if total and line.stays_feasible else total

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        transitions.follow(self.changes, line, move, plan)


class ForbiddenChangeovers(RuleSearch):
    idle = Bans(transitions.NONE)

    def arrays(self, line: Ints) -> Bans:
        return Bans(transitions.build(self.rule.is_forbidden, self.rule.setup, self.problem, line))

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.setup.of_class]

    def total(self, line: Ints) -> int:
        return self._detours.total(line)

    def insertions(self, line: Ints, cars: Ints) -> Numbers:
        return self._detours.insertions(line, cars)

    def removals(self, line: Ints) -> Numbers:
        return self._detours.removals(line)

    @cached_property
    def _detours(self) -> Detours:
        each_plan_once = np.ones_like(self.problem.plan_weight)
        return Detours(self.rule.is_forbidden, self.rule.setup, each_plan_once)
