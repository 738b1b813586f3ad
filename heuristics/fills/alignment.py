"""Among equally good fills, prefers those that differ from the reference plan in fewer slots.

It tries pairs of slots in all plans at once. A plan swaps its two cars if that adds no cost, and
makes more of the two equal to the reference plan's. `fills` is [slot, plan].
"""

import numpy as np

from heuristics import tuning
from heuristics.chain import Chain
from heuristics.kernel.refill_step import Evaluator, apply_refills, find_slots, refill_deltas
from heuristics.kernel.state import ChainState
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import vector_kernel
from rcsp_runtime.pacing import Pacer


def align_fills(problem: Problem, sequences: Ints, deadline: Deadline) -> Ints:
    """Swap cars between slots wherever that costs nothing and matches the reference plan better."""
    slots = int(problem.demand[0] @ problem.special)
    if len(sequences) < 2 or slots < 2:
        return sequences
    chain, pacer = Chain(problem, sequences, np.random.default_rng(0)), Pacer()
    reach = max(
        1, tuning.Alignment.MOST_EVALUATIONS // (slots * len(sequences) * max(1, len(problem.q)))
    )
    for _ in range(tuning.Alignment.MOST_PASSES):
        swaps = first = 0
        for size in pacer.slices(slots, deadline):
            swaps += align_slots(chain.evaluator, chain.state, first, first + size, reach)
            first += size
        if not swaps:
            break
    return chain.current().sequences


@vector_kernel
def align_slots(evaluator: Evaluator, state: ChainState, start: int, stop: int, reach: int) -> int:
    """Pair each slot from `start` to `stop` with the next `reach`. Returns the swaps made."""
    find_slots(state)
    fills, swaps = state.fills, 0
    for one in range(start, stop):
        for other in range(one + 1, min(one + 1 + reach, len(fills))):
            if fills[one, 0] == fills[other, 0]:
                continue
            here, there = state.slot_index[one], state.slot_index[other]
            refill_deltas(evaluator, here, there, state.change)
            for plan in range(state.plans):
                mine, theirs = fills[one, plan], fills[other, plan]
                now = (mine == fills[one, 0]) + (theirs == fills[other, 0])
                swapped = (theirs == fills[one, 0]) + (mine == fills[other, 0])
                accept = swapped > now and state.change[plan] <= 0
                state.change[plan] = -1 if accept else 0
                if accept:
                    fills[one, plan], fills[other, plan] = theirs, mine
                    swaps += 1
            apply_refills(evaluator, here, there, state.change)
    return swaps
