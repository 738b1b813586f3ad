"""Is it the ever larger shake that holds the published VNS back on hard instances?"""

from functools import partial

import rcsp
from heuristics.construct.greedy import Greedy
from heuristics.methods.published.descent import PublishedDescent
from heuristics.methods.team import Team
from heuristics.methods.vns import shake, vns
from instances.arrays.problem import to_problem
from rcsp_runtime.deadline import Deadline
from validation.catalogue import PANEL, groups

ITERATIONS = 100


def fitness_with_small_shakes(name: str) -> float:
    """The published VNS with seed 0, except that every shake is one insertion."""
    problem = to_problem(rcsp.benchmark(name))
    descent = PublishedDescent(problem, rcsp.Protocol(), 0)
    with Team(problem, Deadline(), threads=1, seed=0) as team:
        best = next(vns(team, Greedy(team.problem), descent, None))
        for k in range(1, ITERATIONS):
            result = team.improve(partial(shake, best.sequences, 1), descent, k, from_scratch=False)
            best = min(best, result, key=lambda candidate: candidate.cost)
    return best.cost


if __name__ == "__main__":
    for each in PANEL:
        if each in groups()["hard"]:
            print(each, f"{fitness_with_small_shakes(each):.2f}", flush=True)
