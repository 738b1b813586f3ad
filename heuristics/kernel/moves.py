"""A step of the local search: draw moves, and apply the first within the acceptance threshold."""

from heuristics.kernel import count_deltas, lines, plain_deltas, single_deltas, table_deltas
from heuristics.kernel.lines import Line
from heuristics.kernel.move import INVERSION, SWAP, Fan, member, rearrange_row
from heuristics.kernel.plain_line import PlainLine
from heuristics.kernel.walk import COST, EVALUATED, THRESHOLDS, Walk
from rcsp_runtime.chance import below, draw
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import (
    as_bits,
    as_reals,
    bits_up_to,
    item,
    load,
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
def _sift(line: PlainLine, fan: Fan, partners: int, threshold: int) -> int:
    """The partners with which the move is within the threshold in the sampled plan."""
    counts, added = line.counts, zeros(line.counts.before)
    estimates, differing = as_reals(added), added + (fan.kind - SWAP)
    for lane in range(len(counts.q)):
        if fan.kind == INVERSION:
            added += count_deltas.lane_inversions(counts, lane, fan.here, fan.there)
        else:
            moved = count_deltas.given_away(counts, lane, fan.here, fan.there)
            differing |= moved
            added += count_deltas.lane_swaps(counts, lane, fan.here, fan.there, moved)
        if item(line.ends_sum, lane):
            estimates, added = estimates + as_reals(added) * item(counts.weight, lane), added & 0
            partners &= bits_up_to(estimates, threshold + item(counts.relief, lane))
            if not partners:
                break
    return partners & as_bits(differing)


@inline
def _try(line: PlainLine, walk: Walk, kind: int) -> None:
    """Make the first move, of a random car with a random stretch, that the threshold allows."""
    is_cut, block = kind == INVERSION, width(line.counts.before)
    stop = walk.stop + is_cut
    here, first = _draw_pair(walk, stop, _LONGEST_INVERSION if is_cut else stop)
    first = max(first, here + 1 + is_cut)
    threshold = item(walk.threshold, draw(walk.chance) & THRESHOLDS - 1)
    for there in range(first, min(first + _PARTNERS_PER_STEP, stop), block):
        fan, size = Fan(kind, here, 1, there), min(block, stop - there)
        partners = _sift(line, fan, ~(-2 << size - 1), threshold)
        walk.totals[EVALUATED] += size
        while partners:
            move, partners = member(fan, lowest_bit(partners)), partners & partners - 1
            if item(line.table.cell, 0, move.first) == item(line.table.cell, 0, move.stop - 1):
                continue  # no move at all, or the same as a shorter inversion
            change = table_deltas.exchange_delta(line.table, move)
            if change <= threshold:
                single_deltas.apply(line.counts, move)
                rearrange_row(line.table.cell, 0, move)
                rearrange_row(walk.layout, 0, move)
                walk.totals[COST] += change
                return


@inline
def find_slots(walk: Walk) -> None:
    """Renew `slot_index`."""
    found = 0
    for index in range(walk.start, walk.stop):
        walk.slot_index[found] = index
        found += walk.layout[0, index] < 0


@inline
def _try_refills(line: Line, walk: Walk) -> None:
    """Swap the cars of two random slots, in each plan whose own threshold allows it."""
    slots, step = len(walk.fills), width(walk.change)
    one, other = below(walk.chance, slots), below(walk.chance, slots - 1)
    other += other >= one
    here, there = walk.slot_index[min(one, other)], walk.slot_index[max(one, other)]
    one, other = ~walk.layout[0, here], ~walk.layout[0, there]
    lines.refill_deltas(line, here, there, walk.change)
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
    if turn < 2 * walk.swaps:
        if not turn:
            plain_deltas.sample_plan(line, walk)
        _try(line, walk, SWAP if turn < walk.swaps else INVERSION)
    else:
        refill_step(line, walk, turn)
