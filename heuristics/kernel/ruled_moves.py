"""A step on a line with rules: sift a fan of 32 moves, and evaluate those that are left."""

from heuristics.kernel import plain_deltas, ruled_deltas
from heuristics.kernel.batches import run_before, run_from
from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Fan, member
from heuristics.kernel.moves import refill_step
from heuristics.kernel.rows import NEVER, WIDEST
from heuristics.kernel.ruled_line import RuledLine
from heuristics.kernel.walk import COST, EVALUATED, THRESHOLDS, Walk
from rcsp_runtime.chance import below, draw
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item, lowest_bit, width

# One draw of 64 bits makes all of a step's choices. These are where the bits of each begin.
_BORDER_BYTE, _BLOCK_BIT, _BATCH_BIT, _REACH_BYTE, _THRESHOLD_BITS, _KIND_BYTE = 0, 8, 9, 16, 24, 40
_LENIENT_BYTE = 48
_SWAPS, _SHIFTS, _NEARBY, _AT_BORDER, _LENIENT = 150, 5, 100, 200, 8  # chances, in 256ths
_FARTHEST = 1000  # for inversions and shifts, which take time in proportion to apply
_LONGEST_BLOCK = 12


@inline
def _happens(luck: int, byte: int, chance: int) -> bool:
    return luck >> byte & 255 < chance


@inline
def _span(there: int, first: int, stop: int) -> int:
    """Of the bits for the partners from `there` on, those from `first` to just before `stop`."""
    low, high = min(max(first - there, 0), WIDEST), min(max(stop - there, 0), WIDEST)
    return (1 << high) - (1 << low)


@inline
def _draw_fan(line: RuledLine, walk: Walk, kind: int, luck: int) -> Fan:
    """A random car, and a random stretch of partners: nearby, or anywhere within reach."""
    here, cars = walk.start + below(walk.chance, walk.stop - walk.start), 1
    block = width(line.ratios.counts.before)
    reach = walk.stop - walk.start if kind == SWAP else _FARTHEST
    reach = block // 2 if _happens(luck, _REACH_BYTE, _NEARBY) else reach
    low, high = max(walk.start, here - reach), min(walk.stop, here + reach)
    other = low + below(walk.chance, high - low)
    if kind != SHIFT:
        here, other = min(here, other), max(here, other)
    elif luck >> _BLOCK_BIT & 1:
        cars = min(1 + below(walk.chance, _LONGEST_BLOCK), walk.stop - here)
    if kind != SWAP and line.aims_at_batches and _happens(luck, _BORDER_BYTE, _AT_BORDER):
        here += 1 - run_before(line.cars, 0, walk.start, here + 1)
        cars = run_from(line.cars, 0, here, walk.stop) if luck >> _BATCH_BIT & 1 else cars
    there = other - block // 2
    return Fan(kind, here, cars, there if kind == SHIFT else max(there, here + 1))


@inline
def _try(line: RuledLine, walk: Walk, kind: int, luck: int) -> None:
    """Make the first move of a random fan that the threshold allows."""
    fan = _draw_fan(line, walk, kind, luck)
    threshold = item(walk.threshold, luck >> _THRESHOLD_BITS & THRESHOLDS - 1)
    # Sifting is blind to some rules, so now and then it lets dearer moves through.
    sieve = threshold + line.unsifted_gain * _happens(luck, _LENIENT_BYTE, _LENIENT)
    moved = fan.cars if kind == SHIFT else kind == INVERSION
    partners = _span(fan.there, walk.start, walk.stop + (kind != SWAP))
    partners &= ~_span(fan.there, fan.here, fan.here + moved + 1)
    partners, sifted = ruled_deltas.sift(line, fan, partners, sieve)
    walk.totals[EVALUATED] += width(line.ratios.counts.before)
    while partners:
        partner = lowest_bit(partners)
        move, partners = member(fan, partner), partners & partners - 1
        if not ruled_deltas.passes(line, move, partner, sifted, sieve):
            continue
        change = ruled_deltas.delta(line, move, partner, threshold)
        if change != NEVER:
            ruled_deltas.apply(line, move)
            walk.totals[COST] += change
            return


@inline
def step(line: RuledLine, walk: Walk, turn: int) -> None:
    """A sweep tries moves of random kinds, and then refills."""
    luck = draw(walk.chance)
    if turn >= 2 * walk.swaps:
        refill_step(line, walk, turn)
    else:
        if not turn:
            plain_deltas.sample_plan(line.ratios, walk)
        kind = SHIFT if _happens(luck, _KIND_BYTE, _SWAPS + _SHIFTS) else INVERSION
        _try(line, walk, SWAP if _happens(luck, _KIND_BYTE, _SWAPS) else kind, luck)
