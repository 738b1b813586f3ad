"""Searches that keep the layout and change only the fills."""

import numpy as np

from heuristics import tuning
from heuristics.chain import LEVELS, Chain
from heuristics.kernel.cooling import Temperature, weights_of
from heuristics.kernel.state import Candidate
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

NONE_PINNED = np.zeros(0, np.int64)


def refill(
    problem: Problem,
    sequences: Ints,
    sweeps: int,
    rng: np.random.Generator,
    deadline: Deadline,
    pinned: Ints = NONE_PINNED,
) -> Candidate:
    """Anneal the fills at all but the `pinned` places. No plan affects another, so all weigh 1."""
    problem = problem._replace(plan_weight=np.ones_like(problem.plan_weight))
    chain = Chain(problem, sequences, rng, pinned)
    weights = weights_of(problem) if len(problem.q) or problem.rule_weights else np.ones(1)
    fills = [
        *np.geomspace(
            tuning.Cooling.REFILL_HOT * weights.max(),
            tuning.Cooling.REFILL_COLD * weights.min(),
            LEVELS,
        ),
        0.0,
    ]
    schedule = [Temperature(0.0, each) for each in fills]
    chain.follow(schedule, sweeps * chain.sweep // LEVELS, 0, deadline)
    return chain.best()


def with_demands_met(problem: Problem, sequences: Ints, pinned: Ints = NONE_PINNED) -> Ints:
    """In each plan, the cars that are too many yield to those that are missing.

    The last ones yield, and those at the `pinned` places only if there are no others.
    """
    met, pinned_first = (
        sequences.copy(),
        np.append(pinned, np.delete(np.arange(problem.cars), pinned)),
    )
    for row, demand in zip(met, problem.demand, strict=True):
        lacking = demand - np.bincount(row, minlength=len(demand))
        extra = [
            pinned_first[row[pinned_first] == car_class][demand[car_class] :]
            for car_class in np.flatnonzero(lacking < 0)
        ]
        if extra:
            row[np.hstack(extra)] = np.repeat(np.arange(len(demand)), np.maximum(lacking, 0))
    return met
