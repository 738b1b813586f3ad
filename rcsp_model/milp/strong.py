"""The same optimum as the paper's model, from a smaller and tighter one."""

from typing import Any

import pyomo.environ as pyo

from instances.model.instance import Instance
from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.milp.components import new_model, regular_demand, special_demand


def build(instance: Instance) -> Model:
    """The strong model, without the cuts of `cuts.py`."""
    m = new_model(Data(instance))
    m.cars_with_ = cars_with
    m.slot = pyo.Var(m.positions, within=pyo.Binary, doc="Whether position t is a slot.")
    m.y_regular = pyo.Var(
        m.options, m.positions, within=pyo.Binary, doc="Whether a regular car at t has option j."
    )
    m.y = pyo.Var(
        m.options, m.positions, m.plans, within=pyo.Binary, doc="Whether plan e's car at t has it."
    )
    add_constraint(m, regular_car_or_slot, m.positions)
    add_constraint(m, one_car_per_slot, m.positions, m.plans)
    add_constraint(m, regular_demand, m.regular)
    add_constraint(m, special_demand, m.special, m.plans)
    add_constraint(m, option_in_layout, m.options, m.positions)
    add_constraint(m, option_in_plan, m.options, m.positions, m.plans)
    add_constraint(m, window_load, m.windows, m.plans)
    add_constraint(m, option_total, m.options, m.plans)
    add_constraint(m, slot_total)
    return m


def cars_with(m: Model, j: str, positions: range, e: str) -> Any:
    """How many of plan e's cars at these positions have option j."""
    return sum(m.y[j, t, e] for t in positions)


def regular_car_or_slot(m: Model, _: Data, t: int) -> Any:
    """(1), for the layout: a position holds one regular car or is a slot."""
    return sum(m.x[i, t] for i in m.regular) + m.slot[t] == 1


def one_car_per_slot(m: Model, _: Data, t: int, e: str) -> Any:
    """(1), for a plan: it puts one special car in each slot and none elsewhere."""
    return sum(m.x_special[i, t, e] for i in m.special) == m.slot[t]


def option_in_layout(m: Model, data: Data, j: str, t: int) -> Any:
    """In place of (4): the layout's use of an option, stated once for all plans."""
    return m.y_regular[j, t] == sum(m.x[i, t] for i in data.regular_with[j])


def option_in_plan(m: Model, data: Data, j: str, t: int, e: str) -> Any:
    """In place of (5) and (6): a plan adds its special cars to that."""
    special = sum(m.x_special[i, t, e] for i in data.special_with[j])
    return m.y[j, t, e] == m.y_regular[j, t] + special


def window_load(m: Model, data: Data, j: str, t: int, e: str) -> Any:
    """(7) with the tightest big-M: the most by which this window can exceed p."""
    ours, fixed = data.window(j, t)
    room = data.option[j].p - fixed
    big_m = 1 if data.instance.measure == "excess" else max(0, len(ours) - room)
    return cars_with(m, j, ours, e) <= room + big_m * m.z[j, t, e]


def option_total(m: Model, data: Data, j: str, e: str) -> Any:
    """Implied by (2) and (3), and a help to the solvers: how many cars have the option."""
    special = sum(data.plan[e].demand.get(i, 0) for i in data.special_with[j])
    regular = sum(data.demand[i] or 0 for i in data.regular_with[j])
    return sum(m.y[j, t, e] for t in m.positions) == regular + special


def slot_total(m: Model, data: Data) -> Any:
    """Implied too: how many positions are slots."""
    return sum(m.slot.values()) == data.instance.slots
