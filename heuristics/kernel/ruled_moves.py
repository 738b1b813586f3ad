"""The kernel for a line with hard rules. Colours sift 32 partners at once, before evaluation."""

from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Fan, member
from heuristics.kernel.moves import (
    BEST,
    COST,
    EVALUATED,
    STEP,
    THRESHOLDS,
    Walk,
    book_step,
    refill_step,
)
from heuristics.kernel.rows import NEVER, WIDEST
from heuristics.kernel.ruled import deltas, paint
from heuristics.kernel.ruled.line import RuledLine
from rcsp_runtime.chance import below, draw
from rcsp_runtime.compiled import inline, kernel
from rcsp_runtime.simd import item, lowest_bit, width

# Chances, in 256ths.
_SWAPS, _SHIFTS, _NEARBY, _AT_BORDER = 44, 10, 100, 200
_FARTHEST = 1000  # for inversions and shifts, which take time in proportion to apply
_LONGEST_BLOCK = 12


@inline
def _span(there: int, first: int, stop: int) -> int:
    """Of the bits for the partners from `there` on, those from `first` to just before `stop`."""
    low, high = min(max(first - there, 0), WIDEST), min(max(stop - there, 0), WIDEST)
    return (1 << high) - (1 << low)


@inline
def _draw_fan(line: RuledLine, walk: Walk, kind: int, luck: int) -> Fan:
    """A random car, and a random stretch of partners: nearby, or anywhere within reach."""
    here, cars = walk.start + below(walk.chance, walk.stop - walk.start), 1
    block = width(line.counts.before)
    reach = walk.stop - walk.start if kind == SWAP else _FARTHEST
    reach = block // 2 if luck >> 16 & 255 < _NEARBY else reach
    low, high = max(walk.start, here - reach), min(walk.stop, here + reach)
    other = low + below(walk.chance, high - low)
    if kind != SHIFT:
        here, other = min(here, other), max(here, other)
    elif luck & 256:
        cars = min(1 + below(walk.chance, _LONGEST_BLOCK), walk.stop - here)
    if kind != SWAP and line.colours.all_weights and luck & 255 < _AT_BORDER:
        here, stop = paint.batch_around(line.colours, here)
        cars = stop - here if luck & 512 else cars
    there = other - block // 2
    return Fan(kind, here, cars, there if kind == SHIFT else max(there, here + 1))


@inline
def _try(line: RuledLine, walk: Walk, kind: int, luck: int) -> None:
    """Make the first move of a random fan that the threshold allows."""
    fan, threshold = (
        _draw_fan(line, walk, kind, luck),
        item(walk.threshold, luck >> 24 & THRESHOLDS - 1),
    )
    moved = fan.cars if kind == SHIFT else kind == INVERSION
    partners = _span(fan.there, walk.start, walk.stop + (kind != SWAP))
    partners &= ~_span(fan.there, fan.here, fan.here + moved + 1)
    partners, sifted = deltas.sift(line, fan, partners, threshold)
    walk.totals[EVALUATED] += width(line.counts.before)
    while partners:
        offset = lowest_bit(partners)
        move, partners = member(fan, offset), partners & partners - 1
        change = deltas.delta(line, walk.layout, move, int(line.deltas[offset]), sifted, threshold)
        if change != NEVER:
            deltas.apply(line, walk.layout, move)
            walk.totals[COST] += change
            return


@kernel
def advance(line: RuledLine, walk: Walk, steps: int, goal: int) -> None:
    """Take `steps` steps, or fewer on reaching `goal`. Cutting them into calls has no effect."""
    turn = walk.totals[STEP] % (2 * walk.swaps + walk.refills)
    for _ in range(steps):
        if walk.totals[BEST] <= goal:
            return
        luck = draw(walk.chance)
        if turn >= 2 * walk.swaps:
            refill_step(line, walk, turn)
        elif luck >> 40 & 255 < _SWAPS:
            _try(line, walk, SWAP, luck)
        elif luck >> 40 & 255 < _SWAPS + _SHIFTS:
            _try(line, walk, SHIFT, luck)
        else:
            _try(line, walk, INVERSION, luck)
        turn = book_step(walk, turn)
