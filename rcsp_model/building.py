"""What a model is built with. Pyomo loads only when it is, as bounds and sizes do without."""

from collections.abc import Callable
from typing import Any

from instances.model.instance import Instance
from instances.model.ranks import ranks_of
from instances.model.records import Option
from instances.model.windows import fixed_loads, window_ends

Model = Any  # a pyomo ConcreteModel, whose components are known only at run time


class Data:
    """The instance, looked up by name as the constraints need it."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.cars, self.ranks = instance.cars, ranks_of(instance)
        self.option = {each.name: each for each in instance.options}
        self.plan = {each.name: each for each in instance.plans}
        self.car = {each.name: each for each in instance.classes}
        self.number = {each.name: at for at, each in enumerate(instance.classes)}
        self.demand = {each.name: each.demand for each in instance.classes if not each.special}
        self._ends = {j: window_ends(instance, each) for j, each in self.option.items()}
        self._fixed = {j: fixed_loads(instance, each).tolist() for j, each in self.option.items()}
        self.regular_with, self.special_with = (
            {
                j: [c.name for c in instance.classes if j in c.options and c.special == special]
                for j in self.option
            }
            for special in (False, True)
        )

    def stands(self, m: Model, i: str, t: int, e: str) -> Any:
        """The variable that says whether plan e has a car of class i at position t."""
        return m.x[i, t] if i in self.demand else m.x_special[i, t, e]

    def weight(self, j: str, rank: int = 0) -> int:
        """The option's weight in the rank at this place, which is 0 unless it is its own."""
        return self.option[j].weight * (self.option[j].rank == self.ranks[rank])

    def window_ends(self, j: str) -> range:
        """The last position of each window that counts. Ours run from 1 to T."""
        return self._ends[j]

    def window(self, j: str, t: int) -> tuple[range, int]:
        """Our positions in the window that ends at `t`, and its fixed cars with the option."""
        ours = range(max(t - self.option[j].q + 1, 1), min(t, self.cars) + 1)
        return ours, self._fixed[j][self._ends[j].index(t)]


def window_terms(instance: Instance, option: Option) -> int:
    """About how many of the option's windows hold a position."""
    cars = instance.cars
    return -(-min(option.q, cars) * min(len(window_ends(instance, option)), cars) // cars)


def add_constraint(
    model: Model, rule: Callable[..., Any], *sets: Any, name: str = "", block: Model | None = None
) -> None:
    """Add `rule(model, data, *index)` under its own name, with its docstring as the `doc`."""
    import pyomo.environ as pyo

    def row(_: Model, *index: Any) -> Any:
        relation = rule(model, model.data_, *(index if sets else ()))
        return pyo.Constraint.Skip if relation is None or relation is True else relation

    rows = pyo.Constraint(*sets, rule=row, doc=rule.__doc__)
    (model if block is None else block).add_component(name or rule.__name__, rows)


def add_variable(model: Model, name: str, *sets: Any, doc: str, most: int = 1) -> Any:
    """Add whole numbers from 0 to `most`, and return them."""
    import pyomo.environ as pyo

    domain = pyo.Binary if most == 1 else pyo.NonNegativeIntegers
    model.add_component(name, pyo.Var(*sets, within=domain, bounds=(0, most), doc=doc))
    return model.component(name)
