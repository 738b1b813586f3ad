"""Each level's count and bound, for an instance with a soft rule."""

import math
from collections.abc import Iterator

from instances.arrays.levels import Level, levels
from instances.arrays.problem import to_problem
from instances.model.instance import Instance
from instances.model.ranks import is_ranked
from instances.model.rules import soft_rules
from instances.model.solution import ConditionalBound, Solution
from rcsp.results import LevelFigures
from rcsp_model.bounds.bound import Bound, TierBound
from rcsp_model.bounds.counting import counting_bound
from rcsp_model.rules import model_of
from validation.checker import check


def has_levels(instance: Instance) -> bool:
    """Whether its results are shown by level. Stated ranks take the levels' place."""
    return bool(soft_rules(instance)) and not is_ranked(instance)


def level_bounds(instance: Instance, bound: Bound, whole: int) -> dict[str, int]:
    """By level name, in the level's own unit. `whole` is the best bound on the objective."""
    if not has_levels(instance):
        return {}
    problem, found, rules = to_problem(instance), levels(instance), soft_rules(instance)
    floors = [-(-floor // level.weight) for floor, level in zip(bound.by_tier, found, strict=False)]
    floors += [int(model_of(rule).floor(problem) @ problem.plan_weight) for rule in rules]
    bounds = {level.name: floor for level, floor in zip(found, floors, strict=True)}
    for tier, own in _alone_in_tier(instance, bound):
        bounds[own.name] = max(bounds[own.name], -(-tier.alone // own.weight))
    if len(counting := [level for level in found if level.weight]) == 1:
        name, weight, _ = counting[0]
        bounds[name] = max(bounds[name], -(-whole // weight))
    return bounds


def conditional_bounds(
    instance: Instance, bound: Bound, solution: Solution | None = None
) -> dict[str, ConditionalBound]:
    """For the lines whose heavier levels are no worse than the solution's, or than their bounds."""
    if not (bound.tiers and has_levels(instance)):
        return {}
    counts = floors = level_bounds(instance, bound, 0)
    if solution:
        counts = {level.name: level.value for level in level_figures(instance, solution)}
    found = {}
    for tier, own in _alone_in_tier(instance, bound):
        heavier = [
            each for each in levels(instance) if _weight(instance, each) > _weight(instance, own)
        ]
        is_met = sum(each.weight * counts[each.name] for each in heavier) <= tier.allowance
        if is_met and (floor := -(-tier.conditional // own.weight)) > floors[own.name]:
            found[own.name] = ConditionalBound(
                floor, {each.name: counts[each.name] for each in heavier}
            )
    return found


def _alone_in_tier(instance: Instance, bound: Bound) -> Iterator[tuple[TierBound, Level]]:
    waiting = levels(instance)
    for tier in bound.tiers:
        inside = [each for each in waiting if _weight(instance, each) >= tier.least]
        waiting = [each for each in waiting if each not in inside]
        if len(inside) == 1:
            yield tier, inside[0]


def _weight(instance: Instance, level: Level) -> int:
    """Returns the weight of the level's lightest option, which may be more than its unit."""
    return min(
        (o.weight for o in instance.options if o.name in level.options), default=level.weight
    )


def level_figures(instance: Instance, solution: Solution) -> list[LevelFigures]:
    """The heaviest level first. A bound that the solution does not state comes from counting."""
    if not has_levels(instance):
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
        # Earlier releases gave the level of a fill the bound of its layout.
        stated = 0 if solution.is_fill else solution.level_bounds.get(name, 0)
        floor = max(floors[name], stated if stated <= count and verdict.valid else 0)
        figures.append(LevelFigures(name, weight, count, floor))
    counts = {each.name: each.value for each in figures}
    for at, each in enumerate(figures):
        claim = solution.conditional_bounds.get(each.name)
        # It says nothing of a line that has since been made worse on a heavier level.
        if claim and verdict.valid and each.lower_bound < claim.lower_bound <= each.value:
            is_met = all(counts.get(name, math.inf) <= n for name, n in claim.condition.items())
            figures[at] = each._replace(conditional=claim if is_met else None)
    return sorted(figures, key=lambda level: -level.weight)
