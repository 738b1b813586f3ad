"""Evaluates and applies moves on a `RuledLine`: the cheap tests first."""

from heuristics.kernel import count_deltas, single_deltas
from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Fan, Move, rearrange
from heuristics.kernel.rows import NEVER
from heuristics.kernel.ruled import dues, paint
from heuristics.kernel.ruled.line import RuledLine
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_bits, as_reals, bits_up_to, count_bits, item, store

_WINDOWS_PER_PARTNER = 4  # a vector gets through this many in the time that one partner takes alone


@inline
def recount(line: RuledLine, start: int, stop: int) -> int:
    """The objective, counted afresh."""
    cost, relief = count_deltas.recount(line.counts, start, stop), line.counts.relief
    for lane in range(len(relief)):
        relief[lane] = line.likely_gain if relief[lane] else 0
    return cost + paint.recount(line.colours)


@inline
def sift(line: RuledLine, fan: Fan, partners: int, threshold: int) -> tuple[int, int]:
    """Evaluate a whole vector of partners, lane by lane, while enough are left for that to pay.

    Returns the partners that are left and the lanes done. Their rough deltas go to `line.deltas`.
    """
    counts, deltas, lane = line.counts, paint.fan_deltas(line.colours, fan), 0
    partners &= bits_up_to(deltas, threshold + line.likely_gain)
    while fan.kind != SHIFT and lane < len(counts.q):
        if count_bits(partners) * _WINDOWS_PER_PARTNER < item(counts.q, lane):
            break
        if fan.kind == INVERSION:
            windows = count_deltas.lane_inversions(counts, lane, fan.here, fan.there)
        else:
            windows = count_deltas.given_away(counts, lane, fan.here, fan.there)
            if as_bits(windows) & partners:
                windows = count_deltas.lane_swaps(counts, lane, fan.here, fan.there, windows)
        deltas += as_reals(windows) * item(counts.weight, lane)
        partners &= bits_up_to(deltas, threshold + item(counts.relief, lane))
        lane += 1
    store(deltas, line.deltas, 0)
    return partners, lane


@inline
def delta(
    line: RuledLine, layout: Ints, move: Move, rough: int, sifted: int, threshold: int
) -> int:
    """What a sifted move adds, exactly; or `NEVER` if it is too dear, infeasible or pointless."""
    colours, counts = line.colours, line.counts
    one, other = item(layout, 0, move.first), item(layout, 0, move.stop - 1)
    is_regular_swap = move.kind == SWAP and (one | other) >= 0
    if is_regular_swap and item(line.likeness, one) == item(line.likeness, other):
        return NEVER
    change = single_deltas.delta(counts, move, sifted, len(counts.q), threshold - rough)
    if rough + change > threshold:
        return NEVER
    change += single_deltas.delta(counts, move, 0, sifted, NEVER)
    for row in range(len(colours.at)):
        change += paint.changes(colours, row, move) * item(colours.weight, row)
    if change > threshold or not dues.allow(line.dues, layout, move):
        return NEVER
    for row in range(len(colours.at)):
        overruns = paint.overrun_delta(colours, row, move)
        if overruns == NEVER:
            return NEVER
        change += overruns
    # Restoring should disturb little, so there a move that gains nothing needs some threshold.
    return change if change + colours.is_restoring <= threshold else NEVER


@inline
def apply(line: RuledLine, layout: Ints, move: Move) -> None:
    """Make the move in every plan."""
    single_deltas.apply(line.counts, move)
    rearrange(line.colours.at, move)
    rearrange(layout, move)


@inline
def refill_deltas(line: RuledLine, here: int, there: int, change: Ints) -> None:
    """Add to `change[plan]` what it costs that plan to swap the cars in two slots."""
    count_deltas.refill_deltas(line.counts, here, there, change)
    colours, move = line.colours, Move(SWAP, here, here, there + 1)
    for plan in range(len(colours.at)):
        change[plan] += paint.changes(colours, plan, move) * colours.weight[plan]
        change[plan] += paint.overrun_delta(colours, plan, move)


@inline
def apply_refills(line: RuledLine, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    count_deltas.apply_refills(line.counts, here, there, accepted)
    at = line.colours.at
    for plan in range(len(at)):
        if accepted[plan]:
            at[plan, here], at[plan, there] = at[plan, there], at[plan, here]
