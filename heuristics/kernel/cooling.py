"""How much worse a move may be, from the start of a search to its end. Weights set the scale."""

from typing import NamedTuple

import numpy as np

from instances.problem import Problem

HOT, WARM = 0.0, 0.3  # where on the way from 0 to 1 a search begins; a warm one keeps its shape

# Temperatures, in units of the cost of one violation in all plans together.
_HOT_WITHOUT_FILLS, _HOT_WITH_FILLS, _COLD = 0.17, 0.25, 0.09
_COLD_IN_ONE_PLAN = 0.25  # with fills, the last gains are single violations of single plans
_FILL_SHARE = 0.2  # of the layout's temperature
_TIER_RATIO = 30  # an option this much heavier than the next is never traded against it


class Heat(NamedTuple):
    """A temperature for moves of the layout, and one for moves within a plan's fill."""

    layout: float
    fills: float


def heats(problem: Problem, progress: np.ndarray) -> list[Heat]:
    """Cool geometrically as `progress` goes from 0 to 1.

    Fills stay colder than the layout, so that a layout is judged by good fills.
    """
    plans, weights = problem.plan_weight[problem.plan_weight > 0], np.unique(problem.option_weight)
    if not (len(plans) and len(weights)):
        return [Heat(0.0, 0.0)] * len(progress)
    hot, cold = _HOT_WITHOUT_FILLS * plans.sum(), _COLD * plans.sum()
    if len(plans) > 1 and problem.demand[0] @ problem.special:
        hot, cold = _HOT_WITH_FILLS * plans.sum(), min(cold, _COLD_IN_ONE_PLAN * plans.min())
    lightest_tier = weights[weights < min(_tier_starts(problem), default=np.inf)]
    hot, cold = hot * lightest_tier[-1], cold * lightest_tier[0]
    fill_share = max(_FILL_SHARE, 1 / len(plans))
    return [Heat(each, each * fill_share) for each in hot * (cold / hot) ** progress]


def heavy_tiers(problem: Problem) -> list[Problem]:
    """Relaxations to settle first, the heaviest options alone to begin with."""
    return [
        problem.with_options(np.flatnonzero(problem.option_weight >= least))
        for least in reversed(_tier_starts(problem))
    ]


def _tier_starts(problem: Problem) -> list[int]:
    weights = np.unique(problem.option_weight)
    return list(weights[1:][weights[1:] >= _TIER_RATIO * weights[:-1]])
