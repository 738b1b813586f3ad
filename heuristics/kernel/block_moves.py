"""Draws moves of whole blocks, for lines with several setups or with rules that depend on position.

With long batches, moving single cars gains little: a batch has to move as a whole, and to where
another ends. With stretches, a move that shifts the cars between its ends changes every window
there. So shifts and inversions mostly stay nearby, and cars travel far by exchanging two blocks of
one length, which leaves all other cars where they are.

Each draw takes a setup, or a pattern that likes batches, and mostly aims at their borders.
"""

from typing import NamedTuple

from heuristics.kernel import tuning
from heuristics.kernel.batches import run_before, run_from
from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import EXCHANGE, INVERSION, SWAP, MoveGroup, Span
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.chance import below
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item, width

# Of 16 draws, 3 are swaps, 4 exchange equal blocks, 4 invert, 4 shift, and 1 exchanges a block with
# a batch of any length.
_SWAP, _EQUAL_BLOCKS, _INVERSION, _SHIFT, _UNEQUAL_BLOCKS = range(5)
_SORTS = (_SWAP,) * 3 + (_EQUAL_BLOCKS, _INVERSION, _SHIFT) * 4 + (_UNEQUAL_BLOCKS,)
# Chances, in 256ths.
_EVEN = 128


class BlockMoves(NamedTuple):
    """Blocks that sifting leaves mostly fail alike, on a hard rule. So a step soon draws anew."""

    aimed: Ints  # the setups and patterns whose batches a draw may aim at
    nearby_shifting: int  # the chance that a move which shifts cars stays nearby
    tries: int = 2
    begins_at_random: bool = True
    lenient_chance: int = 32


@inline
def draw_group(moves: BlockMoves, line: PaddedLine, chance: Ints, choices: int) -> MoveGroup:
    """A block, and the partners around another place in the line."""
    sort = _SORTS[below(chance, len(_SORTS))]
    here = line.start + below(chance, line.stop - line.start)
    other = _other_place(moves, line, chance, here, sort)
    cars, partner_cars = 1 if sort == _SWAP else 1 + below(chance, tuning.LONGEST_BLOCK), 0
    if len(moves.aimed):
        row = item(line.first_row, item(moves.aimed, below(chance, len(moves.aimed))))
        if _happens(chance, tuning.BLOCK_BORDER_CHANCE):
            first, stop = _batch_near(line, chance, row, here)
            if sort != _SWAP and _happens(chance, tuning.WHOLE_BATCH_CHANCE):
                cars = stop - first
            here = first if _happens(chance, _EVEN) else max(stop - cars, line.start)
        if sort == _UNEQUAL_BLOCKS:
            other, stop = _batch_around(line, row, other)
            partner_cars = stop - other
        elif _happens(chance, tuning.BLOCK_BORDER_CHANCE):
            first, stop = _batch_around(line, row, other)
            other = first if _happens(chance, _EVEN) else stop
    return _group(line, sort, here, min(cars, line.stop - here), other, partner_cars)


@inline
def _happens(chance: Ints, in_256: int) -> bool:
    return below(chance, 256) < in_256


@inline
def _other_place(moves: BlockMoves, line: PaddedLine, chance: Ints, here: int, sort: int) -> int:
    shifts_nothing = sort in (_SWAP, _EQUAL_BLOCKS)
    low, high = line.start, line.stop
    if _happens(chance, tuning.NEARBY_CHANCE_IN_PLACE if shifts_nothing else moves.nearby_shifting):
        low, high = max(low, here - tuning.NEARBY_CARS), min(high, here + tuning.NEARBY_CARS)
    return low + below(chance, high - low)


@inline
def _batch_around(line: PaddedLine, row: int, index: int) -> Span:
    first = index + 1 - run_before(line, row, line.start, index + 1)
    return first, index + run_from(line, row, index, line.stop)


@inline
def _batch_near(line: PaddedLine, chance: Ints, row: int, index: int) -> Span:
    """Returns the index's batch or the next: a random index seldom lies in a short batch."""
    first, stop = _batch_around(line, row, index)
    if stop < line.stop and _happens(chance, _EVEN):
        return stop, stop + run_from(line, row, stop, line.stop)
    return first, stop


@inline
def _group(
    line: PaddedLine, sort: int, here: int, cars: int, other: int, partner_cars: int
) -> MoveGroup:
    """The partner at `other` is in the middle of the group."""
    half_group = width(line.values) // 2
    if sort in (_SWAP, _INVERSION):
        here, other = min(here, other), max(here, other)
        there = max(other - half_group, here + 1)
        if sort == _SWAP:
            return MoveGroup(SWAP, here, 1, there, 1)
        return MoveGroup(INVERSION, here, 1, there, 0)
    if sort == _EQUAL_BLOCKS:
        partner_cars = cars
    there = min(other, line.stop - partner_cars) - half_group
    return MoveGroup(EXCHANGE, here, cars, there, partner_cars)
