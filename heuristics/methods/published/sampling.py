"""The paper's sampled fills (20). The random orders of one plan are the elements of a vector.

For one plan it computes the least, over M random orders of its special cars, of

    sum over options, over their open windows:  weight * min(max(cars drawn with it - room, 0), cap)

A window is open if its cost depends on the fill, and its room is p less the cars in it that have
the option whatever the fill. An open window with one slot costs 1 exactly if that slot's car has
the option, so those are counted by slot. The others take differences of running counts.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.move import NEVER
from heuristics.kernel.padding import WIDEST
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, aligned_zeros
from rcsp_runtime.jit.chance import scrambled
from rcsp_runtime.jit.compiled import inline, kernel
from rcsp_runtime.jit.simd import (
    as_bits,
    least,
    load,
    lowest_bit,
    ramp,
    repeat,
    store,
    uniform_below,
    where,
    widened,
    width,
    zeros,
)
from rcsp_runtime.jit.vectors import Vector

_CLASSES_PER_MASK = 15  # the bits of a positive 16-bit number
_SEED_WORDS = 16
_BOUNDARIES_PER_PASS = 4
FIRST_SLOT, END_SLOT, ROOM = range(3)  # rows of `Sampler.windows`


class Sampler(NamedTuple):
    """An open window is one whose cost depends on the fill. Class here means special class."""

    windows: Ints  # [option, row, open window] with several slots; ROOM is the cars taken free
    open_windows: Ints  # [option] how many of those
    tipping: Ints  # [option, slot + spare] the open windows in which it is the only slot
    varies: Ints  # [option] whether the classes differ in it
    boundaries: Ints  # [plan, class] demand up to and including the class; padded with the total
    masks: Ints  # [option, group] a bit per class that has the option
    so_far: Ints  # [2, index + spare] scratch: slots, and cars sure to have one option
    drawn: Ints  # [slot, order] the class drawn
    before: Ints  # [(slot + 1) x order] scratch: cars drawn with one option before the slot
    seeds: Ints  # scratch
    orders: int  # M
    groups: tuple[int, ...]  # an entry per group: a tuple's length is known when compiling


def new_sampler(problem: Problem, varying: Ints, orders: int) -> Sampler:
    """`varying[class, option]` marks the flags that differ between special classes."""
    special = np.flatnonzero(problem.special)
    slots, length = int(problem.demand[0, special].sum()), problem.cars + problem.q.max(initial=0)
    worst = length * max(problem.cap.max(initial=1), 8)  # 8 keeps 16-bit draws close to uniform
    dtype = np.int16 if worst < 2**15 else np.int32 if worst < 2**31 else np.int64
    masks = np.zeros((len(problem.q), len(special) // _CLASSES_PER_MASK + 1), dtype)
    for at, car_class in enumerate(special):
        masks[:, at // _CLASSES_PER_MASK] |= (
            varying[car_class].astype(dtype) << at % _CLASSES_PER_MASK
        )
    boundaries = np.cumsum(problem.demand[:, special[:-1]], axis=1)
    padding = (0, 0), (0, -boundaries.shape[1] % _BOUNDARIES_PER_PASS)
    step = WIDEST * 2 // np.dtype(dtype).itemsize
    return Sampler(
        windows=np.zeros((len(problem.q), 3, length + 1), dtype),
        tipping=np.zeros((len(problem.q), slots + 1), dtype),
        varies=varying.sum(axis=0),
        open_windows=np.zeros(len(problem.q), np.int64),
        boundaries=np.pad(boundaries, padding, constant_values=slots).astype(dtype, order="C"),
        masks=masks,
        so_far=np.zeros((2, length + problem.q.max(initial=0) + WIDEST), dtype),
        drawn=aligned_zeros((slots, step), dtype),
        before=aligned_zeros((slots + 1, step), dtype).ravel(),
        seeds=np.zeros(_SEED_WORDS, np.int64),
        orders=orders,
        groups=(0,) * masks.shape[1],
    )


@inline
def _draw_orders(sampler: Sampler, plan: int, seed: int) -> None:
    """Deal the plan's cars to the slots without replacement, once in each element.

    A slot draws one of the cars left, and its class is the number of class boundaries below it.
    One pass keeps four boundaries in registers; more classes take more passes over the same draws.
    """
    slots, boundaries = len(sampler.drawn), sampler.boundaries
    for word in range(_SEED_WORDS):
        sampler.seeds[word] = scrambled(seed + word)
    for first in range(0, boundaries.shape[1], _BOUNDARIES_PER_PASS):
        older, newer = load(sampler.seeds, 0), load(sampler.seeds, _SEED_WORDS // 2)
        a, b = repeat(boundaries, plan, first), repeat(boundaries, plan, first + 1)
        c, d = repeat(boundaries, plan, first + 2), repeat(boundaries, plan, first + 3)
        for slot in range(slots):
            older ^= older << 23  # Vigna's xorshift128+
            older, newer = newer, older ^ newer ^ (older >> 18) ^ (newer >> 5)
            car = uniform_below(older + newer, zeros(boundaries) + (slots - slot))
            passed = (car < a) + (car < b) + (car < c) + (car < d) + _BOUNDARIES_PER_PASS
            a, b, c, d = a + (car < a), b + (car < b), c + (car < c), d + (car < d)
            if first:
                passed += load(sampler.drawn, slot, 0)
            store(passed, sampler.drawn, slot, 0)


@inline
def _flags(sampler: Sampler, option: int, slot: int) -> Vector:
    """1 where the car drawn for the slot has the option."""
    drawn, flags = load(sampler.drawn, slot, 0), zeros(sampler.drawn)
    for group in range(len(sampler.groups)):
        flags |= repeat(sampler.masks, option, group) >> (drawn - group * _CLASSES_PER_MASK)
    return flags & 1


@inline
def _option_costs(sampler: Sampler, option: int, cap: int) -> Vector:
    before, windows, step = sampler.before, sampler.windows, width(sampler.before)
    count, charged = zeros(before), zeros(before)
    for slot in range(len(sampler.drawn)):
        flags = _flags(sampler, option, slot)
        count += flags
        charged += flags * repeat(sampler.tipping, option, slot)
        store(count, before, (slot + 1) * step)
    for window in range(sampler.open_windows[option]):
        at = np.uint64(window)  # unsigned spares the check for a negative index
        cars = load(before, windows[option, END_SLOT, at] * step)
        cars -= load(before, windows[option, FIRST_SLOT, at] * step)
        charged += min(max(cars - repeat(windows, option, ROOM, at), 0), cap)
    return charged


@inline
def _order_costs(problem: Problem, sampler: Sampler, plan: int, seed: int, first: int) -> Vector:
    """What the open windows cost under each of the orders from `first` on."""
    _draw_orders(sampler, plan, scrambled(seed + plan * sampler.orders + first))
    costs = widened(zeros(sampler.before))
    for option in range(len(problem.q)):
        if sampler.varies[option]:
            charged = _option_costs(sampler, option, problem.cap[option])
            costs += widened(charged) * problem.option_weight[option]
    return where(ramp(costs) < sampler.orders - first, costs, NEVER)


@inline
def fewest_violations(problem: Problem, sampler: Sampler, plan: int, seed: int) -> int:
    """The least that the open windows cost over the plan's M random orders."""
    fewest = NEVER
    for first in range(0, sampler.orders, width(sampler.before)):
        fewest = min(fewest, least(_order_costs(problem, sampler, plan, seed, first)))
    return fewest


@kernel
def best_fills(problem: Problem, sampler: Sampler, seed: int, fills: Ints) -> None:
    """Draw the same orders again, and keep each plan's best in `fills[plan, slot]`."""
    for plan in range(1, len(fills)):
        fewest = NEVER
        for first in range(0, sampler.orders, width(sampler.before)):
            costs = _order_costs(problem, sampler, plan, seed, first)
            if least(costs) < fewest:
                fewest = least(costs)
                order = lowest_bit(as_bits(costs == fewest))
                for slot in range(len(sampler.drawn)):
                    fills[plan, slot] = sampler.drawn[slot, order]
