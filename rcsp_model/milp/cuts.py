"""Constraints that keep the optimum and shorten its proof."""

from typing import Any

import pyomo.environ as pyo

from instances.arrays.problem import costly_options, to_problem
from instances.model.solution import Sequences
from instances.model.windows import are_symmetric
from rcsp_model.bounds.bound import Bound
from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.rules import charged
from rcsp_model.solvers.program import LinearRow, read_program


def add_bounds(model: Model, bound: Bound, block: Model | None = None) -> None:
    """Add proven bounds as cuts. They stay valid whatever constraints are added, or have been."""
    instance = model.data_.instance
    options = {instance.options[j].name: at for at, j in enumerate(costly_options(instance))}
    plans = {plan.name: at for at, plan in enumerate(instance.plans)}

    def option_floor(m: Model, data: Data, j: str, e: str) -> Any:
        """An option costs a plan at least what it would cost alone."""
        floor = int(bound.by_option[plans[e], options[j]]) if j in options else 0
        return sum(m.z[j, t, e] for t in data.window_ends(j)) >= floor if floor else None

    def plan_floor(m: Model, data: Data, e: str) -> Any:
        """A plan costs at least its flow bound."""
        floor = int(bound.by_plan[plans[e]])
        cost = sum(data.weight(j) * m.z[j, t, e] for j, t in m.windows)
        cost += sum(weight * variable for variable, weight in charged(m, e))
        return cost >= floor if floor else None

    def rule_floor(m: Model, _: Data, number: int, e: str) -> Any:
        """A rule counts at least its own bound."""
        rule, floors = counted[number]
        floor = int(floors[plans[e]])
        return sum(n * variable for variable, n in rule.charges(m, e)) >= floor if floor else None

    def linked_floor(m: Model, _: Data) -> Any:
        """The plans together cost at least the linked bound."""
        apart = sum(plan.weight * int(bound.by_plan[plans[plan.name]]) for plan in instance.plans)
        return m.cost_ >= bound.value if bound.value > apart else None

    if soft := [each for each in model.rules_ if not each.rule.is_hard]:
        problem = to_problem(instance)
        counted = [(each, each.floor(problem)) for each in soft]
        add_constraint(model, rule_floor, range(len(counted)), model.plans, block=block)
    add_constraint(model, linked_floor, block=block)
    add_constraint(model, option_floor, model.options, model.plans, block=block)
    add_constraint(model, plan_floor, model.plans, block=block)


def rows_for(model: Model, bound: Bound) -> list[LinearRow]:
    """Returns the cuts for a user's model, which stays as it is."""
    block = pyo.ConcreteModel()
    block.objective = pyo.Objective(expr=0)
    add_bounds(model, bound, block)
    return read_program(block).rows


def break_mirror(model: Model, start: Sequences | None) -> None:
    """Of a solution and its reverse, keep one, and keep `start`.

    This holds only while no constraint tells the two ends of the line apart.
    """
    data = model.data_
    instance = data.instance
    built = [i for i, demand in data.demand.items() if demand]
    is_directed = any(each.rule.is_directed for each in model.rules_)
    if not built or is_directed or not are_symmetric(instance):
        return
    rarest = min(built, key=data.demand.get)
    lever = {t: 2 * t - data.cars - 1 for t in model.positions}
    first_plan = start[instance.plans[0].name] if start else []
    side = -1 if sum(lever[t] for t, i in enumerate(first_plan, 1) if i == rarest) > 0 else 1

    def mirror(m: Model, _: Data, i: str) -> Any:
        """The cars of the rarest regular class lean towards one end of the line."""
        return sum(side * lever[t] * m.x[i, t] for t in m.positions) <= 0

    add_constraint(model, mirror, [rarest])
