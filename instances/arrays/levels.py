"""The parts of an objective that a planner reads apart: tiers of options, and soft rules."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem, costly_options
from instances.model.instance import Instance
from instances.model.rules import Rule, soft_rules
from rcsp_runtime.arrays import Ints

_TIER_RATIO = 30  # a weight this much heavier than the next is never traded against it


class Level(NamedTuple):
    """The objective is the sum of each level's count times its `weight`.

    With weights far enough apart, that is a lexicographic objective.
    """

    name: str
    weight: int
    options: tuple[str, ...]  # none for a rule


def tier_starts(weights: Iterable[int]) -> list[int]:
    """The least weight in each tier, the heaviest tier first."""
    rising = [0, *sorted(set(map(int, weights)) - {0})]
    return [high for low, high in pairwise(rising) if high >= _TIER_RATIO * low][::-1]


def option_tiers(problem: Problem) -> list[Ints]:
    """The places of each tier's options, in the order of `levels`."""
    weights = problem.option_weight
    return [
        np.flatnonzero((least <= weights) & (weights < heavier))
        for heavier, least in pairwise([math.inf, *tier_starts(weights)])
    ]


def levels(instance: Instance) -> list[Level]:
    """The tiers of options from heavy to light, then the soft rules."""
    waiting = [instance.options[at] for at in costly_options(instance)]
    starts = tier_starts(each.weight for each in waiting)
    what = "excess" if instance.measure == "excess" else "overloads"
    ranks = ["high-priority ", "low-priority "] if len(starts) > 1 else [""]
    if len(starts) > len(ranks):
        ranks = [f"priority-{rank} " for rank in range(1, len(starts) + 1)]
    found = []
    for rank, least in zip(ranks, starts, strict=False):
        tier = [each for each in waiting if each.weight >= least]
        waiting = [each for each in waiting if each.weight < least]
        weight = math.gcd(*(each.weight for each in tier))
        is_plain = all(each.weight == weight for each in tier)
        name = f"{'' if is_plain else 'weighted '}{rank}{what}"
        found.append(Level(name, weight, tuple(each.name for each in tier)))
    return found + [Level(rule.words, rule.weight, ()) for rule in soft_rules(instance)]


class Tier(NamedTuple):
    """The options and soft rules whose weights are near enough to be traded against each other."""

    least: int  # of their weights
    options: tuple[int, ...]
    rules: tuple[Rule, ...]
    unit: int  # every cost is a multiple of it
    typical: int  # cost


def tiers(problem: Problem) -> list[Tier]:
    """The heaviest first."""
    starts = tier_starts([*problem.option_weight, *problem.rule_weights])
    return [
        tier_between(problem, least, most)
        for most, least in zip([math.inf, *starts], starts, strict=False)
    ]


def tier_between(problem: Problem, least: int, below: float = math.inf) -> Tier:
    """All that weighs so much."""
    weights = problem.option_weight.tolist()
    options = tuple(at for at, weight in enumerate(weights) if least <= weight < below)
    rules = tuple(r for r in problem.rules if not r.is_hard and least <= r.weight < below)
    own = [weights[at] for at in options]
    typical = max([rule.usual_cost for rule in rules] or own)
    return Tier(least, options, rules, math.gcd(*own, *(rule.weight for rule in rules)), typical)
