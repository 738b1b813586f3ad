"""Running counts, colours and due positions together."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import count_line
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.ruled import dues, paint
from instances.levels import tier_starts
from instances.problem import Problem
from rcsp_runtime.arrays import Ints

_MARKED_LANES = 63


class RuledLine(NamedTuple):
    """No move of it breaks a hard rule."""

    counts: CountLine
    colours: paint.Colours
    dues: dues.Dues
    marks: Ints  # [class] a bit for each of the first lanes in which it has the option
    likeness: Ints  # [class] equal where swapping two cars would change nothing
    hope: int  # what a move may gain in lanes that are not priced yet


def build(problem: Problem, sequences: Ints, is_mending: bool) -> RuledLine:
    """Gains are hoped for in the lightest tier alone: the heavier ones have been settled."""
    lanes, weights = count_line.lanes_of(problem), problem.option_weight
    marked = problem.has[:, lanes[:_MARKED_LANES, 0]].astype(np.int64)
    colour = problem.colour * bool(problem.paint_weight or is_mending)
    traits = np.column_stack([problem.has, colour, problem.earliest, problem.latest])
    heavy = min(tier_starts([*weights, problem.paint_weight])[:-1], default=np.inf)
    return RuledLine(
        counts=count_line.build(problem, sequences, lanes),
        colours=paint.build(problem, sequences, is_mending),
        dues=dues.build(problem),
        marks=(marked << np.arange(marked.shape[1])).sum(axis=1),
        likeness=np.unique(traits, axis=0, return_inverse=True)[1].ravel(),
        hope=int(weights[weights < heavy].max(initial=0) * problem.plan_weight.sum()),
    )
