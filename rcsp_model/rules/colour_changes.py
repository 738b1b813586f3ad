"""A variable for each colour change, and how many there must be, by counting batches."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from instances.instance import Instance
from instances.problem import NO_COLOUR, Problem
from instances.solution import Sequences
from rcsp_model.building import Data, Model, add_constraint, add_variable
from rcsp_model.rules import COEFFICIENTS_PER_ROW, RuleModel
from rcsp_model.shop import Shop
from rcsp_runtime.arrays import Ints


class ColourChanges(RuleModel):
    """`change[t, e]` is what the change before t costs, in units of the rule's weight."""

    charging = ("colour_change", "changeover")

    def add(self, m: Model) -> None:
        doc = "Whether the colour changes before position t; with changeovers, at what weight."
        add_variable(
            m, "change", m.positions, m.plans, doc=doc, most=int(self._costs.max(initial=1))
        )
        add_constraint(m, self.colour_change, m.colours, m.positions, m.plans)
        if self.rule.listed:
            add_constraint(m, self.changeover, m.colours, m.positions, m.plans)

    def colour_change(self, m: Model, data: Data, k: str, t: int, e: str) -> Any:
        """A colour that begins is a change. With no previous colour, the first one is free."""
        if t > 1:
            cost = int(self._entries[data.place[k]])
            return m.change[t, e] >= cost * (m.colour[k, t, e] - m.colour[k, t - 1, e])
        if data.previous_colour is None or data.previous_colour == k:
            return None
        cost = int(self._costs[data.place[data.previous_colour], data.place[k]])
        return m.change[t, e] >= cost * m.colour[k, t, e]

    def changeover(self, m: Model, data: Data, k: str, t: int, e: str) -> Any:
        """After colour k, the next one costs its changeover's weight."""
        if t == 1:
            return None
        costs = self._costs[data.place[k]].tolist()
        cost = sum(costs[data.place[other]] * m.colour[other, t, e] for other in m.colours)
        return m.change[t, e] >= cost - max(costs) * (1 - m.colour[k, t - 1, e])

    def charges(self, m: Model, e: str) -> Iterable[tuple[Any, int]]:
        return ((m.variables_["change"][t, e], 1) for t in m.positions)

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        def change(t: int, e: str) -> int:
            before, own = colours[e][t - 1 : t + 1]
            return int(self._costs[data.place[before], data.place[own]]) if before else 0

        colours = {e: data.colours_along(cars) for e, cars in sequences.items()}
        return {"change": change}

    def size(self, instance: Instance) -> int:
        colours = len(instance.colours)
        rows = colours * (COEFFICIENTS_PER_ROW + bool(self.rule.listed) * (colours + 7))
        return len(instance.plans) * rows

    def floor(self, problem: Problem) -> Ints:
        """Each of a colour's batches is entered at its cheapest, but perhaps the line's first."""
        if not self.rule.listed:
            return fewest_changes(problem)
        batches = -(-problem.colour_demand() // problem.longest_batch)
        cheapest, colours = self._entries.min(), np.arange(batches.shape[1])
        extra = (self._entries - cheapest)[colours] * (batches > 0)
        may_be_free = (colours == problem.previous_colour) | (problem.previous_colour == NO_COLOUR)
        dearer = (batches * extra).sum(axis=1) - (extra * may_be_free).max(axis=1)
        return cheapest * fewest_changes(problem) + dearer

    def tighten(self, shop: Shop, side: int) -> None:
        shop.change[side] += self.rule.costs()[: len(shop.is_barred), : len(shop.is_barred)]

    @cached_property
    def _costs(self) -> Ints:
        """[from, to]. Changes that cost nothing at all still count 1."""
        if not self.rule.weight:
            return 1 - np.eye(self.rule.colours, dtype=np.int8)
        return self.rule.costs() // self.rule.weight

    @cached_property
    def _entries(self) -> Ints:
        """[colour] the cheapest change to it."""
        is_change = ~np.eye(self.rule.colours, dtype=bool)
        return self._costs.min(axis=0, where=is_change, initial=self._costs.max(initial=1))


def fewest_changes(problem: Problem) -> Ints:
    """[plan]. A colour needs its cars / limit batches, and another between any two of them."""
    batches = np.pad(-(-problem.colour_demand() // problem.longest_batch), ((0, 0), (0, 1)))
    runs = np.maximum(batches.sum(axis=1), 2 * batches.max(axis=1) - 1)
    if problem.previous_colour == NO_COLOUR:
        return runs - 1
    # Going on with yesterday's colour saves a change, but puts a batch before all other colours.
    most_of_others = np.delete(batches, problem.previous_colour, axis=1).max(axis=1)
    can_go_on = (batches[:, problem.previous_colour] > 0) & (runs >= 2 * most_of_others)
    return runs - can_go_on
