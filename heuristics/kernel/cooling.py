"""How much worse a move may be, from the start of a search to its end. Weights set the scale.

With W the plans' weights together, and w_max and w_min the heaviest and the lightest weight in the
lightest tier, the temperature falls geometrically

    from  hot * W * w_max  to  cold * W * w_min

`tuning.Cooling` has hot and cold. With fills, the last gains are single violations of single plans,
so it ends no higher than a quarter of the lightest plan's weight times w_min. It lingers where a
setup's batches take shape. Heavier tiers are settled before, and stay frozen.
"""

from typing import NamedTuple

import numpy as np

from heuristics import tuning
from instances.arrays.levels import tier_starts
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints

HOT, WARM = 0.0, 0.3  # where on the way from 0 to 1 a search begins; a warm one keeps its shape


class Temperature(NamedTuple):
    """A temperature for moves of the layout, and one for moves within a plan's fill."""

    layout: float
    fills: float


def temperatures(problem: Problem, progress: np.ndarray) -> list[Temperature]:
    """Cool geometrically as `progress` goes from 0 to 1, and slowly where batches take shape.

    Fills stay colder than the layout, so that a layout is judged by good fills.
    """
    plans, weights = problem.plan_weight[problem.plan_weight > 0], weights_of(problem)
    if not (len(plans) and len(weights)):
        return [Temperature(0.0, 0.0)] * len(progress)
    lightest_tier = weights[weights < min(tier_starts(weights)[:-1], default=np.inf)]
    hot, cold = tuning.Cooling.HOT_WITHOUT_FILLS, tuning.Cooling.COLD
    if problem.rule_weights:
        hot, cold = (
            tuning.Cooling.WITH_RULES
            if max(problem.rule_weights) in lightest_tier
            else tuning.Cooling.BELOW_RULES
        )
    if problem.has_walks and hot == tuning.Cooling.WITH_RULES[0]:
        hot, cold = tuning.Cooling.WITH_PATTERNS
    hot, cold = hot * plans.sum(), cold * plans.sum()
    if len(plans) > 1 and problem.demand[0] @ problem.special:
        hot = max(hot, tuning.Cooling.HOT_WITH_FILLS * plans.sum())
        cold = min(cold, tuning.Cooling.COLD_IN_ONE_PLAN * plans.min())
    hot, cold = hot * lightest_tier[-1], cold * lightest_tier[0]
    usual = max(
        (rule.usual_cost for rule in problem.rules if rule.weight in lightest_tier), default=0
    )
    band = [(at, unit * usual * plans.sum()) for at, unit in tuning.Cooling.BAND]
    band = [] if problem.has_walks else band
    marks, heats = zip(
        (0, hot), *(m for m in band if 2 * cold < m[1] < hot), (1, cold), strict=True
    )
    cooled = np.exp(np.interp(progress, marks, np.log(heats)))
    fill_share = max(
        tuning.Cooling.FILL_SHARE_WITH_RULES if usual else tuning.Cooling.FILL_SHARE, 1 / len(plans)
    )
    return [Temperature(each, each * fill_share) for each in cooled]


def weights_of(problem: Problem) -> Ints:
    """The distinct weights of the options and of the soft rules, rising, without 0."""
    return np.setdiff1d([*problem.option_weight, *problem.rule_weights], [0])


def heavy_tiers(problem: Problem) -> list[Problem]:
    """Relaxations to settle first, from the heaviest tier alone on. All keep the hard rules."""
    return [
        problem.with_options(np.flatnonzero(problem.option_weight >= least)).with_rules_from(least)
        for least in tier_starts(weights_of(problem))[:-1]
    ]
