"""Prices and applies moves on a `RuledLine`: the cheap tests first, one move at a time."""

from heuristics.kernel import count_pricing, single_pricing
from heuristics.kernel.move import SWAP, Move, rearrange
from heuristics.kernel.rows import NEVER
from heuristics.kernel.ruled import dues, paint
from heuristics.kernel.ruled.line import RuledLine
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item


@inline
def recount(line: RuledLine, start: int, stop: int) -> int:
    """The objective, counted afresh."""
    cost, relief = count_pricing.recount(line.counts, start, stop), line.counts.relief
    for lane in range(len(relief)):
        relief[lane] = line.hope if relief[lane] else 0
    return cost + paint.recount(line.colours)


@inline
def price(line: RuledLine, layout: Ints, move: Move, slack: int) -> int:
    """What the move adds; or `NEVER` if it is above the slack, unlawful or pointless."""
    colours, lanes, change = line.colours, single_pricing.EVERY_LANE, 0
    if move.kind == SWAP:
        one, other = item(layout, 0, move.first), item(layout, 0, move.stop - 1)
        if (one | other) >= 0:
            if item(line.likeness, one) == item(line.likeness, other):
                return NEVER
            lanes = item(line.marks, one) ^ item(line.marks, other)
    for row in range(len(colours.at) if colours.all_weights else 0):
        change += paint.changes(colours, row, move) * item(colours.weight, row)
    change += single_pricing.price(line.counts, move, lanes, slack - change)
    if change > slack or not dues.allow(line.dues, layout, move):
        return NEVER
    for row in range(len(colours.at)):
        overruns = paint.overrun_price(colours, row, move)
        if overruns == NEVER:
            return NEVER
        change += overruns
    # Mending should disturb little, so there a move that gains nothing needs some slack.
    return change if change + colours.is_mending <= slack else NEVER


@inline
def apply(line: RuledLine, layout: Ints, move: Move) -> None:
    """Make the move in every plan."""
    single_pricing.apply(line.counts, move)
    rearrange(line.colours.at, move)
    rearrange(layout, move)


@inline
def price_refills(line: RuledLine, here: int, there: int, change: Ints) -> None:
    """Add to `change[plan]` what it costs that plan to swap the cars in two slots."""
    count_pricing.price_refills(line.counts, here, there, change)
    colours, move = line.colours, Move(SWAP, here, here, there + 1)
    for plan in range(len(colours.at)):
        change[plan] += paint.changes(colours, plan, move) * colours.weight[plan]
        change[plan] += paint.overrun_price(colours, plan, move)


@inline
def apply_refills(line: RuledLine, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    count_pricing.apply_refills(line.counts, here, there, accepted)
    at = line.colours.at
    for plan in range(len(at)):
        if accepted[plan]:
            at[plan, here], at[plan, there] = at[plan, there], at[plan, here]
