"""What a user's edits leave of the model's claim to bound objective (15).

The objective sums z, and our rows only keep z from being too low. Whatever holds a z up makes the
model charge more than a sequence costs, and must be left out when the bound is sought.
The same goes for the variables that the rules charge.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from instances.model.setups import setups_of
from rcsp_model.building import Model
from rcsp_model.rules import charged
from rcsp_model.setups import component_name
from rcsp_model.solvers.program import Domain, LinearRow, Program
from rcsp_runtime.errors import InputError, quoted

_TOLERANCE = 1e-5
# The rows between the cars and the windows. Without one, a window's load could be anything.
_DEFINING = (
    "option_in_layout",
    "option_in_plan",
    "regular_production",
    "special_production",
    "option_use",
    "no_use_at_start",
)


def remember_as_built(model: Model) -> None:
    """Note the rows that the bound rests on, so that edits to them can be told."""
    model.as_built_ = {
        each.name: [(row, row.expr) for row in each.values()]
        for each in model.component_objects(pyo.Constraint)
    }


def _intact(model: Model, program: Program) -> dict[str, set[int]]:
    """By component: the ids of our rows that are active, and say what they did."""
    active = {id(row.source) for row in program.rows}
    return defaultdict(set) | {
        name: {id(row) for row, expr in rows if row.expr is expr} & active
        for name, rows in model.as_built_.items()
    }


def added_rows(model: Model, program: Program) -> list[LinearRow] | None:
    """Returns the user's rows, or None if the edits may allow more than the instance does."""
    intact = _intact(model, program)
    if any(len(intact[name]) < len(rows) for name, rows in model.as_built_.items()):
        return None
    for name, variables in model.variables_.items():
        domains = filter(None, (program.domains.get(id(each)) for each in variables.values()))
        is_widened = any(d.lower < 0 or d.step != 1 or d.origin % 1 or d.listed for d in domains)
        if is_widened or model.component(name) is not variables:
            return None
    ours = set().union(*intact.values())
    return [row for row in program.rows if id(row.source) not in ours]


def _defining(model: Model) -> list[str]:
    setups = setups_of(model.data_.instance)
    return [*_DEFINING, *(component_name(setup, "value_in_plan") for setup in setups)]


def _charging(model: Model) -> list[str]:
    own = ["window_load", "plan_cost"] if "worst" in model.variables_ else ["window_load"]
    return [*own, *(name for rule in model.rules_ for name in rule.charging())]


def refuse_foreign_variables(model: Model, program: Program) -> None:
    """A constraint on the variables of an earlier model would bind nothing here."""
    for variable in program.variables.values():
        if variable.model() not in (model.model(), None):
            raise InputError(
                f"{quoted(variable.name)} belongs to another model. Use this model's own variables."
            )


def require_constraints_kept(model: Model) -> None:
    """For values from any solver, so the constraints may be of any kind."""
    for row in model.component_data_objects(pyo.Constraint, active=True):
        if (body := pyo.value(row.body, exception=False)) is None:
            raise InputError(f"a variable of {quoted(row.name)} has none. Solve the model first.")
        slack = _TOLERANCE * max(1, abs(body))
        if (row.has_lb() and body < row.lb - slack) or (row.has_ub() and body > row.ub + slack):
            raise InputError(f"they break {quoted(row.name)}. Solve the model again.")


def own_objective(model: Model) -> Any:
    """Returns the active objective, unless it is the one that the model was built with."""
    objective = next(model.component_data_objects(pyo.Objective, active=True), None)
    built = model.variables_.get("worst", model.cost_)
    is_ours = objective is None or (objective.expr is built and objective.is_minimizing())
    return None if is_ours else objective


def _weights(model: Model, rank: int) -> dict[int, int]:
    """What the objective charges for each variable, by its id."""
    data, weights = model.data_, defaultdict[int, int](int)
    for (j, _, e), z in model.variables_["z"].items():
        weights[id(z)] = data.weight(j, rank) * data.plan[e].weight
    for e, plan in data.plan.items():
        for variable, weight in charged(model, e, rank):
            weights[id(variable)] += weight * plan.weight
    return dict(weights)


def has_own_objective(model: Model, program: Program, rank: int = 0) -> bool:
    """Whether it minimises anything else than the model did as it was built."""
    cost = {key: weight for key, weight in _weights(model, rank).items() if weight}
    if "worst" in model.variables_:  # the min-max model
        cost = {id(model.variables_["worst"]): 1}
    return bool(program.offset) or program.cost != cost


def for_bound(model: Model, program: Program, rank: int = 0) -> Program | None:
    """A program whose optimum is at most that of (15): `program` itself if it can be, or None."""
    weights, intact = _weights(model, rank), _intact(model, program)
    weights |= {id(model.variables_["worst"]): 1} if "worst" in model.variables_ else {}
    if has_own_objective(model, program, rank) or any(
        len(intact[name]) < len(model.as_built_.get(name, ())) for name in _defining(model)
    ):
        return None
    for placing in (*model.variables_["x"].values(), *model.variables_["x_special"].values()):
        weights.pop(id(placing), None)  # a due charges these, but they cannot be too high
    raised = {
        key: Domain(
            0, max(0, domain.upper if domain.upper == math.inf else math.floor(domain.upper))
        )
        for key, domain in program.domains.items()
        if key in weights and (domain.listed or domain.step not in (0, 1) or not domain.holds(0))
    }
    relaxed = replace(program, domains=program.domains | raised, rows=[])
    is_changed, charging = bool(raised), {key for name in _charging(model) for key in intact[name]}
    for row in program.rows:
        if id(row.source) in charging or weights.keys().isdisjoint(row.terms):
            relaxed.rows.append(row)
            continue
        for side in row.sides():
            if all(factor > 0 for key, factor in side.terms.items() if key in weights):
                relaxed.rows.append(side)
            else:
                is_changed |= relaxed.most(side.terms) > side.upper
    return relaxed if is_changed else program
