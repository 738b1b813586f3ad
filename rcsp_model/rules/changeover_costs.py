"""A variable for each change in a setup, and how many there must be, by counting batches.

A value with n cars and a limit of L needs ceil(n / L) batches, and between any two of them stands a
batch of another value. A hard ratio of L in q on all of its cars is such a limit too.
So with b[k] batches for the value k, a line has at least

    max(sum of b, 2 * max of b - 1)

batches, and one change fewer, or as many if it cannot begin with the previous value.
"""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from instances.arrays.problem import Problem
from instances.model.instance import Instance
from instances.model.setups import NO_VALUE, Setup
from instances.model.solution import Sequences
from rcsp_model.building import Data, Model, add_variable
from rcsp_model.fills.effort import Effort
from rcsp_model.fills.steps import Layout
from rcsp_model.rules import COEFFICIENTS_PER_ROW, FillGraphs, SetupModel
from rcsp_model.setups import values_along
from rcsp_runtime.arrays import Ints


class ChangeoverCosts(SetupModel):
    """`change[t, e]` is what the change before t costs, in units of the rule's weight."""

    def add(self, m: Model) -> None:
        doc = "Whether the value changes before position t; with changeovers, at what weight."
        most = int(self._costs.max(initial=1))
        self._change = add_variable(
            m, self.named("change"), m.positions, m.plans, doc=doc, most=most
        )
        self.add_rows(m, self.value_change, self.of_cars(m), m.positions, m.plans)
        if self.rule.listed:
            self.add_rows(m, self.changeover, self.of_cars(m), m.positions, m.plans)

    def value_change(self, m: Model, _: Data, k: str, t: int, e: str) -> Any:
        """A value that begins is a change. With no previous value, the first one is free."""
        if t > 1:
            cost = int(self._entries[self.number[k]])
            return self._change[t, e] >= cost * (self.has(m, k, t, e) - self.has(m, k, t - 1, e))
        if self.setup.previous in (NO_VALUE, self.number[k]):
            return None
        cost = int(self._costs[self.setup.previous, self.number[k]])
        return self._change[t, e] >= cost * self.has(m, k, t, e)

    def changeover(self, m: Model, _: Data, k: str, t: int, e: str) -> Any:
        """After the value k, the next one costs its changeover's weight."""
        if t == 1:
            return None
        costs = self._costs[self.number[k]].tolist()
        cost = sum(costs[self.number[to]] * self.has(m, to, t, e) for to in self.of_cars(m))
        return self._change[t, e] >= cost - max(costs) * (1 - self.has(m, k, t - 1, e))

    def charges(self, m: Model, e: str) -> Iterable[tuple[Any, int]]:
        return ((m.variables_[self.named("change")][t, e], 1) for t in m.positions)

    def charging(self) -> list[str]:
        return [self.named("value_change"), self.named("changeover")]

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        along = {e: values_along(self.setup, data, cars) for e, cars in sequences.items()}

        def change(t: int, e: str) -> int:
            before, own = along[e][t - 1 : t + 1]
            return 0 if before == NO_VALUE else int(self._costs[before, own])

        return {self.named("change"): change}

    def size(self, instance: Instance) -> int:
        values = len(self.setup.values_of_cars)
        by_value = COEFFICIENTS_PER_ROW + (values + 7 if self.rule.listed else 0)
        return len(instance.plans) * values * by_value

    def floor(self, problem: Problem) -> Ints:
        """Each of a value's batches is entered at its cheapest, but perhaps the line's first."""
        longest = problem.outline().longest_batches(self.setup)
        batches = -(-self.setup.cars_by_value(problem.demand) // longest)
        changes = _fewest_changes(self.setup, batches)
        if not self.rule.listed:
            return changes
        cheapest = self._entries.min()
        extra = np.where(batches > 0, self._entries - cheapest, 0)
        previous = self.setup.previous
        spared = extra.max(axis=1) if previous == NO_VALUE else extra[:, previous]
        return cheapest * changes + (batches * extra).sum(axis=1) - spared

    def fill_graphs(self, layout: Layout, effort: Effort) -> FillGraphs:
        def step(before: int, value: int) -> tuple[int, int]:
            if before in (value, NO_VALUE):
                return value, 0
            return value, self.rule.listed.get((before, value), self.rule.usual)

        return self.stepped(layout, self.setup.previous, step, effort)

    @cached_property
    def _costs(self) -> Ints:
        """[from, to]. Changes that cost nothing at all still count 1."""
        if not self.rule.weight:
            return 1 - np.eye(len(self.setup.values), dtype=np.int8)
        return self.rule.costs() // self.rule.weight

    @cached_property
    def _entries(self) -> Ints:
        """[value] the cheapest change to it."""
        is_change = ~np.eye(len(self.setup.values), dtype=bool)
        return self._costs.min(axis=0, where=is_change, initial=self._costs.max(initial=1))


def _fewest_changes(setup: Setup, batches: Ints) -> Ints:
    """[plan], from the fewest `batches[plan, value]`."""
    runs = np.maximum(batches.sum(axis=1), 2 * batches.max(axis=1) - 1)
    if setup.previous == NO_VALUE:
        return runs - 1
    # Going on with the previous value saves a change, but puts a batch before all other values.
    most_of_others = np.delete(batches, setup.previous, axis=1).max(axis=1, initial=0)
    can_go_on = (batches[:, setup.previous] > 0) & (runs >= 2 * most_of_others)
    return runs - can_go_on
