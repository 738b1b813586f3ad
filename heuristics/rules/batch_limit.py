"""A breach is a car too many in its batch."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics.kernel.batches import Fit, misfit, misfit_delta, open_batch
from heuristics.kernel.cars import Cars, rows_of
from heuristics.kernel.move import Move
from heuristics.rules import BARRED, RuleSearch
from heuristics.stations import Station
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline


class Limit(NamedTuple):
    fit: Fit

    @inline
    def breaches(self, cars: Cars) -> int:
        total = 0
        for row in range(len(cars.colours)):
            total += misfit(cars, row, self.fit)
        return total

    @inline
    def breach_delta(self, cars: Cars, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(cars.colours, plan):
            total += misfit_delta(cars, row, move, self.fit)
        return total

    @inline
    def greedy(self, cars: Cars, index: int, added: Ints) -> None:
        if open_batch(cars, 0, index, self.fit) >= self.fit.most:
            for kind in range(len(added)):
                added[kind] |= BARRED * (cars.colour[kind] == cars.colours[0, index - 1])


class BatchLimit(RuleSearch):
    idle = Limit(Fit(0, 0, 0))

    def arrays(self, sequences: Ints) -> Limit:
        return Limit(Fit(0, self.rule.limit, self.rule.running))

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
        problem, limit, stations = self.problem, self.rule.limit, []
        plans, built = np.ones_like(problem.plan_weight), np.ones(self.rule.running, np.int8)
        for colour in self.rule.colours_at_risk(problem):
            has, before = problem.colour == colour, built * (colour == problem.previous_colour)
            stations.append(Station(has, limit, limit + 1, 1, plans, before, built[:0]))
        return stations
