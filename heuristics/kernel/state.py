"""The state of one thread's annealing chain: the solution, the best so far, and the temperature.

A solution is a layout and a fill for each plan. `layout[0, index]` is a regular class, or ~n, which
is -1 - n, for slot n. `fills[n, plan]` is the special class in that slot. A move of the layout
takes a slot's fills along for free, as they go by the slot's number.

Metropolis's rule takes a move that adds d with the probability exp(-d / temperature). That is the
same as drawing a threshold, -temperature * log(u) for a uniform u, and taking the move if d is
within it. Drawing the threshold first lets an evaluation stop as soon as it is exceeded.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.kernel import tuning
from heuristics.kernel.move import NEVER
from heuristics.kernel.padding import WIDEST, WORDS_PER_VECTOR, margin
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.chance import new_state
from rcsp_runtime.jit.compiled import kernel
from rcsp_runtime.jit.simd import load, store, width

THRESHOLD_BITS = 11
THRESHOLDS = 2**THRESHOLD_BITS
COST, BEST, STEP, SAVED_AT, EVALUATED = range(5)  # entries of `ChainState.totals`


class Candidate(NamedTuple):
    """A solution and its cost, as the parts of a search hand them to one another."""

    cost: float
    sequences: Ints  # [plan, position] class numbers


class ChainState(NamedTuple):
    """A solution on the move, and the best that it has been."""

    layout: Ints  # [1, index]
    fills: Ints  # [slot, plan], padded to whole vectors
    best_layout: Ints
    best_fills: Ints
    slot_index: Ints  # [slots + 1] where the slots stand, during a run of refills
    change: Ints  # [plan] scratch
    threshold: Ints  # [THRESHOLDS + a vector] drawn from at random
    fill_threshold: Ints  # the same for refills, which have a temperature of their own
    totals: Ints
    chance: Ints  # the state of the random numbers
    start: int  # the index of our first car
    stop: int
    plans: int
    layout_steps: int  # in one sweep. Its refill steps come after them
    refill_steps: int
    save_gap: int  # the fewest steps between two copies of the best


def new_state_of(
    problem: Problem, line: Ints, rng: np.random.Generator, pinned: Ints | None
) -> ChainState:
    """With `pinned` places, the layout stays, and so do the fills at those places."""
    plans, cars, start = len(line), problem.cars, margin(problem)
    keeps_layout = pinned is not None
    # With one plan, a special car moves like any other.
    is_slot = (problem.special[line[0]] == 1) & (plans > 1 or keeps_layout)
    if keeps_layout:
        is_slot[pinned] = False
    slots = int(is_slot.sum())
    layout = np.zeros((1, cars + 2 * start), np.int32)
    layout[0, start : start + cars] = np.where(is_slot, -np.cumsum(is_slot), line[0])
    fills = np.zeros((slots, math.ceil(plans / WORDS_PER_VECTOR) * WORDS_PER_VECTOR), np.int64)
    fills[:, :plans] = line[:, is_slot].T
    totals = np.zeros(2 * WORDS_PER_VECTOR, np.int64)  # spare room keeps threads off one cache line
    totals[BEST] = NEVER
    return ChainState(
        layout=layout,
        fills=fills,
        best_layout=layout.copy(),
        best_fills=fills.copy(),
        slot_index=np.zeros(slots + 1, np.int64),
        change=np.zeros(plans + WIDEST, np.int64),
        threshold=np.zeros(THRESHOLDS + WIDEST, np.int64),
        fill_threshold=np.zeros(THRESHOLDS + WIDEST, np.int64),
        totals=totals,
        chance=new_state(rng),
        start=start,
        stop=start + cars,
        plans=plans,
        layout_steps=0 if keeps_layout or cars < 2 else 2 * cars,
        refill_steps=slots * tuning.REFILLS_PER_SLOT if slots > 1 else 0,
        save_gap=(cars + fills.size) // tuning.CELLS_COPIED_PER_STEP,
    )


@kernel
def save_best(state: ChainState) -> None:
    """Copy the solution if it is the best so far."""
    if state.totals[COST] < state.totals[BEST]:
        state.totals[BEST], state.totals[SAVED_AT] = state.totals[COST], state.totals[STEP]
        for index in range(state.start, state.stop, width(state.layout)):
            store(load(state.layout, 0, index), state.best_layout, 0, index)
        for slot in range(len(state.fills)):
            for plan in range(0, state.plans, width(state.fills)):
                store(load(state.fills, slot, plan), state.best_fills, slot, plan)
