"""The state of one thread's search."""

import math
from typing import NamedTuple

import numpy as np

from heuristics.kernel.rows import NEVER, WIDEST, WORDS_PER_VECTOR, margin
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.chance import new_state
from rcsp_runtime.compiled import kernel
from rcsp_runtime.simd import load, store, width

THRESHOLDS = 2048  # a power of two
COST, BEST, STEP, SAVED_AT, EVALUATED = range(5)  # entries of `Walk.totals`
_REFILLS_PER_SLOT = 3  # in a sweep, which also tries a swap and an inversion for each car
_CELLS_COPIED_PER_STEP = 512


class Walk(NamedTuple):
    """A solution on the move, and the best that it has been."""

    layout: Ints  # [1, index] a regular class, or ~n for slot n
    fills: Ints  # [slot, plan] a special class
    best_layout: Ints
    best_fills: Ints
    slot_index: Ints  # [slots + 1] where the slots stand, during a run of refills
    change: Ints  # [plan] scratch
    threshold: Ints  # [THRESHOLDS + a vector] how much worse a move may be; drawn from at random
    fill_threshold: Ints
    totals: Ints
    chance: Ints
    start: int  # the index of our first car
    stop: int
    plans: int
    swaps: int  # steps in one sweep, which has as many inversions
    refills: int
    save_gap: int  # the fewest steps between two copies of the best


def new_walk(
    problem: Problem, sequences: Ints, rng: np.random.Generator, fills_from: int | None
) -> Walk:
    """With `fills_from`, the layout stays, and so do the fills before that position."""
    plans, cars, start = len(sequences), problem.cars, margin(problem)
    keep_layout = fills_from is not None
    # With one plan, a special car moves like any other.
    is_slot = (problem.special[sequences[0]] == 1) & (plans > 1 or keep_layout)
    is_slot[: fills_from or 0] = False
    slots = int(is_slot.sum())
    layout = np.zeros((1, cars + 2 * start), np.int32)
    layout[0, start : start + cars] = np.where(is_slot, -np.cumsum(is_slot), sequences[0])
    fills = np.zeros((slots, math.ceil(plans / WORDS_PER_VECTOR) * WORDS_PER_VECTOR), np.int64)
    fills[:, :plans] = sequences[:, is_slot].T
    totals = np.zeros(2 * WORDS_PER_VECTOR, np.int64)  # spare room keeps threads off one cache line
    totals[BEST] = NEVER
    movable = 0 if keep_layout or cars < 2 else cars
    return Walk(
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
        swaps=movable,
        refills=slots * _REFILLS_PER_SLOT if slots > 1 else 0,
        save_gap=(cars + fills.size) // _CELLS_COPIED_PER_STEP,
    )


@kernel
def save_best(walk: Walk) -> None:
    """Copy the solution if it is the best so far."""
    if walk.totals[COST] < walk.totals[BEST]:
        walk.totals[BEST], walk.totals[SAVED_AT] = walk.totals[COST], walk.totals[STEP]
        for index in range(walk.start, walk.stop, width(walk.layout)):
            store(load(walk.layout, 0, index), walk.best_layout, 0, index)
        for slot in range(len(walk.fills)):
            for plan in range(0, walk.plans, width(walk.fills)):
                store(load(walk.fills, slot, plan), walk.best_fills, slot, plan)
