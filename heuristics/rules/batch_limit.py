"""A breach is a car too many in its batch. `kernel/batches.py` counts them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics.costs.ratio_deltas import RatioDeltas
from heuristics.kernel.batches import BatchSizes, batch_sizes, misfit, misfit_delta
from heuristics.kernel.line import PaddedLine, rows_of
from heuristics.kernel.move import EVERY_PLAN, NEVER, Move
from heuristics.rules import RuleSearch
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline


class Limits(NamedTuple):
    setup: int
    sizes: BatchSizes

    @inline
    def breaches(self, line: PaddedLine) -> int:
        total = 0
        for row in rows_of(line, self.setup, EVERY_PLAN):
            total += misfit(line, row, self.sizes)
        return total

    @inline
    def breach_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(line, self.setup, plan):
            total += misfit_delta(line, row, move, self.sizes)
        return NEVER if total and line.stays_feasible else total


class BatchLimit(RuleSearch):
    idle = Limits(0, batch_sizes(0, 0, 0))

    def arrays(self, line: Ints) -> Limits:
        setup = self.rule.setup
        return Limits(setup.number, batch_sizes(0, setup.limit, self.rule.running))

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.setup.of_class] if has_penalty else []

    def total(self, line: Ints) -> int:
        return sum(each.total(line) for each in self._ratios)

    def insertions(self, line: Ints, cars: Ints) -> Numbers | float:
        return sum(each.insertions(line, cars) for each in self._ratios)

    def removals(self, line: Ints) -> Numbers | float:
        return sum(each.removals(line) for each in self._ratios)

    @cached_property
    def _ratios(self) -> list[RatioDeltas]:
        """A limit of n is a ratio of n in n + 1 on its value."""
        setup, plans, ratios = self.rule.setup, np.ones_like(self.problem.plan_weight), []
        for value in setup.values_at_risk(self.problem.demand):
            has, limit = setup.of_class == value, int(setup.limit[value])
            built = np.ones(setup.built_cars[value], np.int8)
            ratios.append(RatioDeltas(has, limit, limit + 1, 1, plans, built, built[:0]))
        return ratios
