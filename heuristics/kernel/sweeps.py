"""The kernel of the local search, for every kind of line."""

from heuristics.kernel import lines, moves, ruled_moves
from heuristics.kernel.lines import Line
from heuristics.kernel.ruled_line import RuledLine
from heuristics.kernel.walk import BEST, COST, SAVED_AT, STEP, Walk, save_best
from rcsp_runtime.compiled import kernel
from rcsp_runtime.dispatch import by_type

_step = by_type(lambda kind: ruled_moves.step if kind is RuledLine else moves.step)


@kernel
def recount(line: Line, walk: Walk) -> int:
    """The objective, counted afresh."""
    return lines.recount(line, walk.start, walk.stop)


@kernel
def advance(line: Line, walk: Walk, steps: int, goal: int) -> None:
    """Take `steps` steps, or fewer on reaching `goal`. Cutting them into calls has no effect."""
    totals, sweep = walk.totals, 2 * walk.swaps + walk.refills
    turn = totals[STEP] % sweep
    for _ in range(steps):
        if totals[BEST] <= goal:
            return
        _step(line, walk, turn)
        totals[STEP] += 1
        if totals[COST] < totals[BEST] and totals[STEP] - totals[SAVED_AT] >= walk.save_gap:
            save_best(walk)
        turn = turn + 1 if turn + 1 < sweep else 0
