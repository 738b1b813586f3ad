"""Running counts, and the rules."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import cars, count_line
from heuristics.kernel.cars import Cars
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.rows import WIDEST
from heuristics.kernel.rule_calls import Rules
from heuristics.kernel.walk import Walk
from instances.levels import tier_starts
from instances.problem import Problem
from rcsp_runtime.arrays import Ints

_WINDOWS_AT_ONCE = 16


class RuledLine(NamedTuple):
    """Without a `penalty`, it starts within the hard rules and no move leaves them."""

    counts: CountLine
    cars: Cars
    rules: Rules
    penalty: int  # for each breach
    deltas: Ints  # [partner] see `ruled_deltas.sift`
    likeness: Ints  # [class] equal where swapping two cars would change nothing
    likely_gain: int  # what a move may gain in lanes that are not evaluated yet
    unsifted_gain: int  # ... and in rules that are evaluated last
    aims_at_batches: bool


def build(
    problem: Problem,
    sequences: Ints,
    walk: Walk,
    rules: Rules,
    traits: list[Ints],
    unsifted_gain: int,
    penalty: int,
) -> RuledLine:
    """Gains are likely in the lightest tier alone: the heavier ones have been settled."""
    lanes, weights = count_line.lanes_of(problem), problem.option_weight
    # Within a weight, the busiest stations go first: they rule out the most moves.
    use = problem.demand[0] @ problem.has * problem.q / np.maximum(problem.p, 1)
    use /= -(-problem.q // _WINDOWS_AT_ONCE)
    lanes = lanes[np.lexsort((-use[lanes[:, 0]], -weights[lanes[:, 0]]))]
    heavy = min(tier_starts([*weights, *problem.rule_weights])[:-1], default=np.inf)
    counts, alike = count_line.build(problem, sequences, lanes), [problem.has, *traits]
    return RuledLine(
        counts=counts,
        cars=cars.build(problem, sequences, walk.layout, walk.fills, counts.before.dtype),
        rules=rules,
        penalty=penalty,
        deltas=np.zeros(WIDEST, np.float32),
        likeness=np.unique(np.column_stack(alike), axis=0, return_inverse=True)[1].ravel(),
        likely_gain=int(weights[weights < heavy].max(initial=0) * problem.plan_weight.sum()),
        unsifted_gain=unsifted_gain * int(problem.plan_weight.sum()),
        aims_at_batches=bool(problem.rule_weights and problem.colour.any()),
    )
