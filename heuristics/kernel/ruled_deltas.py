"""Evaluates and applies moves on a `RuledLine`: the cheap tests first."""

from heuristics.kernel import count_deltas, plain_deltas, rule_calls, single_deltas, table_deltas
from heuristics.kernel.cars import class_at
from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Fan, Move, rearrange
from heuristics.kernel.rows import EVERY_PLAN, NEVER
from heuristics.kernel.ruled_line import RuledLine
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_bits, as_reals, bits_up_to, count_bits, item, load, store, zeros

_WINDOWS_PER_PARTNER = 4  # a vector gets through this many in the time that one partner takes alone


@inline
def recount(line: RuledLine, start: int, stop: int) -> int:
    """The objective, counted afresh."""
    cost = plain_deltas.recount(line.ratios, start, stop)
    cost += rule_calls.cost(line.rules, line.cars)
    return cost + line.penalty * rule_calls.breaches(line.rules, line.cars)


@inline
def sift(line: RuledLine, fan: Fan, partners: int, threshold: int) -> tuple[int, int]:
    """Estimate a whole vector of partners, option by option, while enough are left for that to pay.

    Returns the partners that are left and the options done, and stores `estimates` and `added`.
    """
    counts, plan, lane = line.ratios.counts, item(line.ratios.sampled, 0), 0
    if fan.kind != SHIFT:  # with like ends, a swap does nothing, and an inversion is a shorter one
        last = load(line.likeness, 0, fan.there - (fan.kind == INVERSION))
        partners &= as_bits(last != item(line.likeness, 0, fan.here))
    deltas = rule_calls.fan_deltas(line.rules, line.cars, fan, plan, as_reals(zeros(counts.before)))
    partners &= bits_up_to(deltas, threshold + line.ratios.likely_gain)
    while fan.kind != SHIFT and lane < len(counts.q):
        if count_bits(partners) * _WINDOWS_PER_PARTNER < item(counts.q, lane):
            break
        if fan.kind == INVERSION:
            windows = count_deltas.lane_inversions(counts, lane, fan.here, fan.there)
        else:
            windows = count_deltas.given_away(counts, lane, fan.here, fan.there)
            if as_bits(windows) & partners:
                windows = count_deltas.lane_swaps(counts, lane, fan.here, fan.there, windows)
        store(windows, line.added, lane, 0)
        deltas += as_reals(windows) * item(counts.weight, lane)
        partners &= bits_up_to(deltas, threshold + item(counts.relief, lane))
        lane += 1
    store(deltas, line.estimates, 0)
    return partners, lane


@inline
def passes(line: RuledLine, move: Move, partner: int, sifted: int, threshold: int) -> bool:
    """Go on with the options that were not sifted, for this one of the fan's moves."""
    counts, allowance = line.ratios.counts, threshold - int(line.estimates[partner])
    for lane in range(sifted, len(counts.q)):
        added = line.added[lane, partner] = single_deltas.lane_delta(counts, lane, move)
        allowance -= added * item(counts.weight, lane)
        if allowance + item(counts.relief, lane) < 0:
            return False
    return allowance >= 0


@inline
def _in_ratios(line: RuledLine, move: Move, partner: int) -> int:
    counts, table, change = line.ratios.counts, line.ratios.table, 0
    if len(line.cars.plan_weight) > 1:
        if move.kind == SHIFT:
            return table_deltas.shift_delta(table, move)
        return table_deltas.exchange_delta(table, move)
    for lane in range(len(counts.q)):
        change += item(line.added, lane, partner) * item(counts.weight, lane)
    return change


@inline
def delta(line: RuledLine, move: Move, partner: int, threshold: int) -> int:
    """What a move that `passes` adds, exactly; or `NEVER` if it is too dear or infeasible.

    Rules are asked plan by plan, so the sampled plan may refuse first.
    """
    cars, plan = line.cars, item(line.ratios.sampled, 0)
    if len(cars.plan_weight) > 1 and _penalty(line, move, plan) == NEVER:
        return NEVER
    change = _in_ratios(line, move, partner)
    if len(cars.colours) > 1 and not line.penalty:
        by_rules = rule_calls.cost_delta(line.rules, cars, move, plan) / item(
            cars.plan_weight, plan
        )
        if change + by_rules * cars.all_weights > threshold + line.ratios.likely_gain:
            return NEVER
    change += rule_calls.cost_delta(line.rules, cars, move, EVERY_PLAN)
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
    single_deltas.apply(line.ratios.counts, move)
    rearrange(line.ratios.table.cell, move)
    rearrange(line.cars.colours, move)
    rearrange(line.cars.layout, move)
    rearrange(line.likeness, move)


@inline
def refill_deltas(line: RuledLine, here: int, there: int, change: Ints) -> None:
    """Set `change[plan]` to what it costs that plan to swap the cars in two slots."""
    plain_deltas.refill_deltas(line.ratios, here, there, change)
    cars, move = line.cars, Move(SWAP, here, here, there + 1)
    for plan in range(len(cars.plan_weight)):
        if class_at(cars, plan, here) != class_at(cars, plan, there):
            change[plan] += rule_calls.cost_delta(line.rules, cars, move, plan)
            change[plan] += _penalty(line, move, plan)


@inline
def apply_refills(line: RuledLine, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    plain_deltas.apply_refills(line.ratios, here, there, accepted)
    cars, colours = line.cars, line.cars.colours
    for plan in range(len(cars.plan_weight)):
        if accepted[plan]:
            rule_calls.apply(line.rules, cars, Move(SWAP, here, here, there + 1), plan)
            if plan < len(colours):
                colours[plan, here], colours[plan, there] = (
                    colours[plan, there],
                    colours[plan, here],
                )
