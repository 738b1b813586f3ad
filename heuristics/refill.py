"""Searches that keep the layout and change only the fills."""

import numpy as np

from heuristics.kernel.candidate import Candidate
from heuristics.kernel.cooling import Temperature, weights_of
from heuristics.walker import LEVELS, Walker
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_HOT, _COLD = 0.5, 0.08  # in units of one violation in one plan


def refill(
    problem: Problem,
    sequences: Ints,
    sweeps: int,
    rng: np.random.Generator,
    deadline: Deadline,
    frozen: int = 0,
) -> Candidate:
    """Anneal every plan's fill. Plan weights are ignored, as no plan affects another here."""
    problem = problem._replace(plan_weight=np.ones_like(problem.plan_weight))
    walker = Walker(problem, sequences, rng, fills_from=frozen)
    weights = weights_of(problem) if len(problem.q) or problem.rule_weights else np.ones(1)
    fills = [*np.geomspace(_HOT * weights.max(), _COLD * weights.min(), LEVELS), 0.0]
    schedule = [Temperature(0.0, each) for each in fills]
    walker.follow(schedule, sweeps * walker.sweep // LEVELS, 0, deadline)
    return walker.best()


def with_demands_met(problem: Problem, sequences: Ints) -> Ints:
    """In each plan, the last cars that are too many yield to those that are missing."""
    met = sequences.copy()
    for row, demand in zip(met, problem.demand, strict=True):
        lacking = demand - np.bincount(row, minlength=len(demand))
        extra = [
            np.flatnonzero(row == kind)[demand[kind] :] for kind in np.flatnonzero(lacking < 0)
        ]
        if extra:
            row[np.hstack(extra)] = np.repeat(np.arange(len(demand)), np.maximum(lacking, 0))
    return met
