"""A breach is a car too many in its batch."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics.kernel.batches import misfit, misfit_delta, run_before
from heuristics.kernel.cars import Cars, rows_of
from heuristics.kernel.move import Move
from heuristics.rules import BARRED, RuleSearch
from heuristics.stations import Station
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline


class Limit(NamedTuple):
    most: int

    @inline
    def breaches(self, cars: Cars) -> int:
        total = 0
        for row in range(len(cars.colours)):
            total += misfit(cars, row, 0, self.most)
        return total

    @inline
    def breach_delta(self, cars: Cars, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(cars.colours, plan):
            total += misfit_delta(cars, row, move, 0, self.most)
        return total

    @inline
    def greedy(self, cars: Cars, index: int, added: Ints) -> None:
        if run_before(cars, 0, cars.start, index) >= self.most:
            for kind in range(len(added)):
                added[kind] |= BARRED * (cars.colour[kind] == cars.colours[0, index - 1])


class BatchLimit(RuleSearch):
    idle = Limit(0)

    def arrays(self, sequences: Ints) -> Limit:
        return Limit(self.rule.limit)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.problem.colour] if has_penalty else []

    def total(self, line: Ints) -> int:
        return sum(each.total(line) for each in self._stations)

    def insertions(self, line: Ints, cars: Ints) -> Reals | float:
        return sum(each.insertions(line, cars) for each in self._stations)

    def removals(self, line: Ints) -> Reals | float:
        return sum(each.removals(line) for each in self._stations)

    @cached_property
    def _stations(self) -> list[Station]:
        """The limit is a ratio of limit in limit + 1 on each colour."""
        problem, limit, nothing = self.problem, self.rule.limit, np.zeros(0, np.int8)
        plans = np.ones_like(problem.plan_weight)
        return [
            Station(problem.colour == colour, limit, limit + 1, 1, plans, nothing, nothing)
            for colour in np.flatnonzero(problem.colour_demand().max(axis=0) > limit)
        ]
