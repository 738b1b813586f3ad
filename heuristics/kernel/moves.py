"""A step of the local search: draw moves, and apply the first within the acceptance threshold."""

from heuristics.kernel import lines
from heuristics.kernel.lines import Line, PlainLine
from heuristics.kernel.rows import reverse
from heuristics.kernel.walk import COST, EVALUATED, THRESHOLDS, Walk
from rcsp_runtime.chance import below, draw
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import (
    as_bits,
    load,
    load_like,
    lowest_bit,
    store,
    total,
    where,
    width,
    zeros,
)

_PARTNERS_PER_STEP = 64
_LONGEST_INVERSION = 400  # roughly; applying one takes time in proportion to its length


@inline
def _draw_pair(walk: Walk, stop: int, span: int) -> tuple[int, int]:
    """An index, and a later one from which to scan for its partner."""
    size = stop - walk.start
    one = below(walk.chance, size)
    other = one + 1 + below(walk.chance, min(span, size - 1))
    other = other - size if other >= size else other
    here = min(one, other)
    return walk.start + here, walk.start + max(here + 1, max(one, other) - _PARTNERS_PER_STEP // 2)


@inline
def _choose(line: PlainLine, walk: Walk, inverting: bool, here: int, first: int, stop: int) -> int:
    """The first partner from `first` on within the threshold, or -1. Books the move's delta."""
    block, offsets = lines.partners(line), lines.partner_offsets(line)
    luck = draw(walk.chance) - first
    for there in range(first, min(first + _PARTNERS_PER_STEP, stop), block):
        threshold = load_like(walk.threshold, offsets, (luck + there) & (THRESHOLDS - 1))
        if inverting:
            change = lines.inversion_deltas(line, here, there, threshold)
        else:
            change = lines.swap_deltas(line, here, there, threshold)
        walk.totals[EVALUATED] += min(block, stop - there)
        allowed = as_bits((change <= threshold) & (offsets < stop - there))
        if allowed:
            walk.totals[COST] += total(change & (offsets == lowest_bit(allowed)))
            return there + lowest_bit(allowed)
    return -1


@inline
def _try_swaps(line: PlainLine, walk: Walk) -> None:
    """Swap a random car with one in a random stretch."""
    here, first = _draw_pair(walk, walk.stop, walk.stop)
    there, layout = _choose(line, walk, False, here, first, walk.stop), walk.layout
    if there >= 0:
        lines.apply_swap(line, here, there)
        layout[0, here], layout[0, there] = layout[0, there], layout[0, here]


@inline
def _try_inversions(line: PlainLine, walk: Walk) -> None:
    """Invert from a random car to somewhere in a random stretch."""
    here, first = _draw_pair(walk, walk.stop + 1, _LONGEST_INVERSION)
    lines.aim_inversions(line, here)
    there = _choose(line, walk, True, here, max(first, here + 2), walk.stop + 1)
    if there >= 0:
        lines.apply_inversion(line, here, there)
        reverse(walk.layout, 0, here, there)


@inline
def find_slots(walk: Walk) -> None:
    """Renew `slot_index`."""
    found = 0
    for index in range(walk.start, walk.stop):
        walk.slot_index[found] = index
        found += walk.layout[0, index] < 0


@inline
def fill_deltas(line: Line, walk: Walk, here: int, there: int) -> None:
    """Set `change[plan]` to what it costs that plan to swap the cars in two slots."""
    for plan in range(0, walk.plans, width(walk.change)):
        store(zeros(walk.change), walk.change, plan)
    lines.refill_deltas(line, here, there, walk.change)


@inline
def _try_refills(line: Line, walk: Walk) -> None:
    """Swap the cars of two random slots, in each plan whose own threshold allows it."""
    slots, step = len(walk.fills), width(walk.change)
    one, other = below(walk.chance, slots), below(walk.chance, slots - 1)
    other += other >= one
    here, there = walk.slot_index[min(one, other)], walk.slot_index[max(one, other)]
    one, other = ~walk.layout[0, here], ~walk.layout[0, there]
    fill_deltas(line, walk, here, there)
    offset, added = draw(walk.chance), zeros(walk.change)
    for plan in range(0, walk.plans, step):
        change = load(walk.change, plan)
        accepted = change <= load(walk.fill_threshold, (offset + plan) & (THRESHOLDS - 1))
        mine, theirs = load(walk.fills, one, plan), load(walk.fills, other, plan)
        store(where(accepted, theirs, mine), walk.fills, one, plan)
        store(where(accepted, mine, theirs), walk.fills, other, plan)
        store(accepted, walk.change, plan)
        added += change & accepted
    lines.apply_refills(line, here, there, walk.change)
    walk.totals[COST] += total(added)
    walk.totals[EVALUATED] += 1


@inline
def refill_step(line: Line, walk: Walk, turn: int) -> None:
    """A step in the last part of a sweep, where the layout rests."""
    if turn == 2 * walk.swaps:
        find_slots(walk)
    _try_refills(line, walk)


@inline
def step(line: PlainLine, walk: Walk, turn: int) -> None:
    """A sweep tries swaps, then inversions, then refills."""
    if turn < walk.swaps:
        _try_swaps(line, walk)
    elif turn < 2 * walk.swaps:
        _try_inversions(line, walk)
    else:
        refill_step(line, walk, turn)
