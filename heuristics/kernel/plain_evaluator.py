"""Prices moves by the options alone, in two stages: sift many in one plan, judge a few in all.

Sifting takes a group of moves through the options in turn, on the running counts of one sampled
plan. With W the plans' weights together, it estimates that a move adds

    W * sum over the options so far of:  option_weight * (what it adds in the sampled plan)

and drops the move once that exceeds the threshold by more than the other options might give back.
Judging then prices a move that is left exactly, on the table of all plans. So sifting may miss an
acceptable move, but it never falsifies a cost.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import counts, plan_table, sift_deltas, table_deltas, tuning
from heuristics.kernel.counts import RunningCounts
from heuristics.kernel.move import INVERSION, MoveGroup
from heuristics.kernel.plan_table import PlanTable
from heuristics.kernel.state import ChainState
from instances.arrays.levels import tier_starts
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.chance import below
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import as_bits, as_reals, bits_up_to, filled, item, zeros

_WINDOWS_AT_ONCE = 16
_PLAN_DRAWS = 256
_LONGEST_IN_BYTES = 64  # so that a partner's distance fits one too


class PlainEvaluator(NamedTuple):
    """For the length of a sweep, one sampled plan stands in for all while moves are sifted."""

    counts: RunningCounts  # a row for each option, with the weight of all plans together
    table: PlanTable
    plan_of: Ints  # [draw] each plan as often as its share of the weight
    ends_sum: Ints  # [option] 1 where sifting looks at its estimates
    later_gain: Ints  # [option] what a move is likely to gain at most in the options after it
    sampled: Ints  # [1] the plan in `counts`
    likely_gain: int  # ... if any of those is violated: one violation of the lightest tier


def build(
    problem: Problem, line: Ints, state: ChainState, dtype: np.dtype | None = None
) -> PlainEvaluator:
    """Gains are likely in the lightest tier alone: the heavier ones have been settled."""
    # Within a weight, the busiest stations go first: they rule out the most moves.
    use = problem.demand[0] @ problem.has * problem.q / np.maximum(problem.p, 1)
    use /= np.ceil(problem.q / _WINDOWS_AT_ONCE)
    problem = problem.with_options(np.lexsort((-use, -problem.option_weight)))
    weights, so_far = problem.option_weight, problem.plan_weight.cumsum()
    heavy = min(tier_starts([*weights, *problem.rule_weights])[:-1], default=np.inf)
    options, first_plan = np.arange(len(weights)), np.zeros_like(weights)
    rows = np.column_stack([options, first_plan, weights * so_far[-1]])
    exact = counts.exact_type(problem)
    # A delta that overflows a byte misleads the sifting for once, and never the table.
    dtype = dtype or (np.dtype(np.int8) if problem.q.max(initial=0) <= _LONGEST_IN_BYTES else exact)
    return PlainEvaluator(
        counts=counts.build(problem, line, rows, dtype),
        table=plan_table.build(problem, line, state, exact),
        plan_of=np.searchsorted(so_far, (np.arange(_PLAN_DRAWS) + 0.5) / _PLAN_DRAWS * so_far[-1]),
        ends_sum=plan_table.ends_of_sums(weights, problem.q, tuning.WINDOWS_PER_LOOK),
        later_gain=np.zeros_like(weights),
        sampled=np.zeros(1, np.int64),
        likely_gain=int(weights[weights < heavy].max(initial=0) * so_far[-1]),
    )


@inline
def recount(evaluator: PlainEvaluator, start: int, stop: int) -> int:
    """The objective, counted afresh. Also renews `later_gain`: only what is violated can gain."""
    table, cost = evaluator.table, 0
    for option in range(len(table.q) - 1, -1, -1):
        evaluator.later_gain[option] = evaluator.likely_gain if cost else 0
        cost += table_deltas.violations(table, option, start, stop) * table.weight[option]
    return cost


@inline
def sample_plan(evaluator: PlainEvaluator, state: ChainState) -> None:
    """Draw a plan, and count it up. Refills have left the last one's counts behind."""
    if state.plans > 1:
        table, before = evaluator.table, evaluator.counts.before
        plan = item(evaluator.plan_of, below(state.chance, len(evaluator.plan_of)))
        evaluator.sampled[0] = plan
        for option in range(len(before)):
            cars = 0
            for index in range(before.shape[1]):
                before[option, index] = cars
                cars += item(table.flags, option, item(table.cell, 0, index) + plan)


@inline
def sift(evaluator: PlainEvaluator, group: MoveGroup, partners: int, threshold: int) -> int:
    """Of the partners, a bit for each, those with which the move seems within the threshold."""
    sampled, added = evaluator.counts, zeros(evaluator.counts.before)
    estimates = as_reals(added)
    changes_options = filled(added, 1 if group.operator == INVERSION else 0)
    for row in range(len(sampled.q)):
        if group.operator == INVERSION:
            added += sift_deltas.inversions(sampled, row, group.here, group.there)
        else:
            given = sift_deltas.given_away(sampled, row, group.here, group.there)
            changes_options |= given
            added += sift_deltas.swaps(sampled, row, group.here, group.there, given)
        if item(evaluator.ends_sum, row):
            estimates += as_reals(added) * item(sampled.weight, row)
            added = filled(added, 0)
            partners &= bits_up_to(estimates, threshold + item(evaluator.later_gain, row))
            if not partners:
                break
    return partners & as_bits(changes_options)


@inline
def refill_deltas(evaluator: PlainEvaluator, here: int, there: int, change: Ints) -> None:
    """Set `change[plan]` to what it costs that plan to swap the cars in two slots."""
    table_deltas.refill_deltas(evaluator.table, here, there, change)


@inline
def apply_refills(evaluator: PlainEvaluator, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    table_deltas.apply_refills(evaluator.table, here, there, accepted)
