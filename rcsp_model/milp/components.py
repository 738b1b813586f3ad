"""What both formulations share: the sets, the sequence variables, and objective (15)."""

from typing import Any

import pyomo.environ as pyo

from rcsp_model.building import Data, Model


def new_model(data: Data) -> Model:
    """A model with the paper's sets, its variables (8) to (10) and its objective (15)."""
    instance = data.instance
    model = pyo.ConcreteModel(name="rcsp")
    model.data_ = data
    model.positions = pyo.RangeSet(data.cars, doc="t")
    model.regular = pyo.Set(initialize=list(data.demand), dimen=1, doc="I_X")
    model.special = pyo.Set(initialize=instance.special, dimen=1, doc="I_X'")
    model.options = pyo.Set(initialize=list(data.option), dimen=1, doc="J")
    model.plans = pyo.Set(initialize=list(data.plan), dimen=1, doc="E")
    model.windows = pyo.Set(
        initialize=[(j, t) for j in data.option for t in data.window_ends(j)],
        dimen=2,
        doc="(j, t): the window of option j that ends at position t",
    )
    model.x = pyo.Var(
        model.regular,
        model.positions,
        within=pyo.Binary,
        doc="(8) Whether a car of regular class i stands at position t.",
    )
    model.x_special = pyo.Var(
        model.special,
        model.positions,
        model.plans,
        within=pyo.Binary,
        doc="(9) Whether a car of special class i stands at position t in plan e.",
    )
    excess = instance.measure == "excess"
    model.z = pyo.Var(
        model.windows,
        model.plans,
        within=pyo.NonNegativeIntegers if excess else pyo.Binary,
        bounds=lambda _, j, t, e: (0, data.option[j].q if excess else 1),
        doc="(10) Whether the window is overloaded in plan e, or by how many cars for excess.",
    )
    model.objective = pyo.Objective(
        expr=pyo.quicksum(
            data.weight(j) * data.plan[e].weight * z for (j, _, e), z in model.z.items()
        ),
        doc="(15) The weighted violations over all options, windows and plans.",
    )
    return model


def regular_demand(m: Model, data: Data, i: str) -> Any:
    """(2) Each regular class is built as often as it is demanded."""
    return sum(m.x[i, t] for t in m.positions) == data.demand[i]


def special_demand(m: Model, data: Data, i: str, e: str) -> Any:
    """(3) Each special class is built as often as the plan demands."""
    return sum(m.x_special[i, t, e] for t in m.positions) == data.plan[e].demand.get(i, 0)
