"""The loop of the local search. A sweep is two steps of the layout a car, and three refills a slot.

It is compiled up to four times: for lines without rules, whose steps are quicker, for the common
rules, for the rare ones too with block moves, and for all those with patterns and dues.
"""

from heuristics.kernel import plain_step, refill_step, ruled_step
from heuristics.kernel.plain_evaluator import PlainEvaluator
from heuristics.kernel.refill_step import Evaluator, of_evaluator
from heuristics.kernel.ruled_evaluator import RuledEvaluator
from heuristics.kernel.state import BEST, COST, SAVED_AT, STEP, ChainState, save_best
from rcsp_runtime.jit.chance import draw
from rcsp_runtime.jit.compiled import inline, vector_kernel
from rcsp_runtime.jit.dispatch import by_type


@inline
def _plain_turn(evaluator: PlainEvaluator, state: ChainState, turn: int) -> None:
    if turn < state.layout_steps:
        plain_step.step(evaluator, state, turn)
    else:
        refill_step.step(evaluator, state, turn)


@inline
def _ruled_turn(evaluator: RuledEvaluator, state: ChainState, turn: int) -> None:
    choices = draw(state.chance)
    if turn < state.layout_steps:
        ruled_step.step(evaluator, state, turn, choices)
    else:
        refill_step.step(evaluator, state, turn)


_take_turn = by_type({PlainEvaluator: _plain_turn, RuledEvaluator: _ruled_turn}.__getitem__)
_recount = of_evaluator("recount")


@vector_kernel
def recount(evaluator: Evaluator, state: ChainState) -> int:
    """The objective, counted afresh."""
    return _recount(evaluator, state.start, state.stop)


@vector_kernel
def advance(evaluator: Evaluator, state: ChainState, steps: int, goal: int) -> None:
    """Take `steps` steps, or fewer on reaching `goal`. Cutting them into calls has no effect."""
    totals, sweep = state.totals, state.layout_steps + state.refill_steps
    turn = totals[STEP] % sweep
    for _ in range(steps):
        if totals[BEST] <= goal:
            return
        _take_turn(evaluator, state, turn)
        totals[STEP] += 1
        if totals[COST] < totals[BEST] and totals[STEP] - totals[SAVED_AT] >= state.save_gap:
            save_best(state)
        turn = turn + 1 if turn + 1 < sweep else 0
