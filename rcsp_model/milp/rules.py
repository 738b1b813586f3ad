"""Paint and due positions, the same in both formulations. The paper has neither."""

from typing import Any

import pyomo.environ as pyo

from rcsp_model.milp.components import Data, Model, add_constraint


def add_rules(m: Model) -> None:
    """Add the components that the instance needs, and charge the colour changes."""
    data = m.data_
    if due := data.instance.due:
        add_constraint(m, due_positions, [each.name for each in due])
    if not (paint := data.instance.paint):
        return
    m.colours = pyo.Set(initialize=data.instance.colours, dimen=1, doc="K")
    m.colour = pyo.Var(
        m.colours, m.positions, m.plans, within=pyo.Binary, doc="Whether plan e's car at t has it."
    )
    m.change = pyo.Var(
        m.positions, m.plans, within=pyo.Binary, doc="Whether the colour changes before position t."
    )
    add_constraint(m, colour_in_plan, m.colours, m.positions, m.plans)
    add_constraint(m, colour_change, m.colours, m.positions, m.plans)
    add_constraint(m, batch_limit, m.colours, m.positions, m.plans)
    changes = pyo.quicksum(data.plan[e].weight * each for (_, e), each in m.change.items())
    m.objective.set_value(m.objective.expr + paint.weight * changes)


def due_positions(m: Model, data: Data, i: str) -> Any:
    """No car of the class stands before its earliest position or after its latest."""
    allowed = range(data.car[i].earliest or 1, (data.car[i].latest or data.cars) + 1)
    return sum(m.x[i, t] for t in m.positions if t not in allowed) == 0


def colour_in_plan(m: Model, data: Data, k: str, t: int, e: str) -> Any:
    """A position has the colour of its car."""
    cars = (m.x[i, t] if i in data.demand else m.x_special[i, t, e] for i in data.painted[k])
    return m.colour[k, t, e] == sum(cars)


def colour_change(m: Model, data: Data, k: str, t: int, e: str) -> Any:
    """A colour that begins is a change. With no previous colour, the first one is free."""
    previous = data.instance.paint.previous if data.instance.paint else None
    if t == 1:
        return None if previous in (None, k) else m.change[t, e] >= m.colour[k, t, e]
    return m.change[t, e] >= m.colour[k, t, e] - m.colour[k, t - 1, e]


def batch_limit(m: Model, data: Data, k: str, t: int, e: str) -> Any:
    """Of the limit + 1 cars that end at position t, at least one has another colour."""
    limit = data.instance.paint.batch_limit if data.instance.paint else None
    if not limit or t <= limit:
        return None
    return sum(m.colour[k, position, e] for position in range(t - limit, t + 1)) <= limit
