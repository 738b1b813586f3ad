"""One step of the fills, while the layout rests: swap the cars of two slots.

No plan's fill bears on another's cost. So all plans try the same two slots at once, each with a
threshold of its own, and each accepts or refuses by itself.
"""

from typing import Any

from heuristics.kernel import plain_evaluator, ruled_evaluator
from heuristics.kernel.plain_evaluator import PlainEvaluator
from heuristics.kernel.ruled_evaluator import RuledEvaluator
from heuristics.kernel.state import COST, EVALUATED, THRESHOLD_BITS, ChainState
from rcsp_runtime.jit.bits import bit_field
from rcsp_runtime.jit.chance import below, draw
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.dispatch import by_type
from rcsp_runtime.jit.simd import load, store, total, where, width, zeros

Evaluator = PlainEvaluator | RuledEvaluator


def of_evaluator(function: str) -> Any:
    """A kernel function that calls the one of this name in its first argument's module."""
    modules = {PlainEvaluator: plain_evaluator, RuledEvaluator: ruled_evaluator}
    return by_type(lambda evaluator: getattr(modules[evaluator], function))


refill_deltas = of_evaluator("refill_deltas")
apply_refills = of_evaluator("apply_refills")


@inline
def find_slots(state: ChainState) -> None:
    """Renew `slot_index`. Without a branch: a regular car's index is overwritten by the next."""
    found = 0
    for index in range(state.start, state.stop):
        state.slot_index[found] = index
        found += state.layout[0, index] < 0


@inline
def step(evaluator: Evaluator, state: ChainState, turn: int) -> None:
    """`turn` is the step's number within its sweep."""
    if turn == state.layout_steps:
        find_slots(state)
    slots = len(state.fills)
    one, other = below(state.chance, slots), below(state.chance, slots - 1)
    other += other >= one
    here, there = state.slot_index[min(one, other)], state.slot_index[max(one, other)]
    one, other = ~state.layout[0, here], ~state.layout[0, there]
    refill_deltas(evaluator, here, there, state.change)
    offset, added = draw(state.chance), zeros(state.change)
    for plan in range(0, state.plans, width(state.change)):
        change = load(state.change, plan)
        accepted = change <= load(state.fill_threshold, bit_field(offset + plan, 0, THRESHOLD_BITS))
        mine, theirs = load(state.fills, one, plan), load(state.fills, other, plan)
        store(where(accepted, theirs, mine), state.fills, one, plan)
        store(where(accepted, mine, theirs), state.fills, other, plan)
        store(accepted, state.change, plan)
        added += change & accepted
    apply_refills(evaluator, here, there, state.change)
    state.totals[COST] += total(added)
    state.totals[EVALUATED] += 1
