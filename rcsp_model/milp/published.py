"""Constraints (1) to (11) as the paper prints them. docs/model.md lists where we had to choose."""

from typing import Any

import pyomo.environ as pyo

from instances.model.instance import Instance
from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.milp.components import new_model, regular_demand, special_demand


def build(instance: Instance) -> Model:
    """The paper's model."""
    m = new_model(Data(instance))
    m.cars_with_ = cars_with
    count = {"within": pyo.NonNegativeIntegers, "bounds": (0, instance.cars)}
    m.X = pyo.Var(m.regular, m.positions, **count, doc="Cars of class i up to position t.")
    m.X_special = pyo.Var(m.special, m.positions, m.plans, **count, doc="The same, in plan e.")
    m.Y = pyo.Var(
        m.options, range(instance.cars + 1), m.plans, **count, doc="Cars with option j up to t."
    )
    add_constraint(m, one_car_per_position, m.positions, m.plans)
    add_constraint(m, regular_demand, m.regular)
    add_constraint(m, special_demand, m.special, m.plans)
    add_constraint(m, regular_production, m.regular, m.positions)
    add_constraint(m, special_production, m.special, m.positions, m.plans)
    add_constraint(m, option_use, m.options, m.positions, m.plans)
    add_constraint(m, window_load, m.windows, m.plans)
    add_constraint(m, no_use_at_start, m.options, m.plans)
    return m


def cars_with(m: Model, j: str, positions: range, e: str) -> Any:
    """How many of plan e's cars at these positions have option j."""
    return m.Y[j, positions[-1], e] - m.Y[j, positions[0] - 1, e]


def one_car_per_position(m: Model, _: Data, t: int, e: str) -> Any:
    """(1) In every plan, each position holds one car, regular or special."""
    return sum(m.x[i, t] for i in m.regular) + sum(m.x_special[i, t, e] for i in m.special) == 1


def regular_production(m: Model, _: Data, i: str, t: int) -> Any:
    """(4) X counts the cars of a regular class up to position t."""
    return m.X[i, t] == sum(m.x[i, tau] for tau in range(1, t + 1))


def special_production(m: Model, _: Data, i: str, t: int, e: str) -> Any:
    """(5) X_special counts the cars of a special class up to position t."""
    return m.X_special[i, t, e] == sum(m.x_special[i, tau, e] for tau in range(1, t + 1))


def option_use(m: Model, data: Data, j: str, t: int, e: str) -> Any:
    """(6) Y counts the cars with an option up to position t."""
    regular = sum(m.X[i, t] for i in data.regular_with[j])
    return m.Y[j, t, e] == regular + sum(m.X_special[i, t, e] for i in data.special_with[j])


def window_load(m: Model, data: Data, j: str, t: int, e: str) -> Any:
    """(7) A window holds at most p cars with the option, unless z marks it as overloaded."""
    option, (ours, fixed) = data.option[j], data.window(j, t)
    big_m = 1 if data.instance.measure == "excess" else max(data.cars, option.q)
    return cars_with(m, j, ours, e) + fixed <= option.p + big_m * m.z[j, t, e]


def no_use_at_start(m: Model, _: Data, j: str, e: str) -> Any:
    """(11) No option has been used before position 1."""
    return m.Y[j, 0, e] == 0
