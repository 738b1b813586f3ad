"""Minimises the ranks one after another, each with its own weights, so that nothing overflows.

The model's objective is the first rank's cost, and `rank_cost[n]` is that of the n-th. Each rank is
then minimised subject to

    rank_cost[m] <= what it was in the last solution        for each rank m before it
"""

from collections.abc import Iterator
from contextlib import contextmanager

import pyomo.environ as pyo

from rcsp_model.building import Model
from rcsp_model.rules import charged


def add_costs(model: Model) -> None:
    """Add `rank_cost`, counted from 1."""
    data = model.data_

    def cost(m: Model, number: int) -> object:
        terms = [(z, data.weight(j, number - 1), e) for (j, _, e), z in m.z.items()]
        terms += [(v, weight, e) for e in m.plans for v, weight in charged(m, e, number - 1)]
        return pyo.quicksum(weight * data.plan[e].weight * v for v, weight, e in terms if weight)

    numbers = range(1, len(data.ranks) + 1)
    model.rank_cost = pyo.Expression(numbers, rule=cost, doc="What each rank costs.")


def ranks_to_solve(model: Model) -> int:
    """How many ranks are minimised. With an objective of a user's own, only that is."""
    is_ours = hasattr(model, "objective") and model.objective.expr is model.cost_
    return len(model.data_.ranks) if is_ours and model.objective.active else 1


@contextmanager
def aimed_at(model: Model, rank: int, most: list[int]) -> Iterator[None]:
    """Make the model minimise the rank at this place, with each before it at its `most`."""
    if not rank:
        yield
        return
    model.earlier_ranks_ = pyo.ConstraintList()
    for number, limit in enumerate(most, start=1):
        if not pyo.is_constant(cost := model.rank_cost[number].expr):
            model.earlier_ranks_.add(cost <= limit)
    model.objective.set_value(model.rank_cost[rank + 1].expr)
    try:
        yield
    finally:
        model.objective.set_value(model.cost_)
        model.del_component(model.earlier_ranks_)


def cost_now(model: Model) -> int:
    """The objective under the variables' values."""
    return round(pyo.value(model.objective))
