"""GRASP: build a solution greedily with some chance in it, improve it, and start again."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from heuristics.construction import construct
from heuristics.kernel.state import Candidate
from heuristics.team import LocalSearch, Team
from rcsp_runtime.arrays import Ints


def grasp(
    team: Team, local_search: LocalSearch, initial: Ints | None, alpha: float
) -> Iterator[Candidate]:
    """Yield each iteration's result. An initial solution takes the first construction's place."""

    def randomised_greedy(rng: np.random.Generator) -> Ints:
        return construct(team.problem, alpha, rng, team.deadline)

    if initial is not None:
        yield team.improve(lambda _: initial, local_search, 0, from_scratch=False)
    for iteration in count(int(initial is not None)):
        yield team.improve(randomised_greedy, local_search, iteration, from_scratch=True)
