"""Among equally good fills, prefers those that differ from the reference plan in fewer slots."""

import numpy as np

from heuristics.kernel import lines
from heuristics.kernel.lines import Line
from heuristics.kernel.moves import find_slots
from heuristics.kernel.walk import Walk
from heuristics.walker import Walker
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import kernel
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.pacing import Pacer

_MOST_PASSES = 5
_MOST_EVALUATIONS = 20_000_000  # pairs of slots x lanes in one pass


def align_fills(problem: Problem, sequences: Ints, deadline: Deadline) -> Ints:
    """Swap cars between slots wherever that costs nothing and matches the reference plan better."""
    slots = int(problem.demand[0] @ problem.special)
    if len(sequences) < 2 or slots < 2:
        return sequences
    walker, pacer = Walker(problem, sequences, np.random.default_rng(0)), Pacer()
    reach = max(1, _MOST_EVALUATIONS // (slots * len(sequences) * max(1, len(problem.q))))
    for _ in range(_MOST_PASSES):
        swaps = first = 0
        for size in pacer.slices(slots, deadline):
            swaps += align_slots(walker.line, walker.walk, first, first + size, reach)
            first += size
        if not swaps:
            break
    return walker.current().sequences


@kernel
def align_slots(line: Line, walk: Walk, start: int, stop: int, reach: int) -> int:
    """Pair each slot from `start` to `stop` with the next `reach`. Returns the swaps made."""
    find_slots(walk)
    fills, swaps = walk.fills, 0
    for one in range(start, stop):
        for other in range(one + 1, min(one + 1 + reach, len(fills))):
            if fills[one, 0] == fills[other, 0]:
                continue
            here, there = walk.slot_index[one], walk.slot_index[other]
            lines.refill_deltas(line, here, there, walk.change)
            for plan in range(walk.plans):
                mine, theirs = fills[one, plan], fills[other, plan]
                now = (mine == fills[one, 0]) + (theirs == fills[other, 0])
                swapped = (theirs == fills[one, 0]) + (mine == fills[other, 0])
                accept = swapped > now and walk.change[plan] <= 0
                walk.change[plan] = -1 if accept else 0
                if accept:
                    fills[one, plan], fills[other, plan] = theirs, mine
                    swaps += 1
            lines.apply_refills(line, here, there, walk.change)
    return swaps
