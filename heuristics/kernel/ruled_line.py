"""Running counts, and the rules."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import cars, count_line
from heuristics.kernel.cars import Cars
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.rows import EVERY_PLAN, WIDEST
from heuristics.kernel.rule_calls import Rules
from heuristics.kernel.walk import Walk
from instances.levels import tier_starts
from instances.problem import Problem
from rcsp_runtime.arrays import Ints

_WINDOWS_AT_ONCE = 16
PLAN_DRAWS = 256


class Sieve(NamedTuple):
    """One plan stands in for all while moves are sifted, so each option has one lane here."""

    lane: Ints  # [plan, option] in the order of `counts`
    weight: Ints  # [option] for all plans together
    plan_of: Ints  # [draw] each plan as often as its share of the weight
    deltas: Ints  # [partner] scratch


class RuledLine(NamedTuple):
    """Without a `penalty`, it starts within the hard rules and no move leaves them."""

    counts: CountLine
    cars: Cars
    rules: Rules
    penalty: int  # for each breach
    sieve: Sieve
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
    lanes = lanes[
        np.lexsort((-use[lanes[:, 0]], -weights[lanes[:, 0]]))
    ]  # an option's stay together
    heavy = min(tier_starts([*weights, *problem.rule_weights])[:-1], default=np.inf)
    counts, alike = count_line.build(problem, sequences, lanes), [problem.has, *traits]
    return RuledLine(
        counts=counts,
        cars=cars.build(problem, sequences, walk.layout, walk.fills, counts.before.dtype),
        rules=rules,
        penalty=penalty,
        sieve=_sieve(problem, lanes),
        likeness=np.unique(np.column_stack(alike), axis=0, return_inverse=True)[1].ravel(),
        likely_gain=int(weights[weights < heavy].max(initial=0) * problem.plan_weight.sum()),
        unsifted_gain=unsifted_gain * int(problem.plan_weight.sum()),
        aims_at_batches=bool(problem.rule_weights and problem.colour.any()),
    )


def _sieve(problem: Problem, lanes: Ints) -> Sieve:
    first, plans = np.flatnonzero(lanes[:, 1] <= 0), np.arange(len(problem.plan_weight))
    so_far = problem.plan_weight.cumsum()
    shares = (np.arange(PLAN_DRAWS) + 0.5) / PLAN_DRAWS * so_far[-1]
    return Sieve(
        lane=first + plans[:, None] * (lanes[first, 1] != EVERY_PLAN),
        weight=problem.option_weight[lanes[first, 0]] * so_far[-1],
        plan_of=np.searchsorted(so_far, shares),
        deltas=np.zeros(WIDEST, np.float32),
    )
