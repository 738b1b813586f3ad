"""Running counts, colours and due positions together."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import count_line
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.rows import WIDEST
from heuristics.kernel.ruled import dues, paint
from instances.levels import tier_starts
from instances.problem import Problem
from rcsp_runtime.arrays import Ints

_WINDOWS_AT_ONCE = 16


class RuledLine(NamedTuple):
    """No move of it breaks a hard rule."""

    counts: CountLine
    colours: paint.Colours
    dues: dues.Dues
    deltas: Ints  # [partner] see `deltas.sift`
    likeness: Ints  # [class] equal where swapping two cars would change nothing
    likely_gain: int  # what a move may gain in lanes that are not evaluated yet


def build(problem: Problem, sequences: Ints, is_restoring: bool) -> RuledLine:
    """Gains are likely in the lightest tier alone: the heavier ones have been settled."""
    lanes, weights = count_line.lanes_of(problem), problem.option_weight
    # Within a weight, the busiest stations go first: they rule out the most moves.
    use = problem.demand[0] @ problem.has * problem.q / np.maximum(problem.p, 1)
    use /= -(-problem.q // _WINDOWS_AT_ONCE)
    lanes = lanes[np.lexsort((-use[lanes[:, 0]], -weights[lanes[:, 0]]))]
    colour = problem.colour * bool(problem.paint_weight or is_restoring)
    traits = np.column_stack([problem.has, colour, problem.earliest, problem.latest])
    heavy = min(tier_starts([*weights, problem.paint_weight])[:-1], default=np.inf)
    counts = count_line.build(problem, sequences, lanes)
    return RuledLine(
        counts=counts,
        colours=paint.build(problem, sequences, counts.before.dtype, is_restoring),
        dues=dues.build(problem),
        deltas=np.zeros(WIDEST, np.float32),
        likeness=np.unique(traits, axis=0, return_inverse=True)[1].ravel(),
        likely_gain=int(weights[weights < heavy].max(initial=0) * problem.plan_weight.sum()),
    )
