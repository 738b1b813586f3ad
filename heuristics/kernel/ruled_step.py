"""One step of the layout where rules count.

It draws an operator, a car, 32 consecutive partners and a threshold, and makes the first of these
moves whose delta is within the threshold. With setups almost every random cut splits a batch, so
inversions and exchanges mostly begin where a batch does. `block_moves.py` has the draw for lines
with several setups or with stretches.
"""

from heuristics.kernel import block_moves, plain_evaluator, ruled_evaluator
from heuristics.kernel.batches import run_before, run_from
from heuristics.kernel.move import EXCHANGE, INVERSION, NEVER, SWAP, MoveGroup, member
from heuristics.kernel.padding import WIDEST
from heuristics.kernel.ruled_evaluator import RuledEvaluator
from heuristics.kernel.state import COST, EVALUATED, THRESHOLD_BITS, ChainState
from rcsp_runtime.bits import bit_field
from rcsp_runtime.chance import below
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item, lowest_bit, width

# One draw of 64 random bits makes a step's choices. These are where the bits of each begin.
_BORDER_BYTE, _BLOCK_BIT, _BATCH_BIT, _REACH_BYTE = 0, 8, 9, 16
_THRESHOLD_FIELD, _OPERATOR_BYTE, _LENIENT_BYTE = 24, 40, 48
_FIRST_TRIED_FIELD, _FIRST_TRIED_BITS = 56, 5
_SWAPS, _SHIFTS, _NEARBY, _AT_BORDER, _LENIENT = 150, 5, 100, 200, 8  # chances, in 256ths
_FARTHEST = 1000  # for inversions and shifts, which take time in proportion to apply
_LONGEST_BLOCK = 12
# Blocks that sifting leaves mostly fail alike, on a hard rule. A new draw is then the better bet.
_TRIES_WITH_BLOCKS, _LENIENT_WITH_BLOCKS = 2, 32


@inline
def step(evaluator: RuledEvaluator, state: ChainState, turn: int, choices: int) -> None:
    """`turn` is the step's number within its sweep, and `choices` are random bits."""
    if not turn:
        plain_evaluator.sample_plan(evaluator.options, state)
    if evaluator.moves_blocks:
        group = block_moves.draw_group(evaluator.line, state.chance)
        tries, lenient = _TRIES_WITH_BLOCKS, _LENIENT_WITH_BLOCKS
        first_tried = bit_field(choices, _FIRST_TRIED_FIELD, _FIRST_TRIED_BITS)
    else:
        group = _draw_group(evaluator, state, choices)
        tries, lenient, first_tried = WIDEST, _LENIENT, 0
    threshold = item(state.threshold, bit_field(choices, _THRESHOLD_FIELD, THRESHOLD_BITS))
    sifting_threshold = threshold
    if _happens(choices, _LENIENT_BYTE, lenient):  # sifting is blind to some rules' gains
        sifting_threshold += evaluator.unsifted_gain
    partners = _possible_partners(state, group)
    partners, sifted = ruled_evaluator.sift(evaluator, group, partners, sifting_threshold)
    state.totals[EVALUATED] += width(evaluator.swap_key)
    while partners and tries:
        partner = _next_partner(partners, first_tried)
        partners, tries = partners - (1 << partner), tries - 1
        move = member(group, partner)
        if not ruled_evaluator.passes(evaluator, move, partner, sifted, sifting_threshold):
            continue
        change = ruled_evaluator.delta(evaluator, move, partner, threshold)
        if change != NEVER:
            ruled_evaluator.apply(evaluator, move)
            state.totals[COST] += change
            return


@inline
def _happens(choices: int, byte: int, chance: int) -> bool:
    return bit_field(choices, byte, 8) < chance


@inline
def _next_partner(partners: int, first_tried: int) -> int:
    """The lowest from `first_tried` on, or else the lowest of all."""
    later = partners & ~((1 << first_tried) - 1)
    return lowest_bit(later if later else partners)


@inline
def _draw_group(evaluator: RuledEvaluator, state: ChainState, choices: int) -> MoveGroup:
    """A random car, and random partners: nearby, or anywhere within reach."""
    operator = INVERSION
    if _happens(choices, _OPERATOR_BYTE, _SWAPS + _SHIFTS):
        operator = SWAP if _happens(choices, _OPERATOR_BYTE, _SWAPS) else EXCHANGE
    here, cars = state.start + below(state.chance, state.stop - state.start), 1
    half_group = width(evaluator.swap_key) // 2
    reach = state.stop - state.start if operator == SWAP else _FARTHEST
    reach = half_group if _happens(choices, _REACH_BYTE, _NEARBY) else reach
    low, high = max(state.start, here - reach), min(state.stop, here + reach)
    other = low + below(state.chance, high - low)
    if operator != EXCHANGE:
        here, other = min(here, other), max(here, other)
    elif bit_field(choices, _BLOCK_BIT, 1):
        cars = min(1 + below(state.chance, _LONGEST_BLOCK), state.stop - here)
    is_aimed = evaluator.aims_at_batches and _happens(choices, _BORDER_BYTE, _AT_BORDER)
    if operator != SWAP and is_aimed:
        here += 1 - run_before(evaluator.line, 0, state.start, here + 1)
        if operator == EXCHANGE and bit_field(choices, _BATCH_BIT, 1):
            cars = run_from(evaluator.line, 0, here, state.stop)
    if operator == EXCHANGE:
        return MoveGroup(EXCHANGE, here, cars, other - half_group, 0)
    there = max(other - half_group, here + 1)
    return MoveGroup(operator, here, 1, there, 1 if operator == SWAP else 0)


@inline
def _possible_partners(state: ChainState, group: MoveGroup) -> int:
    """A bit for each partner whose block lies in the line, and makes a move with ours."""
    _, here, cars, there, partner_cars = group
    in_line = _partners_between(there, state.start, state.stop + 1 - partner_cars)
    if partner_cars:
        return in_line & ~_partners_between(there, here + 1 - partner_cars, here + cars)
    return in_line & ~_partners_between(there, here, here + cars + 1)


@inline
def _partners_between(there: int, first: int, stop: int) -> int:
    """Of the bits for the partners from `there` on, those from `first` to just before `stop`."""
    low, high = min(max(first - there, 0), WIDEST), min(max(stop - there, 0), WIDEST)
    return (1 << high) - (1 << low)
