"""A setup's own components, on which its rules build: whether a position has a value in a plan.

Paint's components have plain names, such as `colour` and `batch_limit`. Those of any other setup
begin with its number, as in `setup1_value` and `setup1_batch_limit`.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from instances.model.setups import Setup
from rcsp_model.building import Data, Model, add_constraint, add_variable


def component_name(setup: Setup, part: str) -> str:
    """What the model calls one of the setup's components."""
    return part.replace("value", setup.name) if setup.is_paint else f"setup{setup.number}_{part}"


def add_values(m: Model, setup: Setup) -> None:
    """The set `values`, the variables `value[k, t, e]`, and the rows that define those."""
    import pyomo.environ as pyo

    classes_with = defaultdict[str, list[str]](list)
    for each, value in zip(m.data_.instance.classes, setup.of_class.tolist(), strict=True):
        classes_with[setup.values[value]].append(each.name)
    values = pyo.Set(initialize=setup.values_of_cars, dimen=1, doc="K")
    m.add_component(component_name(setup, "values"), values)
    name, doc = component_name(setup, "value"), "Whether plan e's car has it."
    has = add_variable(m, name, values, m.positions, m.plans, doc=doc)

    def value_in_plan(m: Model, data: Data, k: str, t: int, e: str) -> Any:
        """A position has the value of its car."""
        return has[k, t, e] == sum(data.stands(m, i, t, e) for i in classes_with[k])

    name = component_name(setup, "value_in_plan")
    add_constraint(m, value_in_plan, values, m.positions, m.plans, name=name)


def value_formula(setup: Setup, data: Data, sequences: Any) -> dict[str, Callable[..., int]]:
    """By name, what the variables of `add_values` are under these sequences."""
    along = {e: values_along(setup, data, cars) for e, cars in sequences.items()}
    return {component_name(setup, "value"): lambda k, t, e: setup.values[along[e][t]] == k}


def values_along(setup: Setup, data: Data, cars: Sequence[str]) -> list[int]:
    """[t] the values' numbers, from 0, which has the previous one."""
    return [setup.previous, *setup.of_class[[data.number[each] for each in cars]].tolist()]
