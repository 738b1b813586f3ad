"""Evaluates and applies moves on a `RuledLine`: the cheap tests first."""

from heuristics.kernel import count_deltas, rule_calls, single_deltas
from heuristics.kernel.cars import class_at
from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Fan, Move, rearrange
from heuristics.kernel.rows import EVERY_PLAN, NEVER
from heuristics.kernel.ruled_line import RuledLine
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_bits, as_reals, bits_up_to, count_bits, item, store, zeros

_WINDOWS_PER_PARTNER = 4  # a vector gets through this many in the time that one partner takes alone


@inline
def recount(line: RuledLine, start: int, stop: int) -> int:
    """The objective, counted afresh."""
    cost, relief = count_deltas.recount(line.counts, start, stop), line.counts.relief
    for lane in range(len(relief)):
        relief[lane] = line.likely_gain if relief[lane] else 0
    cost += rule_calls.cost(line.rules, line.cars)
    return cost + line.penalty * rule_calls.breaches(line.rules, line.cars)


@inline
def sift(line: RuledLine, fan: Fan, plan: int, partners: int, threshold: int) -> tuple[int, int]:
    """Estimate a whole vector of partners, option by option, while enough are left for that to pay.

    Returns the partners that are left and the options done. The estimates go to `sieve.deltas`.
    """
    counts, sieve, done = line.counts, line.sieve, 0
    deltas = rule_calls.fan_deltas(line.rules, line.cars, fan, plan, as_reals(zeros(counts.before)))
    partners &= bits_up_to(deltas, threshold + line.likely_gain)
    while fan.kind != SHIFT and done < len(sieve.weight):
        lane = item(sieve.lane, plan, done)
        if count_bits(partners) * _WINDOWS_PER_PARTNER < item(counts.q, lane):
            break
        if fan.kind == INVERSION:
            windows = count_deltas.lane_inversions(counts, lane, fan.here, fan.there)
        else:
            windows = count_deltas.given_away(counts, lane, fan.here, fan.there)
            if as_bits(windows) & partners:
                windows = count_deltas.lane_swaps(counts, lane, fan.here, fan.there, windows)
        deltas += as_reals(windows) * item(sieve.weight, done)
        partners &= bits_up_to(deltas, threshold + item(counts.relief, lane))
        done += 1
    store(deltas, sieve.deltas, 0)
    return partners, done


@inline
def passes(line: RuledLine, move: Move, plan: int, sifted: int, allowance: int) -> bool:
    """Whether the move has a point, and the options that were not sifted keep the allowance."""
    layout, counts, sieve = line.cars.layout, line.counts, line.sieve
    one, other = item(layout, 0, move.first), item(layout, 0, move.stop - 1)
    is_regular_swap = move.kind == SWAP and (one | other) >= 0
    if is_regular_swap and item(line.likeness, one) == item(line.likeness, other):
        return False
    for option in range(sifted, len(sieve.weight)):
        lane = item(sieve.lane, plan, option)
        allowance -= single_deltas.lane_delta(counts, lane, move) * item(sieve.weight, option)
        if allowance + item(counts.relief, lane) < 0:
            return False
    return allowance >= 0


@inline
def holds_in_plan(line: RuledLine, move: Move, plan: int, threshold: int) -> bool:
    """Whether the move is feasible in this plan, and within the threshold if all were like it."""
    cars, sieve, change = line.cars, line.sieve, 0
    if len(cars.plan_weight) == 1:
        return True  # the exact delta is no dearer
    if _penalty(line, move, plan) == NEVER:
        return False
    for option in range(len(sieve.weight)):
        lane = item(sieve.lane, plan, option)
        change += single_deltas.lane_delta(line.counts, lane, move) * item(sieve.weight, option)
    by_rules = rule_calls.cost_delta(line.rules, cars, move, plan) / item(cars.plan_weight, plan)
    return line.penalty > 0 or change + by_rules * cars.all_weights <= threshold


@inline
def delta(line: RuledLine, move: Move, threshold: int) -> int:
    """What the move adds, exactly; or `NEVER` if it is too dear or infeasible."""
    counts = line.counts
    change = rule_calls.cost_delta(line.rules, line.cars, move, EVERY_PLAN)
    for lane in range(len(counts.q)):
        change += single_deltas.lane_delta(counts, lane, move) * item(counts.weight, lane)
    if change > threshold:
        return NEVER
    change += _penalty(line, move, EVERY_PLAN)
    # Restoring should disturb little, so there a move that gains nothing needs a threshold.
    return change if change + (line.penalty > 0) <= threshold else NEVER


@inline
def _penalty(line: RuledLine, move: Move, plan: int) -> int:
    breaches = rule_calls.breach_delta(line.rules, line.cars, move, plan)
    is_barred = breaches > (NEVER // 2 if line.penalty else 0)
    return NEVER if is_barred else breaches * line.penalty


@inline
def apply(line: RuledLine, move: Move) -> None:
    """Make the move in every plan."""
    rule_calls.apply(line.rules, line.cars, move, EVERY_PLAN)
    single_deltas.apply(line.counts, move)
    rearrange(line.cars.colours, move)
    rearrange(line.cars.layout, move)


@inline
def refill_deltas(line: RuledLine, here: int, there: int, change: Ints) -> None:
    """Add to `change[plan]` what it costs that plan to swap the cars in two slots."""
    count_deltas.refill_deltas(line.counts, here, there, change)
    cars, move = line.cars, Move(SWAP, here, here, there + 1)
    for plan in range(len(cars.plan_weight)):
        if class_at(cars, plan, here) != class_at(cars, plan, there):
            change[plan] += rule_calls.cost_delta(line.rules, cars, move, plan)
            change[plan] += _penalty(line, move, plan)


@inline
def apply_refills(line: RuledLine, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    count_deltas.apply_refills(line.counts, here, there, accepted)
    cars, colours = line.cars, line.cars.colours
    for plan in range(len(cars.plan_weight)):
        if accepted[plan]:
            rule_calls.apply(line.rules, cars, Move(SWAP, here, here, there + 1), plan)
            if plan < len(colours):
                colours[plan, here], colours[plan, there] = (
                    colours[plan, there],
                    colours[plan, here],
                )
