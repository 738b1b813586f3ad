"""Proven lower bounds on the objective: per option first, then flows over groups of options."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from instances.problem import Problem
from rcsp_model.bounds.automaton import Automaton, option_automaton, product
from rcsp_model.bounds.counting import counting_floor
from rcsp_model.bounds.flow import Flow
from rcsp_model.bounds.minimum import exact_minimum
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_GROUP_ARCS = (200_000, 3_000_000)  # each round groups the options up to this size
_OPTION_WORK, _PLAN_WORK = 100_000_000, 3_000_000_000  # arcs visited for one exact minimum
_OPTION_SHARE = 0.5  # of the time, at most, for the options taken alone
_PRICING_SHARE = 0.85  # of the time left; the rest certifies the prices


@dataclass(frozen=True)
class Bound:
    """Lower bounds. Each of the parts holds for its plan taken alone, before the plan's weight."""

    by_option: Ints  # [plan, option] before the option's weight too
    by_plan: Ints  # [plan]
    value: int
    proof: str


class _Group(NamedTuple):
    options: tuple[int, ...]
    automaton: Automaton
    demands: Ints  # [plan, kind]


def counting_bound(problem: Problem) -> Bound:
    """The bound that takes no time."""
    floors = np.zeros((len(problem.demand), len(problem.q)), np.int64)
    for option in range(len(problem.q)):
        floors[:, option] = counting_floor(problem, option)
    by_plan = floors @ problem.option_weight
    value = int(by_plan @ problem.plan_weight)
    return Bound(
        floors, by_plan, value, "counting cars per option" if value else "no cost is below 0"
    )


def option_bound(problem: Problem, deadline: Deadline) -> tuple[Bound, dict[int, Automaton]]:
    """The bound from each option alone, and the automata of those that have one, by urgency."""
    counted, automata = counting_bound(problem), {}
    floors, wanted = counted.by_option.copy(), problem.demand @ problem.has
    for option in _by_urgency(problem):
        if not deadline.passed and (automaton := option_automaton(problem, option, deadline)):
            automata[option] = automaton
    for option, automaton in automata.items():
        for cars in np.unique(wanted[:, option])[::-1]:
            least = exact_minimum(
                automaton, np.array([problem.cars - cars, cars]), _OPTION_WORK, deadline
            )
            if not least:
                break  # out of reach, or 0, and then fewer cars cost nothing either
            plans = wanted[:, option] == cars
            floors[plans, option] = np.maximum(floors[plans, option], least)
    best = Bound(floors, counted.by_plan, counted.value, counted.proof)
    return _raised(
        problem, best, floors @ problem.option_weight, "each option's own minimum"
    ), automata


def lower_bound(problem: Problem, deadline: Deadline, upper: Ints | None = None) -> Bound:
    """The best bound found by the deadline. `upper[plan]`, a known solution's cost, saves work."""
    best, automata = option_bound(problem, deadline.share(_OPTION_SHARE))
    ceiling = np.full(len(problem.demand), 2**62) if upper is None else upper
    floors, solved = best.by_option * problem.option_weight, dict[tuple[int, ...], Ints]()
    for most_arcs in _GROUP_ARCS:
        if np.all(best.by_plan >= ceiling):
            break
        groups = list(_groups(problem, automata, most_arcs, deadline))
        by_plan = floors.sum(axis=1)
        for at, group in enumerate(groups):
            known = floors[:, group.options].sum(axis=1)
            if group.options not in solved:
                time = deadline.share(1 / (len(groups) - at))
                solved[group.options] = _flow_bounds(group, problem.cars, known, ceiling, time)
            by_plan += solved[group.options] - known
        if groups and len(groups[0].options) == len(problem.q):
            best = _raised(problem, best, by_plan, "the flow bound")
            minima = _plan_minima(groups[0], best.by_plan < ceiling, deadline)
            return _raised(problem, best, minima, "each plan's own minimum")
        best = _raised(problem, best, by_plan, "the flow bound on groups of options")
    return best


def compile_bounds() -> None:
    """Compile or load the kernels, on an automaton of one state."""
    one = np.ones((1, 1), np.int64)
    group = _Group((), Automaton(np.zeros((1, 1), np.uint32), one, np.zeros(1, np.int64)), one)
    _flow_bounds(group, 1, np.zeros(1, np.int64), one[0], Deadline())
    _plan_minima(group, one[0], Deadline())


def _raised(problem: Problem, bound: Bound, by_plan: Ints, proof: str) -> Bound:
    """The better of the two in each plan."""
    if np.all(by_plan <= bound.by_plan):
        return bound
    by_plan = np.maximum(by_plan, bound.by_plan)
    return Bound(bound.by_option, by_plan, int(by_plan @ problem.plan_weight), proof)


def _by_urgency(problem: Problem) -> list[int]:
    """Heavy options first, then the busiest: those gain most from sharing a group."""
    use = (problem.demand @ problem.has).mean(axis=0) * problem.q / np.maximum(problem.p, 1)
    return list(map(int, np.lexsort((-use, -problem.option_weight))))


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
            parts, weights = [automata[each] for each in options], problem.option_weight[[*options]]
            if automaton := product(parts, weights, kinds, most_arcs, deadline):
                demands = [np.bincount(kind_of.ravel(), demand[built]) for demand in problem.demand]
                group = _Group(options, automaton, np.array(demands).astype(np.int64))
            elif deadline.passed:
                return
        if group is None:
            return
        yield group
        waiting = [option for option in waiting if option not in group.options]


def _flow_bounds(group: _Group, cars: int, known: Ints, ceiling: Ints, deadline: Deadline) -> Ints:
    """[plan] One plan's prices bound all plans, so even a short run lifts every one of them."""
    flow, bounds, pricing = Flow(group.automaton, cars), known, deadline.share(_PRICING_SHARE)
    for plan in np.argsort(known - ceiling, kind="stable"):
        if not pricing.passed and bounds[plan] < ceiling[plan]:
            prices = flow.prices(group.demands[plan], int(bounds[plan]), pricing)
            if prices is not None:
                bounds = np.maximum(bounds, flow.certify(prices, group.demands, deadline))
    return bounds


def _plan_minima(group: _Group, wanted: Ints, deadline: Deadline) -> Ints:
    """[plan] exact where the plan is wanted and the line short enough, and 0 elsewhere."""
    minima = np.zeros(len(wanted), np.int64)
    for demand in np.unique(group.demands[wanted > 0], axis=0):
        least = exact_minimum(group.automaton, demand, _PLAN_WORK, deadline)
        minima[(group.demands == demand).all(axis=1)] = least or 0
    return minima
