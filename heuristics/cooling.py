"""How much worse a move may be, from the start of a search to its end. Weights set the scale."""

from typing import NamedTuple

import numpy as np

from instances.problem import Problem

# Temperatures are in units of one violation: in all plans for HOT, in one plan for the others.
T = dict(hot=0.25, cold=0.07, coldm=0.25, fill=0.2, reheat=0.5, every=10, pilot=0.03, sweeps=2000)
_TIER_RATIO = 30  # an option this much heavier than the next is never traded against it


class Heat(NamedTuple):
    """A temperature for moves of the layout, and one for moves within a plan's fill."""

    layout: float
    fills: float


def heat_at(problem: Problem, progress: float) -> Heat:
    """Cool geometrically as `progress` goes from 0 to 1.

    Fills stay colder than the layout, so that a layout is judged by good fills.
    """
    if not (len(problem.q) and problem.plan_weight.any()):
        return Heat(0.0, 0.0)
    weights = np.unique(problem.option_weight)
    lightest_tier = weights[weights < min(_tier_starts(problem), default=np.inf)]
    plans = problem.plan_weight[problem.plan_weight > 0]
    hot = T["hot"] * plans.sum() * lightest_tier[-1]
    cold = T["cold"] * plans.sum()
    if (problem.demand[0] @ problem.special) > 0:
        cold = min(cold, T["coldm"] * plans.min())
    layout = hot * (cold * lightest_tier[0] / hot) ** progress
    return Heat(layout, layout * max(T["fill"], 1 / len(plans)))


def heavy_tiers(problem: Problem) -> list[Problem]:
    """Relaxations to settle first, the heaviest options alone to begin with."""
    return [
        problem.with_options(np.flatnonzero(problem.option_weight >= least))
        for least in reversed(_tier_starts(problem))
    ]


def _tier_starts(problem: Problem) -> list[int]:
    weights = np.unique(problem.option_weight)
    return list(weights[1:][weights[1:] >= _TIER_RATIO * weights[:-1]])
