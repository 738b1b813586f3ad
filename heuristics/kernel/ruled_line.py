"""The ratios, and the rules."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import cars, count_line, plain_line
from heuristics.kernel.cars import Cars
from heuristics.kernel.plain_line import PlainLine
from heuristics.kernel.rows import WIDEST
from heuristics.kernel.rule_calls import Rules
from heuristics.kernel.walk import Walk
from instances.problem import Problem
from rcsp_runtime.arrays import Ints, Reals


class RuledLine(NamedTuple):
    """Without a `penalty`, it starts within the hard rules and no move leaves them."""

    ratios: PlainLine
    cars: Cars
    rules: Rules
    penalty: int  # for each breach
    likeness: Ints  # [1, index] equal where swapping two cars would change nothing
    estimates: Reals  # [partner] what sifting found that a move adds
    added: Ints  # [option, partner] what it adds in the sampled plan, before the weight
    unsifted_gain: int  # what a move may gain in rules that are evaluated last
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
    """Its counts are wide enough to be exact, since with one plan they alone judge a move."""
    dtype, alike = count_line.exact_type(problem), np.column_stack([problem.has, *traits])
    likeness, layout = np.unique(alike, axis=0, return_inverse=True)[1].ravel(), walk.layout
    return RuledLine(
        ratios=plain_line.build(problem, sequences, walk, dtype),
        cars=cars.build(problem, sequences, walk.layout, walk.fills, dtype),
        rules=rules,
        penalty=penalty,
        likeness=np.where(layout < 0, layout, likeness[layout.clip(0)]).astype(dtype),
        estimates=np.zeros(WIDEST, np.float32),
        added=np.zeros((len(problem.q), WIDEST), dtype),
        unsifted_gain=unsifted_gain * int(problem.plan_weight.sum()),
        aims_at_batches=bool(problem.rule_weights and problem.colour.any()),
    )
