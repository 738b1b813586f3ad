"""GRASP: build a solution greedily with some chance in it, improve it, and start again."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from heuristics.construct.greedy import Greedy
from heuristics.kernel.state import Candidate
from heuristics.methods.team import LocalSearch, Team
from rcsp_runtime.arrays import Ints


def grasp(
    team: Team, greedy: Greedy, local_search: LocalSearch, initial: Ints | None, alpha: float
) -> Iterator[Candidate]:
    """Yield each iteration's result. An initial solution takes the first construction's place."""
    if initial is not None:
        yield team.improve(lambda _: initial, local_search, 0, from_scratch=False)
    for iteration in count(int(initial is not None)):
        start = partial(greedy.randomised, alpha, iteration, deadline=team.deadline)
        yield team.improve(start, local_search, iteration, not greedy.has_many_kinds)
