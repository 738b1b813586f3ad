"""A variable for each colour change, and how many there must be, by counting batches."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from instances.instance import Instance
from instances.problem import NO_COLOUR, Problem
from instances.solution import Sequences
from rcsp_model.building import Data, Model, add_constraint, add_variable
from rcsp_model.rules import COEFFICIENTS_PER_ROW, RuleModel
from rcsp_runtime.arrays import Ints


class ColourChanges(RuleModel):
    charging = ("colour_change",)

    def add(self, m: Model) -> None:
        add_variable(m, "change", m.positions, m.plans, doc="Whether the colour changes before t.")
        add_constraint(m, colour_change, m.colours, m.positions, m.plans)

    def charges(self, m: Model, e: str) -> Iterable[tuple[Any, int]]:
        return ((m.variables_["change"][t, e], 1) for t in m.positions)

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        colours = {e: data.colours_along(cars) for e, cars in sequences.items()}
        return {"change": lambda t, e: colours[e][t - 1] not in (None, colours[e][t])}

    def size(self, instance: Instance) -> int:
        return len(instance.plans) * len(instance.colours) * COEFFICIENTS_PER_ROW

    def floor(self, problem: Problem) -> Ints:
        return fewest_changes(problem)


def colour_change(m: Model, data: Data, k: str, t: int, e: str) -> Any:
    """A colour that begins is a change. With no previous colour, the first one is free."""
    if t == 1:
        return None if data.previous_colour in (None, k) else m.change[t, e] >= m.colour[k, t, e]
    return m.change[t, e] >= m.colour[k, t, e] - m.colour[k, t - 1, e]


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
