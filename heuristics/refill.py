"""Searches that keep the layout and change only the fills."""

import numpy as np

from heuristics.candidate import Candidate
from heuristics.cooling import Heat
from heuristics.walker import Walker
from instances.deadline import Deadline
from instances.problem import Ints, Problem

_HOT, _COLD = 0.5, 0.08  # in units of one violation in one plan
_LEVELS = 20


def refill(
    problem: Problem, sequences: Ints, sweeps: int, rng: np.random.Generator, deadline: Deadline
) -> Candidate:
    """Anneal every plan's fill. Plan weights are ignored, as no plan affects another here."""
    problem = problem._replace(plan_weight=np.ones_like(problem.plan_weight))
    walker = Walker(problem, sequences, rng, keep_layout=True)
    weights = problem.option_weight if len(problem.q) else np.ones(1)
    for heat in [*np.geomspace(_HOT * weights.max(), _COLD * weights.min(), _LEVELS), 0.0]:
        walker.run(Heat(0.0, heat), sweeps * walker.sweep // _LEVELS, 0, deadline)
    return walker.best()
