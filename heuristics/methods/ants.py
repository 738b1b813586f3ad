"""Ant colony search, after Solnon's for car sequencing, with our local search after each ant.

`trails[a, b]` says how good it has been for the layout symbol b to follow a. After each iteration

    trails[a, b] = (1 - evaporation) * trails[a, b] + evaporation * (the share of b's that follow a)

in the best layout so far, held between two limits. `construction.py` says how an ant uses them.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from heuristics import tuning
from heuristics.construct.greedy import Greedy
from heuristics.construct.utilisation import symbols
from heuristics.kernel.state import Candidate
from heuristics.methods.team import LocalSearch, Team
from rcsp_runtime.arrays import Ints, Reals


def ant_colony(
    team: Team,
    greedy: Greedy,
    local_search: LocalSearch,
    initial: Ints | None,
    evaporation: float = tuning.Ants.EVAPORATION,
) -> Iterator[Candidate]:
    """Yield the best solution after each iteration, in which every thread is one ant.

    Without evaporation the trails stay level.
    """
    symbol = symbols(team.problem)
    trails = np.full((symbol.max() + 1,) * 2, tuning.Ants.MOST_TRAIL, np.float32)

    def ant(iteration: int) -> Callable[[np.random.Generator], Ints]:
        return partial(greedy.along, trails, iteration, deadline=team.deadline)

    start = ant(0) if initial is None else lambda _: initial
    best = found = team.improve(start, local_search, 0, from_scratch=initial is None)
    for iteration in count(1):
        best = found if found.cost <= best.cost else best
        yield best
        trails *= 1 - evaporation
        _deposit(trails, symbol[best.sequences[0]], evaporation)
        found = team.improve(ant(iteration), local_search, iteration, from_scratch=False)


def _deposit(trails: Reals, layout: Ints, amount: float) -> None:
    """Each pair gains by how often its second symbol follows the first, of all its uses."""
    first, second = layout[:-1], layout[1:]
    np.add.at(trails, (first, second), amount / np.bincount(layout)[second])
    np.clip(trails, tuning.Ants.LEAST_TRAIL, tuning.Ants.MOST_TRAIL, out=trails)
