"""Prices moves by the options and the rules, with the cheap tests first.

A move's delta is what it adds in the options, plus what it adds in the soft rules, plus `penalty`
times the breaches that it adds. Without a penalty, a move that adds a breach is barred.

1. `sift` estimates a group of 32 moves in the sampled plan: the rules that can price a vector of
   moves first, and then option by option while enough moves are left for a vector to pay.
2. `passes` takes one of those that are left through the remaining options, in the same plan.
3. `delta` prices it exactly: in all plans, and with all rules. The patterns come last.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import count_deltas, counts, plain_evaluator, rule_calls, sift_deltas, tuning
from heuristics.kernel import line as padded_line
from heuristics.kernel.block_moves import BlockMoves
from heuristics.kernel.car_moves import CarMoves
from heuristics.kernel.line import PaddedLine, class_at
from heuristics.kernel.move import (
    EVERY_PLAN,
    EXCHANGE,
    INVERSION,
    NEVER,
    Move,
    MoveGroup,
    rearrange,
    rearrange_row,
    swap_of,
)
from heuristics.kernel.padding import WIDEST
from heuristics.kernel.plain_evaluator import PlainEvaluator
from heuristics.kernel.state import ChainState
from heuristics.kernel.table_deltas import exchange_delta, mirror_delta
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.dispatch import Group
from rcsp_runtime.jit.simd import (
    as_bits,
    as_reals,
    bits_up_to,
    count_bits,
    item,
    load,
    store,
    zeros,
)


class RuledEvaluator(NamedTuple):
    """Without a `penalty`, the line starts within the hard rules and no move leaves them."""

    options: PlainEvaluator
    line: PaddedLine
    rules: Group
    penalty: int  # for each breach
    swap_key: Ints  # [1, index] equal where swapping two cars would change nothing
    estimates: Reals  # [partner] what sifting found that a move adds
    added: Ints  # [option, partner] what it adds in the sampled plan, before the weight
    unsifted_gain: int  # what a move may gain in rules that sifting does not see
    skips_idle: bool  # whether sifting drops the exchanges of blocks with like ends
    moves: CarMoves | BlockMoves  # a kernel holds the code of one


def build(
    problem: Problem,
    line: Ints,
    state: ChainState,
    rules: Group,
    traits: list[Ints],
    unsifted_gain: int,
    penalty: int,
    moves: CarMoves | BlockMoves,
) -> RuledEvaluator:
    """Returns an evaluator whose counts are exact, since with one plan they alone judge a move."""
    dtype, layout = counts.exact_type(problem), state.layout
    _, key_of = np.unique(np.column_stack([problem.has, *traits]), axis=0, return_inverse=True)
    return RuledEvaluator(
        options=plain_evaluator.build(problem, line, state, dtype),
        line=padded_line.build(problem, line, layout, state.fills, dtype, not penalty),
        rules=rules,
        penalty=penalty,
        swap_key=np.where(layout < 0, layout, key_of.ravel()[layout.clip(0)]).astype(dtype),
        estimates=np.zeros(WIDEST, np.float32),
        added=np.zeros((len(problem.q), WIDEST), dtype),
        unsifted_gain=unsifted_gain * int(problem.plan_weight.sum()),
        skips_idle=problem.has_walks,
        moves=moves,
    )


@inline
def recount(evaluator: RuledEvaluator, start: int, stop: int) -> int:
    """The objective and the penalties, counted afresh."""
    cost = plain_evaluator.recount(evaluator.options, start, stop)
    cost += rule_calls.cost(evaluator.rules, evaluator.line)
    return cost + evaluator.penalty * rule_calls.breaches(evaluator.rules, evaluator.line)


@inline
def sift(
    evaluator: RuledEvaluator, group: MoveGroup, partners: int, threshold: int
) -> tuple[int, int]:
    """Returns the partners that are left and the options done. Stores `estimates` and `added`."""
    options, sampled, row = evaluator.options, evaluator.options.counts, 0
    if group.operator != EXCHANGE:
        # With like ends, a swap does nothing, and an inversion is the same as a shorter one.
        last = group.there - 1 if group.operator == INVERSION else group.there
        keys = load(evaluator.swap_key, 0, last)
        partners &= as_bits(keys != item(evaluator.swap_key, 0, group.here))
    elif evaluator.skips_idle:
        partners &= _with_unlike_ends(evaluator.swap_key, group)
    plan, nothing = item(options.sampled, 0), as_reals(zeros(sampled.before))
    deltas = rule_calls.sift_deltas(evaluator.rules, evaluator.line, group, plan, nothing)
    partners &= bits_up_to(deltas, threshold + options.likely_gain)
    while group.operator != EXCHANGE and row < len(sampled.q):
        if count_bits(partners) * tuning.WINDOWS_PER_PARTNER < item(sampled.q, row):
            break
        if group.operator == INVERSION:
            added = sift_deltas.inversions(sampled, row, group.here, group.there)
        else:
            added = sift_deltas.given_away(sampled, row, group.here, group.there)
            if as_bits(added) & partners:  # else it is 0 for them all, and so is what they add
                added = sift_deltas.swaps(sampled, row, group.here, group.there, added)
        store(added, evaluator.added, row, 0)
        deltas += as_reals(added) * item(sampled.weight, row)
        partners &= bits_up_to(deltas, threshold + item(options.later_gain, row))
        row += 1
    store(deltas, evaluator.estimates, 0)
    return partners, row


@inline
def _with_unlike_ends(keys: Ints, group: MoveGroup) -> int:
    """Most other exchanges do nothing, or the same as one that is drawn elsewhere."""
    _, here, cars, there, partner_cars = group
    first = load(keys, 0, there) != item(keys, 0, here)
    last = load(keys, 0, there + partner_cars - 1) != item(keys, 0, here + cars - 1)
    return as_bits(first | last) if partner_cars in (0, cars) else -1


@inline
def passes(
    evaluator: RuledEvaluator, move: Move, partner: int, sifted: int, threshold: int
) -> bool:
    """Go on with the options that were not sifted, for this one of the group's moves."""
    sampled, allowance = evaluator.options.counts, threshold - int(evaluator.estimates[partner])
    for row in range(sifted, len(sampled.q)):
        added = evaluator.added[row, partner] = count_deltas.row_delta(sampled, row, move)
        allowance -= added * item(sampled.weight, row)
        if allowance + item(evaluator.options.later_gain, row) < 0:
            return False
    return allowance >= 0


@inline
def delta(
    evaluator: RuledEvaluator, move: Move, partner: int, threshold: int, sifting_threshold: int
) -> int:
    """What a move that `passes` adds, exactly; or `NEVER` if it is too dear or infeasible.

    Rules are asked plan by plan, so the sampled plan may refuse first.
    """
    line, plan = evaluator.line, item(evaluator.options.sampled, 0)
    if len(line.plan_weight) > 1 and _penalty(evaluator, move, plan) == NEVER:
        return NEVER
    change = _in_options(evaluator, move, partner)
    slack = sifting_threshold - threshold if rule_calls.usual_gain(evaluator.rules, line) else 0
    has_rows_by_plan = len(line.values) > len(line.value_of)
    if has_rows_by_plan and line.stays_feasible:
        in_plan = rule_calls.cost_delta(evaluator.rules, line, move, plan)
        estimate = change + in_plan / item(line.plan_weight, plan) * line.all_weights
        if estimate > threshold + slack + evaluator.options.likely_gain:
            return NEVER
    change += rule_calls.cost_delta(evaluator.rules, line, move, EVERY_PLAN)
    if change > threshold + slack:
        return NEVER
    change += _penalty(evaluator, move, EVERY_PLAN)
    if change < NEVER // 2:
        change += _in_patterns(evaluator, move, EVERY_PLAN, threshold - change, slack)
    # Restoring should disturb little, so there a move that gains nothing needs a threshold.
    return change if change < threshold or (change == threshold and line.stays_feasible) else NEVER


@inline
def _in_options(evaluator: RuledEvaluator, move: Move, partner: int) -> int:
    sampled, table, change = evaluator.options.counts, evaluator.options.table, 0
    if len(evaluator.line.plan_weight) > 1:
        if move.operator == EXCHANGE:
            return exchange_delta(table, move)
        return mirror_delta(table, move)
    for row in range(len(sampled.q)):
        change += item(evaluator.added, row, partner) * item(sampled.weight, row)
    return change


@inline
def _in_patterns(
    evaluator: RuledEvaluator, move: Move, plan: int, allowance: int, slack: int
) -> int:
    rules, penalty = evaluator.rules, evaluator.penalty
    return rule_calls.walk_delta(rules, evaluator.line, move, plan, allowance, slack, penalty)


@inline
def _penalty(evaluator: RuledEvaluator, move: Move, plan: int) -> int:
    breaches = rule_calls.breach_delta(evaluator.rules, evaluator.line, move, plan)
    is_barred = breaches > (0 if evaluator.line.stays_feasible else NEVER // 2)
    return NEVER if is_barred else breaches * evaluator.penalty


@inline
def apply(evaluator: RuledEvaluator, move: Move) -> None:
    """Make the move in every plan."""
    rule_calls.apply(evaluator.rules, evaluator.line, move, EVERY_PLAN)
    counts.apply(evaluator.options.counts, move, EVERY_PLAN)
    rearrange(evaluator.options.table.cell, move)
    rearrange(evaluator.line.values, move)
    rearrange(evaluator.line.layout, move)
    rearrange(evaluator.swap_key, move)


@inline
def refill_deltas(evaluator: RuledEvaluator, here: int, there: int, change: Ints) -> None:
    """Set `change[plan]` to what it costs that plan to swap the cars in two slots."""
    plain_evaluator.refill_deltas(evaluator.options, here, there, change)
    line, move = evaluator.line, swap_of(here, there)
    for plan in range(len(line.plan_weight)):
        if class_at(line, plan, here) != class_at(line, plan, there):
            change[plan] += rule_calls.cost_delta(evaluator.rules, line, move, plan)
            change[plan] += _penalty(evaluator, move, plan)
            change[plan] += _in_patterns(evaluator, move, plan, NEVER // 4, 0)


@inline
def apply_refills(evaluator: RuledEvaluator, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    plain_evaluator.apply_refills(evaluator.options, here, there, accepted)
    line, move = evaluator.line, swap_of(here, there)
    for plan in range(len(line.plan_weight)):
        if accepted[plan]:
            rule_calls.apply(evaluator.rules, line, move, plan)
            for setup in range(len(line.value_of)):
                row = item(line.first_row, setup) + plan
                if row < item(line.first_row, setup + 1):
                    rearrange_row(line.values, row, move)
