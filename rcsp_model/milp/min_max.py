"""The min-max model: the same variables and rows, but it minimises the dearest plan's cost.

    minimise worst    subject to    worst >= cost(e)  for each plan e

where cost(e) is plan e's part of objective (15), without its weight.
"""

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from instances.model.instance import Instance
from instances.model.rules import soft_rules
from rcsp_model.building import Data, Model, add_constraint, add_variable
from rcsp_model.milp import formulations
from rcsp_model.rules import charged


def build(instance: Instance, formulation: str) -> Model:
    """Returns the model, with the variable `worst` and the rows `plan_cost`."""
    model = formulations.build(instance, formulation)
    terms = defaultdict[str, list[Any]](list)
    for (j, _, e), z in model.z.items():
        terms[e].append(model.data_.weight(j) * z)

    def plan_cost(m: Model, _: Data, e: str) -> Any:
        """No plan costs more than the worst."""
        return pyo.quicksum([*terms[e], *(n * v for v, n in charged(m, e))]) <= m.worst

    add_variable(model, "worst", doc="What the dearest plan costs.", most=_dearest(model.data_))
    add_constraint(model, plan_cost, model.plans)
    model.objective.set_value(model.worst)
    model.variables_["worst"] = model.worst
    model.objective.doc = "The cost of the dearest plan."
    return model


def _dearest(data: Data) -> int:
    """No plan can cost more."""
    in_options = sum(o.weight * o.q * len(data.window_ends(j)) for j, o in data.option.items())
    return 2 + in_options + data.cars * sum(rule.dearest_car for rule in soft_rules(data.instance))
