"""What both formulations share: the sets, the sequence variables, and objective (15)."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from instances.instance import Instance

Model = Any  # a pyomo ConcreteModel, whose components are known only at run time


class Data:
    """The instance, looked up by name as the constraints need it."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.cars = instance.cars
        self.option = {each.name: each for each in instance.options}
        self.plan = {each.name: each for each in instance.plans}
        self.car = {each.name: each for each in instance.classes}
        self.painted: dict[str | None, list[str]] = defaultdict(list)
        for each in instance.classes:
            self.painted[each.colour].append(each.name)
        self.demand = {each.name: each.demand for each in instance.classes if not each.special}
        self.regular_with, self.special_with = (
            {
                j: [c.name for c in instance.classes if j in c.options and c.special == special]
                for j in self.option
            }
            for special in (False, True)
        )

    def window_ends(self, j: str) -> range:
        """The last position of each window that counts. Ours run from 1 to T."""
        q, instance = self.option[j].q, self.instance
        return range(
            max(1, q - len(instance.previous)), self.cars + min(q - 1, len(instance.following)) + 1
        )

    def window(self, j: str, t: int) -> tuple[range, int]:
        """Our positions in the window that ends at `t`, and its fixed cars with the option."""
        first, instance = t - self.option[j].q + 1, self.instance
        fixed = instance.previous[first - 1 :] if first < 1 else ()
        fixed += instance.following[: max(0, t - self.cars)]
        return range(max(first, 1), min(t, self.cars) + 1), sum(j in car for car in fixed)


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
            data.option[j].weight * data.plan[e].weight * z for (j, _, e), z in model.z.items()
        ),
        doc="(15) The weighted violations over all options, windows and plans.",
    )
    return model


def add_constraint(model: Model, rule: Callable[..., Any], *sets: Any) -> None:
    """Add `rule(model, data, *index)` under its own name, with its docstring as the `doc`."""

    def row(_: Model, *index: Any) -> Any:
        relation = rule(model, model.data_, *(index if sets else ()))
        return pyo.Constraint.Skip if relation is None or relation is True else relation

    model.add_component(rule.__name__, pyo.Constraint(*sets, rule=row, doc=rule.__doc__))


def regular_demand(m: Model, data: Data, i: str) -> Any:
    """(2) Each regular class is built as often as it is demanded."""
    return sum(m.x[i, t] for t in m.positions) == data.demand[i]


def special_demand(m: Model, data: Data, i: str, e: str) -> Any:
    """(3) Each special class is built as often as the plan demands."""
    return sum(m.x_special[i, t, e] for t in m.positions) == data.plan[e].demand.get(i, 0)
