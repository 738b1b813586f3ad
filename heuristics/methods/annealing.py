"""One long anneal over the whole budget on each thread.

Where weights are far apart, as those of ranks are,
the heavier tiers are annealed first, each as a relaxation
that lacks the lighter ones. At the temperatures of a light tier no move may then worsen a heavy
one. The threads cool independently in legs, and report their best solution after each.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from heuristics import tuning
from heuristics.chain import Chain
from heuristics.kernel.cooling import HOT, WARM, heavy_tiers
from heuristics.kernel.state import Candidate
from heuristics.methods.local_search import Goal
from heuristics.methods.team import Team
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.budget import Budget
from rcsp_runtime.deadline import Deadline

SWEEPS_PER_ITERATION = 100
_CARS_SWEPT_PER_SECOND = 2_000_000  # the nominal pace, about that of a line without rules


class _Stage(NamedTuple):
    """A tier gets all of its share only if its last probe gains: most settle long before."""

    share: float  # of the budget that is left
    probes: tuple[float, ...] = ()  # shorter anneals that go first, as parts of the share
    if_settled: float = 0.0  # the part that follows probes without gain, in place of the rest


# With rules. A later level still gains by chance now and then, and that outweighs all lighter ones.
_TOP_LEVEL, _LATER_LEVEL = _Stage(0.25, (1 / 8, 1 / 4)), _Stage(0.75, (1 / 6,), 0.4)


def budget_of(deadline: Deadline, iterations: int | None, cars: int) -> Budget:
    """Returns the time until the deadline, or the sweeps of so many iterations."""
    sweeps = None if iterations is None else iterations * SWEEPS_PER_ITERATION
    return Budget(deadline, sweeps, _CARS_SWEPT_PER_SECOND / cars)


@dataclass
class Annealer:
    """Cools through a budget, whose work is counted in sweeps."""

    team: Team
    goal: Goal
    sweeps_done: float = 0.0
    is_trading: bool = False  # as in `Problem`

    def anneal(self, start: Ints, budget: Budget, warm: bool = False) -> Iterator[Candidate]:
        """Yield the best solution so far after each leg. A `warm` run keeps the start's shape."""
        problem, begin, left_open = self.team.problem, WARM if warm else HOT, 0
        problem = problem._replace(is_trading=True) if self.is_trading else problem
        for tier, (share, probes, if_settled) in _settled_first(problem, warm):
            own, parts = budget.share(share), [*probes, 1 - sum(probes)]
            while parts:
                costs = set()
                for best in self._cool(tier, start, own.part(parts.pop(0)), begin, left_open):
                    costs.add(best.cost)
                    if problem.rules:
                        yield Chain(problem, best.sequences, self.team.rngs[0]).best()
                start = best.sequences
                if len(parts) == 1 and len(costs) == 1:  # the last probe gained nothing
                    parts = [if_settled] if if_settled else []
            if problem.rules:  # a level ends at its own bound, whatever heavier ones left open
                left_open = int(best.cost) - self.goal(tier)
        yield from self._cool(problem, start, budget, begin)

    def _cool(
        self,
        problem: Problem,
        start: Ints,
        budget: Budget,
        begin: float,
        left_open: int = 0,
    ) -> Iterator[Candidate]:
        deadline, sweeps = budget.deadline, budget.spend()
        chains = self.team.each(partial(Chain, problem, start), self.team.rngs)
        best = chains[0].best()
        yield best
        legs = (
            deadline.left / tuning.Anneal.LEG_SECONDS
            if sweeps is None
            else sweeps / tuning.Anneal.LEG_SWEEPS
        )
        legs = min(max(math.ceil(legs), 1), tuning.Anneal.MOST_LEGS)
        marks = np.linspace(begin, 1, legs + 1)
        for leg in range(legs):
            goal = self.goal(problem) + left_open
            if best.cost <= goal or deadline.passed:
                return
            rngs = self.team.rngs  # a thread that joins goes on from where the first one is
            chains = chains[: len(rngs)] + [
                Chain(problem, chains[0].current().sequences, rng) for rng in rngs[len(chains) :]
            ]
            cool = partial(
                Chain.cool,
                progress=(marks[leg], marks[leg + 1]),
                sweeps=None if sweeps is None else sweeps / legs,
                goal=goal,
                deadline=deadline.share(1 / (legs - leg)) if sweeps is None else deadline,
            )
            self.sweeps_done += max(self.team.each(cool, chains))
            leader = min(chains, key=lambda chain: chain.best_cost)
            if leader.best_cost < best.cost:
                best = leader.best()
            yield best


def _settled_first(problem: Problem, warm: bool) -> list[tuple[Problem, _Stage]]:
    """The relaxations to anneal before the problem itself."""
    tiers = heavy_tiers(problem)
    if problem.rules:
        return [(tier, _LATER_LEVEL if at else _TOP_LEVEL) for at, tier in enumerate(tiers)]
    return (
        [] if warm else [(tier, _Stage(tuning.Anneal.HEAVY_SHARE / len(tiers))) for tier in tiers]
    )
