"""One step of the layout where only options count.

It draws a car, 64 consecutive partners and a threshold. It sifts the swaps or the inversions with
those partners, judges the moves that are left, and makes the first whose delta is within the
threshold. The first half of a sweep's steps tries swaps, and the second half inversions.
"""

from heuristics.kernel import counts, plain_evaluator, table_deltas, tuning
from heuristics.kernel.move import EVERY_PLAN, INVERSION, SWAP, MoveGroup, member, rearrange_row
from heuristics.kernel.plain_evaluator import PlainEvaluator
from heuristics.kernel.state import COST, EVALUATED, THRESHOLD_BITS, ChainState
from rcsp_runtime.jit.bits import bit_field, lowest_bits, without_lowest_bit
from rcsp_runtime.jit.chance import below, draw
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item, lowest_bit, width


@inline
def step(evaluator: PlainEvaluator, state: ChainState, turn: int) -> None:
    """`turn` is the step's number within its sweep."""
    if not turn:
        plain_evaluator.sample_plan(evaluator, state)
    if 2 * turn < state.layout_steps:
        operator, stop, reach, least_apart = SWAP, state.stop, state.stop, 1
    else:  # an inversion may stop just behind the last car
        operator, stop, reach, least_apart = INVERSION, state.stop + 1, tuning.LONGEST_INVERSION, 2
    here, first = _draw_pair(state, stop, reach)
    first = max(first, here + least_apart)
    threshold = item(state.threshold, bit_field(draw(state.chance), 0, THRESHOLD_BITS))
    table, at_once = evaluator.table, width(evaluator.counts.before)
    for there in range(first, min(first + tuning.PARTNERS_PER_STEP, stop), at_once):
        group, size = MoveGroup(operator, here, 1, there, 1), min(at_once, stop - there)
        partners = plain_evaluator.sift(evaluator, group, lowest_bits(size), threshold)
        state.totals[EVALUATED] += size
        while partners:
            move, partners = member(group, lowest_bit(partners)), without_lowest_bit(partners)
            if item(table.cell, 0, move.first) == item(table.cell, 0, move.stop - 1):
                continue  # no move at all, or the same as a shorter inversion
            change = table_deltas.mirror_delta(table, move)
            if change <= threshold:
                counts.apply(evaluator.counts, move, EVERY_PLAN)
                rearrange_row(table.cell, 0, move)
                rearrange_row(state.layout, 0, move)
                state.totals[COST] += change
                return


@inline
def _draw_pair(state: ChainState, stop: int, reach: int) -> tuple[int, int]:
    """An index, and a later one from which to scan for its partner."""
    size = stop - state.start
    one = below(state.chance, size)
    other = one + 1 + below(state.chance, min(reach, size - 1))
    other = other - size if other >= size else other
    here = min(one, other)
    first = max(here + 1, max(one, other) - tuning.PARTNERS_PER_STEP // 2)
    return state.start + here, state.start + first
