"""Tries one target cost after another, upwards from the bound.

For each, the arcs that would cost more are deleted, and CP-SAT searches those that are left. If it
finds no sequence, the bound rises above the target. If it finds one, the best cost falls to it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_model.bounds.fixing.network import network_of
from rcsp_model.bounds.fixing.reduced_costs import narrowed, usable_arcs
from rcsp_model.bounds.flow import Flow
from rcsp_model.graphs.automaton import option_automaton
from rcsp_model.graphs.product import product
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


class Step(NamedTuple):
    """A proven bound, and perhaps a sequence. Both are for the whole objective."""

    bound: int
    sequences: Ints | None


def fixing_steps(
    problem: Problem, lower: int, upper: int, deadline: Deadline, threads: int, seed: int
) -> Iterator[Step]:
    """Narrow the gap of a problem with one plan. Yields nothing if the problem is too large."""
    classes = np.flatnonzero(problem.demand[0])
    if lower >= upper or (automaton := _whole_automaton(problem, classes, deadline)) is None:
        return
    demand, weight = problem.demand[0, classes], int(problem.plan_weight[0])
    multipliers = Flow(automaton, problem.cars).multipliers(demand, -1, deadline)
    multipliers = np.zeros(len(demand) + 1) if multipliers is None else np.append(multipliers, 0)
    whole, unit = network_of(automaton, demand), int(np.gcd.reduce(problem.option_weight))
    lower, upper = -(-lower // (weight * unit)), upper // (weight * unit)
    while lower < upper and not deadline.passed:
        target = lower + (upper - lower) // tuning.Fixing.STRIDE
        network, kinds = narrowed(whole, multipliers, target * unit, deadline), list[int]()
        if len(network.arcs.cost) > tuning.Fixing.MOST_ARCS or deadline.passed:
            if target == lower:
                return
            upper = target
            continue
        if len(network.arcs.cost):
            from rcsp_model.bounds.fixing.round_trip import round_trip  # slow to import

            if (trip := round_trip(network, target * unit, deadline, threads, seed)) is None:
                return
            kinds = trip
        lower, upper = (lower, target) if kinds else (target + 1, upper)
        yield Step(lower * weight * unit, classes[kinds][None] if kinds else None)


def compile_fixing() -> None:
    """Compile or load the kernel, on an automaton of one state."""
    zero = np.zeros((1, 1), np.int64)
    usable_arcs(network_of(Automaton(zero, zero, zero[0]), zero[0] + 1), np.zeros(2), 0)


def _whole_automaton(problem: Problem, classes: Ints, deadline: Deadline) -> Automaton | None:
    parts = []
    for option, weight in enumerate(problem.option_weight):
        if (automaton := option_automaton(problem, option, deadline)) is None:
            return None
        parts.append(automaton.reading(problem.has[classes, option], weight))
    most_arcs = (
        min(tuning.Fixing.MOST_STEPS, tuning.Fixing.MOST_CELLS * len(classes)) // problem.cars
    )
    joined = product(parts, most_arcs, deadline)
    return joined and joined.automaton
