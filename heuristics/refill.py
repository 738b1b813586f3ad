"""Searches that keep the layout and change only the fills."""

import numpy as np

from heuristics.kernel.candidate import Candidate
from heuristics.kernel.cooling import Heat
from heuristics.kernel.walker import Walker
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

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
