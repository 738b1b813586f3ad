"""What it costs to put a car in at each place of a line, or to take each car out.

A delta is the sum of the options' and the soft rules' deltas, plus a penalty times the hard rules'.
The penalty is above anything that one car can cost, so that a breach is always mended first.
"""

import numpy as np

from heuristics.costs.ratio_deltas import RatioDeltas, ratios_of
from heuristics.rules import RuleSearch, searches
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Reals


class Deltas:
    """A line is [plan, position] class numbers, and may be incomplete. A car is a column of one.

    Hard rules have a penalty here, so that a line which breaks them can be made feasible.
    Deltas only guide the search, so floats will do.
    """

    def __init__(self, problem: Problem) -> None:
        dearest = problem.option_weight @ problem.q + 2 * sum(r.dearest_car for r in problem.rules)
        penalty, rules = 4.0 * (1 + dearest * float(problem.plan_weight.sum())), searches(problem)
        self.penalty = penalty
        self._hard = [each for each in rules if each.is_hard]
        self._soft: list[RatioDeltas | RuleSearch] = [*ratios_of(problem)]
        self._soft += [each for each in rules if not each.is_hard]
        self._parts: list[tuple[RatioDeltas | RuleSearch, float]] = [
            *((each, 1.0) for each in self._soft),
            *((e, float(penalty)) for e in self._hard),
        ]

    def total(self, line: Ints) -> tuple[int, int]:
        """How far a complete line breaks the hard rules, and its cost plus a constant."""
        return sum(e.total(line) for e in self._hard), sum(e.total(line) for e in self._soft)

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        """[car, cut] what it adds to put each of the cars, [plan, car], before each position."""
        parts = (factor * each.insertions(line, cars) for each, factor in self._parts)
        return np.asarray(sum(parts, np.zeros((cars.shape[1], line.shape[1] + 1))))

    def removals(self, line: Ints) -> Reals:
        """[position] what it adds to take each car out."""
        parts = (factor * each.removals(line) for each, factor in self._parts)
        return np.asarray(sum(parts, np.zeros(line.shape[1])))
