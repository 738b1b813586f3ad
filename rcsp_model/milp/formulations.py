"""Builds the MILP of an instance, unless it would be too large."""

import pyomo.environ as pyo

from instances.model.instance import Instance
from instances.model.pins import Pins
from instances.model.setups import setups_of
from rcsp_model.bounds.bound import Bound
from rcsp_model.building import Model
from rcsp_model.milp import cuts, published, ranks, strong
from rcsp_model.milp.size import require_buildable
from rcsp_model.rules import charged, model_of, models_of
from rcsp_model.setups import add_values
from rcsp_runtime.errors import require_one_of

FORMULATIONS = {"strong": strong.build, "published": published.build}


def build(
    instance: Instance, formulation: str, bound: Bound | None = None, pins: Pins | None = None
) -> Model:
    """The Pyomo model. The strong one takes `bound` as cuts; the published one stays as printed."""
    require_one_of("formulation", formulation, FORMULATIONS)
    require_buildable(instance, formulation)
    model = FORMULATIONS[formulation](instance)
    for setup in setups_of(instance):
        add_values(model, setup)
    model.rules_ = models_of(instance)
    if pins:
        model.rules_.append(model_of(pins))
    for rule in model.rules_:
        rule.add(model)
    # Users may give their own variables the same names.
    model.variables_ = {each.name: each for each in model.component_objects(pyo.Var)}
    if terms := [e.weight * n * v for e in instance.plans for v, n in charged(model, e.name)]:
        model.objective.set_value(model.objective.expr + pyo.quicksum(terms))
    model.cost_ = model.objective.expr  # a user may set another objective
    if model.data_.ranks[1:]:
        ranks.add_costs(model)
    if bound and formulation == "strong":
        cuts.add_bounds(model, bound)
    return model
