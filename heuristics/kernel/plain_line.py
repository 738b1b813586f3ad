"""The ratios of a line: one plan's counts to sift moves by, and all plans to judge them by."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import count_line, plan_table
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.plan_table import PlanTable
from heuristics.kernel.walk import Walk
from instances.levels import tier_starts
from instances.problem import Problem
from rcsp_runtime.arrays import Ints

_WINDOWS_AT_ONCE = 16
_PLAN_DRAWS = 256
_LONGEST_IN_BYTES = 64  # so that a partner's distance fits one too
_WINDOWS_PER_LOOK = 32  # sifting looks whether any partner is left after about so many


class PlainLine(NamedTuple):
    """For the length of a sweep, one sampled plan stands in for all while moves are sifted."""

    counts: CountLine  # a lane for each option, with the weight of all plans together
    table: PlanTable
    plan_of: Ints  # [draw] each plan as often as its share of the weight
    ends_sum: Ints  # [option] as in the table, for sifting
    sampled: Ints  # [1] the plan in `counts`
    likely_gain: int  # what a move may gain in options that are not evaluated yet


def build(
    problem: Problem, sequences: Ints, walk: Walk, dtype: np.dtype | None = None
) -> PlainLine:
    """Gains are likely in the lightest tier alone: the heavier ones have been settled."""
    # Within a weight, the busiest stations go first: they rule out the most moves.
    use = problem.demand[0] @ problem.has * problem.q / np.maximum(problem.p, 1)
    use /= -(-problem.q // _WINDOWS_AT_ONCE)
    problem = problem.with_options(np.lexsort((-use, -problem.option_weight)))
    weights, so_far = problem.option_weight, problem.plan_weight.cumsum()
    heavy = min(tier_starts([*weights, *problem.rule_weights])[:-1], default=np.inf)
    lanes = np.column_stack([np.arange(len(weights)), 0 * weights, weights * so_far[-1]])
    exact = count_line.exact_type(problem)
    # A delta that overflows a byte misleads the sieve for once, and never the table.
    dtype = dtype or (np.dtype(np.int8) if problem.q.max(initial=0) <= _LONGEST_IN_BYTES else exact)
    counts = count_line.build(problem, sequences, lanes, dtype)
    return PlainLine(
        counts=counts,
        table=plan_table.build(problem, sequences, walk, exact),
        ends_sum=plan_table.ends_of_sums(weights, problem.q, _WINDOWS_PER_LOOK),
        plan_of=np.searchsorted(so_far, (np.arange(_PLAN_DRAWS) + 0.5) / _PLAN_DRAWS * so_far[-1]),
        sampled=np.zeros(1, np.int64),
        likely_gain=int(weights[weights < heavy].max(initial=0) * so_far[-1]),
    )
