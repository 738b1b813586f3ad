"""The same optimum as the paper's model, from a smaller and tighter one."""

import os
from itertools import combinations
from math import comb
from typing import Any

import pyomo.environ as pyo

from instances.instance import Instance
from rcsp_model.components import (
    Data,
    Model,
    add_constraint,
    new_model,
    regular_demand,
    special_demand,
)
V = os.environ.get("V", "")


def build(instance: Instance) -> Model:
    """The strong model, without the cuts of `cuts.py`."""
    m = new_model(Data(instance))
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
    if "t" in V:
        add_constraint(m, option_total, m.options, m.plans)
        m.st = pyo.Constraint(expr=sum(m.slot.values()) == instance.slots)
    if "s" in V:
        m.sub = pyo.ConstraintList()
        for j, t in m.windows:
            ours, fixed = m.data_.window(j, t)
            p = m.data_.option[j].p
            if len(ours) > p + 1:
                for e in m.plans:
                    for c in combinations(ours, p + 1):
                        m.sub.add(sum(m.y[j, u, e] for u in c) <= p + m.z[j, t, e])
    if "c" in V:
        m.zc = pyo.Var(m.windows, within=pyo.Binary)
        m.cc = pyo.ConstraintList()
        for j, t in m.windows:
            ours, fixed = m.data_.window(j, t)
            p = m.data_.option[j].p
            m.cc.add(sum(m.y_regular[j, u] for u in ours) <= p + (len(ours) - p) * m.zc[j, t])
            m.cc.add(sum(m.y_regular[j, u] for u in ours) >= (p + 1) * m.zc[j, t])
            for e in m.plans:
                m.cc.add(m.z[j, t, e] >= m.zc[j, t])
    if "e" in V:
        m.ee = pyo.ConstraintList()
        for j, t, e in m.z:
            ours, fixed = m.data_.window(j, t)
            m.ee.add(sum(m.y[j, u, e] for u in ours) >= (m.data_.option[j].p + 1) * m.z[j, t, e])
    return m


def option_total(m: Model, data: Data, j: str, e: str) -> Any:
    """Implied by the demands: how many cars have the option."""
    special = sum(data.plan[e].demand.get(i, 0) for i in data.special_with[j])
    regular = sum(data.demand[i] or 0 for i in data.regular_with[j])
    return sum(m.y[j, t, e] for t in m.positions) == regular + special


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
    return sum(m.y[j, position, e] for position in ours) <= room + big_m * m.z[j, t, e]
