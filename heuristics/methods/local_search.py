"""The default local search of GRASP and VNS: a short anneal of the true objective."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heuristics import tuning
from heuristics.chain import Chain
from heuristics.construct.greedy import Greedy
from heuristics.feasibility.escalation import restored
from heuristics.kernel.cooling import HOT, WARM, heavy_tiers
from heuristics.kernel.state import Candidate
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

Goal = Callable[[Problem], int]  # a cost at which to stop: no solution of the problem is cheaper


@dataclass(frozen=True)
class ShortAnneal:
    """A short anneal that never looks at the clock to decide, so its iterations repeat exactly."""

    problem: Problem
    goal: Goal
    greedy: Greedy
    feasible: Ints | None = None  # a solution to fall back on, if the problem has hard rules

    def __call__(
        self,
        sequences: Ints,
        iteration: int,
        from_scratch: bool,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> Candidate:
        """Cool from hot, or from lower down if the start has a shape that is worth keeping."""
        # The beam's starts know much, so many mild anneals beat a few long ones.
        follows_beam = self.greedy.looks_ahead
        most = (
            tuning.ShortAnneals.MOST_SWEEPS_AFTER_BEAM
            if follows_beam
            else tuning.ShortAnneals.MOST_SWEEPS
        )
        sweeps = min(
            tuning.ShortAnneals.FIRST_SWEEPS * 2 ** min(iteration, most.bit_length()), most
        )
        if self.feasible is not None:
            sequences, is_feasible = restored(self.problem, sequences, rng, deadline)
            sequences = sequences if is_feasible else self.feasible
        tiers = heavy_tiers(self.problem) if from_scratch or self.problem.rules else []
        begin = HOT if from_scratch else WARM if follows_beam else tuning.ShortAnneals.NEARLY_HOT
        for problem in [*tiers, self.problem]:
            chain = Chain(problem, sequences, rng)
            chain.cool((begin, 1), sweeps, self.goal(problem), deadline)
            sequences = chain.best().sequences
        return Candidate(chain.best_cost, sequences)
