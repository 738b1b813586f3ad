"""Each level's count and bound, for an instance with a soft rule."""

from instances.instance import Instance
from instances.levels import levels
from instances.problem import to_problem
from instances.rules import soft_rules
from instances.solution import Solution
from rcsp.report.findings import LevelFigures
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.counting import counting_bound
from rcsp_model.rules import model_of
from validation.checker import check


def level_bounds(instance: Instance, bound: Bound, whole: int) -> dict[str, int]:
    """By level name, in the level's own unit. `whole` is the best bound on the objective."""
    if not (rules := soft_rules(instance)):
        return {}
    problem, found = to_problem(instance), levels(instance)
    floors = [-(-floor // level.weight) for floor, level in zip(bound.by_tier, found, strict=False)]
    floors += [int(model_of(rule).floor(problem) @ problem.plan_weight) for rule in rules]
    bounds = {level.name: floor for level, floor in zip(found, floors, strict=True)}
    if len(counting := [level for level in found if level.weight]) == 1:
        name, weight, _ = counting[0]
        bounds[name] = max(bounds[name], -(-whole // weight))
    return bounds


def level_figures(instance: Instance, solution: Solution) -> list[LevelFigures]:
    """The heaviest level first. A bound that the solution does not state comes from counting."""
    if not soft_rules(instance):
        return []
    verdict = check(instance, solution)
    floors = level_bounds(instance, counting_bound(to_problem(instance)), 0)
    weights, figures = {each.name: each.weight for each in instance.options}, []
    for name, weight, options in levels(instance):
        by_plan = verdict.rule_counts.get(name, {})
        if options:
            by_plan = {
                plan: sum(counts[each] * weights[each] for each in options) // weight
                for plan, counts in verdict.violations.items()
            }
        count = sum(plan.weight * by_plan[plan.name] for plan in instance.plans)
        stated = solution.level_bounds.get(name, 0)
        floor = max(floors[name], stated if stated <= count and verdict.valid else 0)
        figures.append(LevelFigures(name, weight, count, floor))
    return sorted(figures, key=lambda level: -level.weight)
