"""The default local search of GRASP and VNS: a short anneal of the true objective."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heuristics.candidate import Candidate
from heuristics.cooling import T, heat_at, heavy_tiers
from heuristics.walker import Walker
from instances.deadline import Deadline
from instances.problem import Ints, Problem

Goal = Callable[[Problem], int]  # a cost at which to stop: no solution of the problem is cheaper

_LEVELS = 20
_FIRST_SWEEPS = 20  # they double with each iteration, so that any budget ends on a cold search


@dataclass(frozen=True)
class ShortAnneal:
    """It never looks at the clock to decide anything, so its iterations repeat exactly."""

    problem: Problem
    goal: Goal

    def __call__(
        self,
        sequences: Ints,
        iteration: int,
        from_scratch: bool,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> Candidate:
        """Cool from hot, or only from warm if the start has a shape that is worth keeping."""
        sweeps = min(_FIRST_SWEEPS << min(iteration, 32), T["sweeps"])
        tiers = heavy_tiers(self.problem) if from_scratch else []
        for problem in [*tiers, self.problem]:
            walker, goal = Walker(problem, sequences, rng), self.goal(problem)
            for progress in np.linspace(0 if from_scratch else T["reheat"], 1, _LEVELS):
                walker.run(heat_at(problem, progress), sweeps * walker.sweep // _LEVELS, goal, deadline)
            sequences = walker.best().sequences
        return Candidate(walker.best_cost, sequences)
