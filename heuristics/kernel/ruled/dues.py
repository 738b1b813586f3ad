"""Due positions under a move."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.move import SWAP, Move, source
from heuristics.kernel.rows import margin
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline


class Dues(NamedTuple):
    """The indices between which each class's cars may stand. Empty if all may stand anywhere."""

    earliest: Ints  # [class]
    latest: Ints


def build(problem: Problem) -> Dues:
    """In the indices of the padded rows."""
    if not problem.has_dues:
        return Dues(np.zeros(0, np.int64), np.zeros(0, np.int64))
    return Dues(problem.earliest + margin(problem), problem.latest + margin(problem))


@inline
def allow(dues: Dues, layout: Ints, move: Move) -> bool:
    """Whether every car that moves stays in time."""
    if not len(dues.earliest):
        return True
    step = move.stop - 1 - move.first if move.kind == SWAP else 1
    for index in range(move.first, move.stop, step):
        car = layout[0, source(move, index)]
        if car >= 0 and not dues.earliest[car] <= index <= dues.latest[car]:
            return False
    return True
