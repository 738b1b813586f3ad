"""Proven lower bounds on the objective: per option first, then flows over groups of options."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from instances.deadline import Deadline
from instances.problem import Ints, Problem
from rcsp_model.automaton import Automaton, option_automaton, product
from rcsp_model.floors import counting_floor, exact_floor
from rcsp_model.flow import Flow

_GROUP_ARCS = (200_000, 3_000_000)  # each round groups the options up to this size
_PRICING_SHARE = 0.85  # of the time left; the rest certifies the prices


@dataclass(frozen=True)
class Bound:
    """Lower bounds before plan weights. Each holds for its plan taken alone."""

    by_option: Ints  # [plan, option] before option weights too
    by_plan: Ints  # [plan]
    value: int
    proof: str


def counting_bound(problem: Problem) -> Bound:
    """The bound that takes no time."""
    return _from_floors(problem, _counting_floors(problem), "counting cars per option")


def lower_bound(problem: Problem, deadline: Deadline, upper: Ints | None = None) -> Bound:
    """The best bound found by the deadline. `upper[plan]`, a known solution's cost, saves work."""
    floors, automata = _counting_floors(problem), {}
    for option in _by_urgency(problem):
        if not deadline.passed and (automaton := option_automaton(problem, option)):
            automata[option] = automaton
            if (exact := exact_floor(problem, option, automaton)) is not None:
                floors[:, option] = np.maximum(floors[:, option], exact)
    best = _from_floors(problem, floors, "each option's own minimum")
    weighted, solved = floors * problem.option_weight, dict[tuple[int, ...], Ints]()
    for most_arcs in _GROUP_ARCS:
        if upper is not None and np.all(best.by_plan >= upper):
            break
        groups = list(_groups(problem, automata, most_arcs, deadline))
        by_plan = weighted.sum(axis=1)
        for at, (group, automaton, demands) in enumerate(groups):
            known = weighted[:, group].sum(axis=1)
            if group not in solved:
                flow, time = Flow(automaton, problem.cars), deadline.share(1 / (len(groups) - at))
                solved[group] = _flow_bounds(flow, demands, known, upper, time)
            by_plan += solved[group] - known
        if np.any(by_plan > best.by_plan):
            by_plan = np.maximum(by_plan, best.by_plan)
            whole = len(groups[0][0]) == len(problem.q)
            proof = "the flow bound" if whole else "the flow bound on groups of options"
            best = Bound(floors, by_plan, int(by_plan @ problem.plan_weight), proof)
    return best


def _counting_floors(problem: Problem) -> Ints:
    floors = np.zeros((len(problem.demand), len(problem.q)), np.int64)
    for option in range(len(problem.q)):
        floors[:, option] = counting_floor(problem, option)
    return floors


def _from_floors(problem: Problem, floors: Ints, proof: str) -> Bound:
    by_plan = floors @ problem.option_weight
    value = int(by_plan @ problem.plan_weight)
    return Bound(floors, by_plan, value, proof if value else "no cost is below zero")


def _by_urgency(problem: Problem) -> list[int]:
    """Heavy options first, then the busiest: those gain most from sharing a group."""
    use = (problem.demand @ problem.has).mean(axis=0) * problem.q / np.maximum(problem.p, 1)
    return list(map(int, np.lexsort((-use, -problem.option_weight))))


def _groups(
    problem: Problem, automata: dict[int, Automaton], most_arcs: int, deadline: Deadline
) -> Iterator[tuple[tuple[int, ...], Automaton, Ints]]:
    """Split the options greedily. Yields each group, its product and its demands [plan, kind]."""
    built = problem.demand.any(axis=0)
    waiting = list(automata)
    while waiting and not deadline.passed:
        group: list[int] = []
        states, found = 1, None
        for option in waiting:
            if deadline.passed:
                break
            trial = [*group, option]
            kinds, kind_of = np.unique(problem.has[built][:, trial], axis=0, return_inverse=True)
            if states * len(kinds) > most_arcs:
                continue
            parts = [automata[each] for each in trial]
            if automaton := product(parts, problem.option_weight[trial], kinds, most_arcs, deadline):
                group, states, found = trial, len(automaton.final), (automaton, kind_of.ravel())
        if found is None:
            return
        automaton, kind_of = found
        demands = [np.bincount(kind_of, demand[built]) for demand in problem.demand]
        yield tuple(group), automaton, np.array(demands).astype(np.int64)
        waiting = [option for option in waiting if option not in group]


def _flow_bounds(flow: Flow, demands: Ints, known: Ints, upper: Ints | None, deadline: Deadline) -> Ints:
    """[plan] One plan's prices bound all plans, so even a short run lifts every one of them."""
    bounds, pricing = known.copy(), deadline.share(_PRICING_SHARE)
    for plan in range(len(demands)) if upper is None else np.argsort(known - upper, kind="stable"):
        if pricing.passed or (upper is not None and bounds[plan] >= upper[plan]):
            continue
        prices = flow.prices(demands[plan], int(bounds[plan]), pricing)
        if prices is not None:
            bounds = np.maximum(bounds, flow.certify(prices, demands, deadline))
    return bounds
