"""VNS: build one solution greedily, then shake the best ever harder and improve it again."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from heuristics.construct.greedy import Greedy
from heuristics.kernel.operators import insert
from heuristics.kernel.state import Candidate
from heuristics.methods.team import LocalSearch, Team
from rcsp_runtime.arrays import Ints


def vns(
    team: Team, greedy: Greedy, local_search: LocalSearch, initial: Ints | None
) -> Iterator[Candidate]:
    """Yield the best solution after each iteration. An initial one takes the greedy one's place."""

    def start(rng: np.random.Generator) -> Ints:
        return greedy.best(rng, team.deadline) if initial is None else initial

    best = team.improve(start, local_search, 0, from_scratch=initial is None)
    for k in count(1):
        yield best
        result = team.improve(
            partial(shake, best.sequences, k), local_search, k, from_scratch=False
        )
        if result.cost < best.cost:
            best = result


def shake(sequences: Ints, k: int, rng: np.random.Generator) -> Ints:
    """Make k random insertions, the same in every plan."""
    order = np.arange(sequences.shape[1])
    for source, target in rng.integers(len(order), size=(k, 2)).tolist():
        insert(order, source, target)
    return sequences[:, order]
