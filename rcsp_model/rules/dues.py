"""A due needs no variable of its own: it charges those that place a car."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from instances.arrays.problem import Problem
from instances.model.instance import Instance
from rcsp_model.building import Model
from rcsp_model.fills.effort import Effort
from rcsp_model.fills.graph import FillGraph
from rcsp_model.fills.steps import Layout
from rcsp_model.rules import FillGraphs, RuleModel
from rcsp_runtime.arrays import Ints


class Dues(RuleModel):
    def add(self, m: Model) -> None:
        pass

    def charges(self, m: Model, e: str) -> Iterator[tuple[Any, int]]:
        places = np.arange(self.rule.cars)
        for i in self.rule.stated.positions:
            missed = self.rule.missed(m.data_.number[i], places).tolist()
            yield from ((m.x[i, t], n) for t, n in enumerate(missed, start=1) if n)

    def size(self, instance: Instance) -> int:
        return len(instance.plans) * len(self.rule.stated.positions)

    def floor(self, problem: Problem) -> Ints:
        """Of the cars that are due by a position, those that do not fit before it are late there.

        Likewise, those that do not fit behind it are early. Each such position costs one.
        """
        cars, demand = problem.cars, problem.demand[0]
        beyond = int(demand @ (self.rule.first - (cars - 1)).clip(0))
        room, total = np.arange(1, cars + 1), beyond
        for ends in (self.rule.last, cars - 1 - self.rule.first):
            wanting = np.bincount(ends.clip(0, cars - 1), demand, cars).astype(np.int64).cumsum()
            total += int((wanting - room).clip(0).sum())
        return np.full(len(problem.demand), total)

    def fill_graphs(self, layout: Layout, effort: Effort) -> FillGraphs:
        missed = int(self.rule.missed(layout.line, np.arange(len(layout.line))).sum())
        return [(self.rule.words, FillGraph(self.rule.weight * missed, []))]
