"""Draws the moves for lines with rules: mostly of single cars.

With paint almost every random cut splits a batch, so inversions and exchanges mostly begin where a
batch does. `block_moves.py` has the draw for lines with several setups or with stretches.
"""

from typing import NamedTuple

from heuristics.kernel import tuning
from heuristics.kernel.batches import run_before, run_from
from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import EXCHANGE, INVERSION, SWAP, MoveGroup
from heuristics.kernel.padding import WIDEST
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.bits import bit_field
from rcsp_runtime.jit.chance import below
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import width

# Where the bits of each choice begin, among those that `ruled_step.py` leaves.
_BORDER_BYTE, _BLOCK_BIT, _BATCH_BIT, _REACH_BYTE, _OPERATOR_BYTE = 0, 8, 9, 16, 40


class CarMoves(NamedTuple):
    """How a step goes through a group. `ruled_step.py` says what the last three mean."""

    aims_at_batches: bool
    tries: int = WIDEST
    begins_at_random: bool = False
    lenient_chance: int = 8


@inline
def draw_group(moves: CarMoves, line: PaddedLine, chance: Ints, choices: int) -> MoveGroup:
    """A random car, and random partners: nearby, or anywhere within reach."""
    operator = INVERSION
    if _happens(choices, _OPERATOR_BYTE, tuning.SWAP_CHANCE + tuning.SHIFT_CHANCE):
        operator = SWAP if _happens(choices, _OPERATOR_BYTE, tuning.SWAP_CHANCE) else EXCHANGE
    here, cars = line.start + below(chance, line.stop - line.start), 1
    half_group = width(line.values) // 2
    reach = line.stop - line.start if operator == SWAP else tuning.FARTHEST
    reach = half_group if _happens(choices, _REACH_BYTE, tuning.NEARBY_CHANCE) else reach
    low, high = max(line.start, here - reach), min(line.stop, here + reach)
    other = low + below(chance, high - low)
    if operator != EXCHANGE:
        here, other = min(here, other), max(here, other)
    elif bit_field(choices, _BLOCK_BIT, 1):
        cars = min(1 + below(chance, tuning.LONGEST_SHIFTED), line.stop - here)
    is_aimed = moves.aims_at_batches and _happens(choices, _BORDER_BYTE, tuning.BORDER_CHANCE)
    if operator != SWAP and is_aimed:
        here += 1 - run_before(line, 0, line.start, here + 1)
        if operator == EXCHANGE and bit_field(choices, _BATCH_BIT, 1):
            cars = run_from(line, 0, here, line.stop)
    if operator == EXCHANGE:
        return MoveGroup(EXCHANGE, here, cars, other - half_group, 0)
    there = max(other - half_group, here + 1)
    return MoveGroup(operator, here, 1, there, 1 if operator == SWAP else 0)


@inline
def _happens(choices: int, byte: int, chance: int) -> bool:
    return bit_field(choices, byte, 8) < chance
