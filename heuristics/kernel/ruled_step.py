"""One step of the layout where rules count.

It draws an operator, a block of cars, 32 consecutive partners and a threshold, and makes the first
of these moves whose delta is within the threshold. Its evaluator's `moves` say how:

- `tries`: how many of the moves that sifting leaves are priced at most.
- `begins_at_random`: whether that begins with a random partner, or with the first.
- `lenient_chance`: how often in 256 the sifting allows for the gains that it cannot see.
"""

from heuristics.kernel import block_moves, car_moves, plain_evaluator, rule_calls, ruled_evaluator
from heuristics.kernel.move import NEVER, MoveGroup, member
from heuristics.kernel.padding import WIDEST
from heuristics.kernel.ruled_evaluator import RuledEvaluator
from heuristics.kernel.state import COST, EVALUATED, THRESHOLD_BITS, ChainState
from rcsp_runtime.jit.bits import bit_field
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.dispatch import by_type
from rcsp_runtime.jit.simd import item, lowest_bit, width

# One draw of 64 random bits makes a step's choices. These are where the bits of each begin.
_THRESHOLD_FIELD, _LENIENT_BYTE, _FIRST_TRIED_FIELD = 24, 48, 56
_FIRST_TRIED_BITS = 5
_DRAWS = {car_moves.CarMoves: car_moves.draw_group, block_moves.BlockMoves: block_moves.draw_group}
_draw_group = by_type(_DRAWS.__getitem__)


@inline
def step(evaluator: RuledEvaluator, state: ChainState, turn: int, choices: int) -> None:
    """`turn` is the step's number within its sweep, and `choices` are random bits."""
    if not turn:
        plain_evaluator.sample_plan(evaluator.options, state)
    moves = evaluator.moves
    group = _draw_group(moves, evaluator.line, state.chance, choices)
    threshold = item(state.threshold, bit_field(choices, _THRESHOLD_FIELD, THRESHOLD_BITS))
    sifting_threshold = threshold + rule_calls.usual_gain(evaluator.rules, evaluator.line)
    if bit_field(choices, _LENIENT_BYTE, 8) < moves.lenient_chance:
        sifting_threshold += evaluator.unsifted_gain
    partners = _possible_partners(state, group)
    partners, sifted = ruled_evaluator.sift(evaluator, group, partners, sifting_threshold)
    state.totals[EVALUATED] += width(evaluator.swap_key)
    tries, first_tried = moves.tries, 0
    if moves.begins_at_random:
        first_tried = bit_field(choices, _FIRST_TRIED_FIELD, _FIRST_TRIED_BITS)
    while partners and tries:
        partner = _next_partner(partners, first_tried)
        partners, tries = partners - (1 << partner), tries - 1
        move = member(group, partner)
        if not ruled_evaluator.passes(evaluator, move, partner, sifted, sifting_threshold):
            continue
        change = ruled_evaluator.delta(evaluator, move, partner, threshold, sifting_threshold)
        if change != NEVER:
            ruled_evaluator.apply(evaluator, move)
            state.totals[COST] += change
            return


@inline
def _next_partner(partners: int, first_tried: int) -> int:
    """The lowest from `first_tried` on, or else the lowest of all."""
    later = partners & ~((1 << first_tried) - 1)
    return lowest_bit(later if later else partners)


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
