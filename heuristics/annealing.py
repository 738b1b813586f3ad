"""One long anneal over the whole budget, by threads that now and then follow their leader."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from heuristics.candidate import Candidate
from heuristics.cooling import T, heat_at, heavy_tiers
from heuristics.local_search import Goal
from heuristics.team import Team
from heuristics.walker import Walker
from instances.deadline import Deadline
from instances.problem import Ints, Problem

SWEEPS_PER_ITERATION = 100
_MOST_LEVELS = 100
_LEVEL_SECONDS = 0.005  # a shorter level would be mostly Python
_HEAVY_SHARE = 0.2  # of the budget, for all the heavy tiers together
_ENDLESS = 2**62


@dataclass
class Annealer:
    """Cools by the count of `sweeps` if it is given one, and by the clock if not."""

    team: Team
    goal: Goal
    sweeps_done: float = 0.0

    def anneal(
        self, start: Ints, deadline: Deadline, sweeps: int | None, warm: bool = False
    ) -> Iterator[Candidate]:
        """Yield the best solution so far after each level. A `warm` run keeps the start's shape."""
        tiers = [] if warm else heavy_tiers(self.team.problem)
        for tier in tiers:
            share = _HEAVY_SHARE / len(tiers)
            part = (deadline, int(sweeps * share)) if sweeps else (deadline.share(share), None)
            *_, (_, start) = self._cool(tier, start, *part, 0.0)
        yield from self._cool(self.team.problem, start, deadline, sweeps, T["reheat"] * warm)

    def _cool(
        self, problem: Problem, start: Ints, deadline: Deadline, sweeps: int | None, begin: float
    ) -> Iterator[Candidate]:
        walkers = self.team.each(partial(Walker, problem, start), self.team.rngs)
        best, goal, sweep = walkers[0].best(), self.goal(problem), walkers[0].sweep
        levels = int(np.clip(deadline.left / _LEVEL_SECONDS if sweeps is None else sweeps, 2, _MOST_LEVELS))
        steps = _ENDLESS if sweeps is None else min(sweeps * sweep // levels, _ENDLESS)
        yield best
        for level, progress in enumerate(np.linspace(begin, 1, levels)):
            if best.cost <= goal or deadline.passed:
                return
            if level and level % T["every"] == 0:
                walkers = self._follow_leader(problem, walkers)
            until = deadline.share(1 / (levels - level)) if sweeps is None else deadline
            run = partial(Walker.run, heat=heat_at(problem, progress), steps=steps, goal=goal, deadline=until)
            self.sweeps_done += max(self.team.each(run, walkers)) / max(sweep, 1)
            leader = min(walkers, key=lambda walker: walker.best_cost)
            if leader.best_cost < best.cost:
                best = leader.best()
            yield best

    def _follow_leader(self, problem: Problem, walkers: list[Walker]) -> list[Walker]:
        """The worse half of the walkers start again from where the better half stand."""
        ranked = sorted(walkers, key=lambda walker: walker.cost)
        for place in range(len(ranked) // 2):
            ranked[~place] = Walker(problem, ranked[place].current().sequences, self.team.rngs[place])
        return ranked
