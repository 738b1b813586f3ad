"""Bounds each plan alone, by flows over groups of options.

The options are split into groups whose product automaton is small enough. A plan costs at least the
sum of its groups' flow bounds, and the objective at least the weighted sum over the plans. If one
group holds all options and the line is short, each plan's exact minimum takes the flow's place.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from instances.arrays.levels import option_tiers
from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.flow import Flow
from rcsp_model.graphs.minimum import exact_minimum
from rcsp_model.graphs.product import product
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.deadline import Deadline


class _Group(NamedTuple):
    options: tuple[int, ...]
    automaton: Automaton
    demands: Ints  # [plan, kind]


def plan_bound(
    problem: Problem, best: Bound, automata: dict[int, Automaton], ceiling: Ints, deadline: Deadline
) -> Bound:
    """Raise `best`, except in plans where it meets `ceiling[plan]`, a known solution's cost."""
    floors, solved = best.by_option * problem.option_weight, dict[tuple[int, ...], Ints]()
    # Tiers go apart first, or heavy options that are already met would crowd out the light ones.
    tiers = [{at: automata[at] for at in automata if at in tier} for tier in option_tiers(problem)]
    rounds = [(tuning.Flow.GROUP_ARCS[0], tiers)] if len(tiers) > 1 else []
    for most_arcs, pools in rounds + [(most, [automata]) for most in tuning.Flow.GROUP_ARCS]:
        if np.all(best.by_plan >= ceiling):
            break
        groups = [each for pool in pools for each in _groups(problem, pool, most_arcs, deadline)]
        by_plan = floors.sum(axis=1)
        for at, group in enumerate(groups):
            known = floors[:, group.options].sum(axis=1)
            if group.options not in solved:
                time = deadline.share(1 / (len(groups) - at))
                solved[group.options] = _flow_bounds(group, problem.cars, known, ceiling, time)
            by_plan += solved[group.options] - known
        if groups and len(groups[0].options) == len(problem.q):
            best = best.raised_by_plan(problem, by_plan, "the flow bound")
            minima = _plan_minima(groups[0], best.by_plan < ceiling, deadline)
            return best.raised_by_plan(problem, minima, "each plan's own minimum")
        best = best.raised_by_plan(problem, by_plan, "the flow bound on groups of options")
    return best


def compile_flows() -> None:
    """Compile or load the kernels, on an automaton of one state."""
    one = np.ones((1, 1), np.int64)
    joined = product([Automaton(one - 1, one, one[0] - 1)], 1, Deadline())
    assert joined is not None
    group = _Group((), joined.automaton, one)
    _flow_bounds(group, 1, np.zeros(1, np.int64), one[0], Deadline())
    _plan_minima(group, one[0] > 0, Deadline())


def _groups(
    problem: Problem, automata: dict[int, Automaton], most_arcs: int, deadline: Deadline
) -> Iterator[_Group]:
    """Split the options greedily into groups whose product automaton is small enough."""
    built, waiting = problem.demand.any(axis=0), list(automata)
    while waiting and not deadline.passed:
        group = None
        for option in waiting:
            options = (*group.options, option) if group else (option,)
            kinds, kind_of = np.unique(problem.has[built][:, options], axis=0, return_inverse=True)
            parts = [
                automata[each].reading(flags, problem.option_weight[each])
                for each, flags in zip(options, kinds.T, strict=True)
            ]
            if joined := product(parts, most_arcs, deadline):
                demands = [np.bincount(kind_of.ravel(), demand[built]) for demand in problem.demand]
                group = _Group(options, joined.automaton, np.array(demands).astype(np.int64))
            elif deadline.passed:
                return
        if group is None:
            return
        yield group
        waiting = [option for option in waiting if option not in group.options]


def _flow_bounds(group: _Group, cars: int, known: Ints, ceiling: Ints, deadline: Deadline) -> Ints:
    """[plan] One plan's multipliers bound all plans, so even a short run lifts them all."""
    flow, bounds, dual = Flow(group.automaton, cars), known, deadline.share(tuning.Time.NEARLY_ALL)
    for plan in np.argsort(known - ceiling, kind="stable"):
        if not dual.passed and bounds[plan] < ceiling[plan]:
            multipliers = flow.multipliers(group.demands[plan], int(bounds[plan]), dual)
            if multipliers is not None:
                bounds = np.maximum(bounds, flow.certify(multipliers, group.demands, deadline))
    return bounds


def _plan_minima(group: _Group, wanted: Flags, deadline: Deadline) -> Ints:
    """[plan] exact where the plan is wanted and the line short enough, and 0 elsewhere."""
    minima = np.zeros(len(wanted), np.int64)
    for demand in np.unique(group.demands[wanted], axis=0):
        least = exact_minimum(group.automaton, demand, tuning.Minima.PLAN_WORK, deadline)
        minima[(group.demands == demand).all(axis=1)] = least or 0
    return minima
