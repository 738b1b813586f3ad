"""How much worse a move may be, from the start of a search to its end. Weights set the scale.

With W the plans' weights together, and w_max and w_min the heaviest and the lightest weight in the
lightest tier, the temperature falls geometrically from about 0.2 W w_max to about 0.09 W w_min. It
lingers where a setup's batches take shape. Heavier tiers are settled before, and stay frozen.
"""

from typing import NamedTuple

import numpy as np

from instances.arrays.levels import tier_starts
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints

HOT, WARM = 0.0, 0.3  # where on the way from 0 to 1 a search begins; a warm one keeps its shape

# Temperatures, in units of the cost of one violation in all plans together. Below 0.12 no move may
# add one, and a single plan does best with a long time on that plateau.
_HOT_WITHOUT_FILLS, _HOT_WITH_FILLS, _COLD = 0.128, 0.2, 0.09
_WITH_RULES, _BELOW_RULES = (0.22, 0.07), (0.5, 0.08)  # hot and cold, by the tier being settled
_COLD_IN_ONE_PLAN = 0.25  # with fills, the last gains are single violations of single plans
_FILL_SHARE, _FILL_SHARE_WITH_RULES = 0.2, 0.1  # of the layout's temperature
# Where batches take shape: how far on the way, and the temperature in units of a rule's usual cost.
_BAND = (0.15, 0.42), (0.92, 0.1)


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
    hot, cold = _HOT_WITHOUT_FILLS, _COLD
    if problem.rule_weights:
        hot, cold = _WITH_RULES if max(problem.rule_weights) in lightest_tier else _BELOW_RULES
    hot, cold = hot * plans.sum(), cold * plans.sum()
    if len(plans) > 1 and problem.demand[0] @ problem.special:
        hot = max(hot, _HOT_WITH_FILLS * plans.sum())
        cold = min(cold, _COLD_IN_ONE_PLAN * plans.min())
    hot, cold = hot * lightest_tier[-1], cold * lightest_tier[0]
    usual = max(
        (rule.usual_cost for rule in problem.rules if rule.weight in lightest_tier), default=0
    )
    band = [(at, unit * usual * plans.sum()) for at, unit in _BAND]
    marks, heats = zip(
        (0, hot), *(m for m in band if 2 * cold < m[1] < hot), (1, cold), strict=True
    )
    cooled = np.exp(np.interp(progress, marks, np.log(heats)))
    fill_share = max(_FILL_SHARE_WITH_RULES if usual else _FILL_SHARE, 1 / len(plans))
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
