"""Lower bounds on the mean and on the worst of all orders.

They hold for the layouts that fill every order. One that does not has a mean and a worst case over
fewer orders, which may well be lower.

No weighted mean of orders' costs is above the worst of them. So any bound on an instance with some
orders as its plans, divided by their weights, bounds the worst case.

For the mean, the orders are split into groups. Each group may have a layout of its own, so the
groups' bounds add up. A group that is not reached in time adds 0.
"""

from collections.abc import Sequence

import numpy as np

from instances import limits
from instances.arrays.problem import Problem, to_names, to_problem
from instances.fleet.mixes import all_mixes, demands_of, ranges_of
from instances.model.instance import Instance
from instances.model.solution import Solution
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Run
from rcsp.solver.settings import Settings
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.combined import compile_bounds, lower_bound
from rcsp_model.bounds.counting import counting_bound
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_MOST_LISTED, _MOST_GROUPS_BEYOND_COUNTING = 2_000_000, 4


def on_worst(weighted: Sequence[Instance], deadline: Deadline, fraction: float) -> int:
    """The best bound that any of these instances gives, in a fraction of the time that is left."""
    best, share = 0, 1 - (1 - fraction) ** (1 / len(weighted))
    for each in weighted:
        problem = to_problem(each)
        found = _bound(problem, deadline, share)
        best = max(best, -(-found.value // int(problem.plan_weight.sum())), found.by_plan.max())
    return int(best)


def on_mean(instance: Instance, deadline: Deadline, fraction: float) -> float:
    """0 where the orders are too many to list."""
    if (mixes := all_mixes(ranges_of(instance), _MOST_LISTED)) is None:
        return 0.0
    size = max(1, min(limits.PLANS, limits.PLAN_POSITIONS // instance.cars))
    groups = [mixes[first : first + size] for first in range(0, len(mixes), size)]
    counted = to_problem(instance)
    time, total = deadline.share(fraction, PARAMETERS.untimed_bound_seconds), 0
    for group in groups:
        demand = demands_of(instance, group)
        if len(groups) <= _MOST_GROUPS_BEYOND_COUNTING:
            share = 1 - (1 - fraction) ** (1 / len(groups))
            total += _bound(to_problem(instance, demand), deadline, share).value
        elif not time.passed:
            weights = np.ones(len(group), np.int64)
            total += counting_bound(counted._replace(demand=demand, plan_weight=weights)).value
    return total / len(mixes)


def bounded(instance: Instance, rows: Ints, settings: Settings, deadline: Deadline) -> Solution:
    """The lines as a solution, with the bound on its objective that the time left gives."""
    run = Run(instance, settings, deadline)
    run.iterations = settings.rounds or 0
    run.offer_named(to_names(instance, rows))
    if not run.finished:
        run.bound = _bound(run.first_rank, deadline, 1.0)
        run.offer_bound(run.bound.value, run.bound.proof)
    return run.conclude(rows)


def _bound(problem: Problem, deadline: Deadline, fraction: float) -> Bound:
    with deadline.paused():
        compile_bounds(problem)
    is_timed = np.isfinite(deadline.seconds)
    return lower_bound(
        problem,
        deadline.share(fraction, np.inf if is_timed else PARAMETERS.untimed_bound_seconds / 3),
    )
