"""The kernel for a line with hard rules. Colours sift 32 partners at once, before pricing."""

from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Move
from heuristics.kernel.moves import BEST, COST, PRICED, SLACKS, STEP, Walk, book_step, refill_step
from heuristics.kernel.rows import NEVER, WIDEST
from heuristics.kernel.ruled import paint, pricing
from heuristics.kernel.ruled.line import RuledLine
from rcsp_runtime.chance import below, draw
from rcsp_runtime.compiled import inline, kernel
from rcsp_runtime.simd import item, lowest_bit

# Chances, in 256ths.
_SWAPS, _SHIFTS, _NEARBY, _AT_BORDER = 100, 40, 100, 128
_FARTHEST = 400  # for inversions and shifts, which take time in proportion to apply
_LONGEST_BLOCK = 12


@inline
def _between(kind: int, here: int, cars: int, partner: int) -> Move:
    """The partner of a swap is a car; that of the other moves is a cut."""
    first, last = min(here, partner), max(here, partner)
    if kind == SHIFT:
        middle = here if partner < here else here + cars
        return Move(SHIFT, first, middle, max(partner, here + cars))
    return Move(kind, first, first, last + (kind == SWAP))


@inline
def _span(there: int, first: int, stop: int) -> int:
    """Of the bits for the partners from `there` on, those from `first` to just before `stop`."""
    low, high = min(max(first - there, 0), WIDEST), min(max(stop - there, 0), WIDEST)
    return (1 << high) - (1 << low)


@inline
def _anchor(line: RuledLine, walk: Walk, kind: int, luck: int) -> tuple[int, int]:
    """A car, and the length of the block from there that a shift would move."""
    here, cars = walk.start + below(walk.chance, walk.stop - walk.start), 1
    if kind == SHIFT and luck & 256:
        cars = min(1 + below(walk.chance, _LONGEST_BLOCK), walk.stop - here)
    if kind != SWAP and line.colours.all_weights and luck & 255 < _AT_BORDER:
        first, stop = paint.batch_around(line.colours, here)
        return first, stop - first if luck & 512 else cars
    return here, cars


@inline
def _try(line: RuledLine, walk: Walk, kind: int, luck: int) -> None:
    """Make the first move that the slack allows, between a random car and a random stretch."""
    here, cars = _anchor(line, walk, kind, luck)
    reach = WIDEST // 2 if luck >> 16 & 255 < _NEARBY else walk.stop if kind == SWAP else _FARTHEST
    low, high = max(walk.start, here - reach), min(walk.stop, here + reach)
    there = low + below(walk.chance, high - low + WIDEST) + 1 - WIDEST
    slack = item(walk.slack, luck >> 24 & SLACKS - 1)
    partners = paint.affordable(line.colours, kind, here, cars, there, slack + line.hope)
    partners &= _span(there, walk.start, walk.stop + (kind != SWAP))
    partners &= ~_span(there, here - (kind == INVERSION), here + cars + (kind != SWAP))
    while partners:
        move = _between(kind, here, cars, there + lowest_bit(partners))
        partners &= partners - 1
        walk.totals[PRICED] += 1
        change = pricing.price(line, walk.layout, move, slack)
        if change != NEVER:
            pricing.apply(line, walk.layout, move)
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
