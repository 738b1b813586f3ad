"""The paper's fitness (21) and its first-improvement descent, as kernels.

    fitness = theta * (the reference plan's cost) + (1 - theta) * (the other plans' weighted mean)

Another plan costs its sure cost, which is the same whatever the fill, plus the best of M sampled
fills of the open windows, from `sampling.py`. The reference plan's cost and the sure cost are
updated round a move's two ends. The sampled part is dear, and ends as soon as the sum has reached
the current fitness.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.operators import invert, swap
from heuristics.kernel.windows import charge
from heuristics.methods.published.sampling import (
    END_SLOT,
    FIRST_SLOT,
    ROOM,
    Sampler,
    fewest_violations,
)
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.bits import lowest_bits, without_lowest_bit
from rcsp_runtime.jit.chance import below, draw
from rcsp_runtime.jit.compiled import inline, kernel
from rcsp_runtime.jit.simd import as_bits, load, lowest_bit, ramp, width

REFERENCE, SURE, SEED = range(3)  # entries of `Descent.totals`
_SLOTS, _CARS = range(2)  # rows of `Sampler.so_far`
_ROUNDING = 1e-12  # a tie in fitness must not pass for a gain


class Descent(NamedTuple):
    """The reference plan's sequence between its fixed neighbours, each of those a class too.

    The sure cost is what any plan pays, whatever its fill.
    """

    line: Ints  # [index] class
    has: Ints  # [option, class]
    surely_has: Ints  # [option, class] for a special class: whether all of them have the option
    is_slot: Ints  # [1, class]
    plan_share: Ints  # [plan] its factor in the fitness; the reference plan's is theta
    plan_order: Ints  # the other plans, dearest first, so that evaluation can stop soonest
    fitness: Reals  # [1]
    totals: Ints
    chance: Ints
    start: int
    sure_share: float  # the sum of the other plans' shares
    fresh_draws: bool


@inline
def _counts(problem: Problem, option: int, end: int) -> bool:
    """Whether the window that ends there counts, if it lies between two that do."""
    step = problem.ends[2, option]
    return step == 1 or (end - problem.ends[0, option]) % step == 0


@inline
def _count(
    problem: Problem, descent: Descent, option: int, start: int, stop: int
) -> tuple[int, int]:
    """The reference plan's and the sure cost of the windows that end from `start` to `stop`."""
    line, q = descent.line, problem.q[option]
    p, ceiling = problem.p[option], problem.p[option] + problem.cap[option]
    start = max(start, descent.start + problem.ends[0, option])
    stop = min(stop, descent.start + problem.ends[1, option])
    cars = sure_cars = reference = sure = 0
    if start >= stop:
        return 0, 0
    for index in range(start - q + 1, stop):
        cars += descent.has[option, line[index]]
        sure_cars += descent.surely_has[option, line[index]]
        if index >= start:
            if _counts(problem, option, index - descent.start):
                reference += charge(cars, p, ceiling)
                sure += charge(sure_cars, p, ceiling)
            cars -= descent.has[option, line[index - q + 1]]
            sure_cars -= descent.surely_has[option, line[index - q + 1]]
    return reference * problem.option_weight[option], sure * problem.option_weight[option]


@inline
def _count_near(problem: Problem, descent: Descent, first: int, last: int) -> tuple[int, int]:
    """Counts all that a swap or an inversion of two indices can change."""
    reference = sure = 0
    for option in range(len(problem.q)):
        q = problem.q[option]
        # In a stretch, the windows inside an inversion change too.
        resume = first + q if problem.in_stretch[option] else max(last, first + q)
        for start, stop in ((first, first + q), (resume, last + q)):
            counts = _count(problem, descent, option, start, stop)
            reference, sure = reference + counts[0], sure + counts[1]
    return reference, sure


@inline
def _count_up(line: Ints, marks: Ints, mark: int, so_far: Ints, row: int) -> None:
    count = 0
    for index in range(len(line)):
        count += marks[mark, np.uint64(line[index])]  # unsigned spares the check for negatives
        so_far[row, index + 1] = count


@kernel
def list_open_windows(problem: Problem, descent: Descent, sampler: Sampler) -> None:
    """Tell the sampler which windows a fill can change."""
    _count_up(descent.line, descent.is_slot, 0, sampler.so_far, _SLOTS)
    for option in range(len(problem.q)):
        if sampler.varies[option]:
            _count_up(descent.line, descent.surely_has, option, sampler.so_far, _CARS)
            _list_option(problem, descent, sampler, option)


@inline
def _counting(problem: Problem, option: int, end: int, windows: int) -> int:
    """A bit for each of so many windows, from the one that ends there on, that counts."""
    if problem.ends[2, option] == 1:
        return lowest_bits(windows)
    bits = 0
    for offset in range(windows):
        bits |= _counts(problem, option, end + offset) << offset
    return bits


@inline
def _list_option(problem: Problem, descent: Descent, sampler: Sampler, option: int) -> None:
    so_far, q, found = sampler.so_far, problem.q[option], np.uint64(0)
    for slot in range(len(sampler.drawn)):
        sampler.tipping[option, slot] = 0
    to_start = descent.start + 1 - q  # from the position of a window's end to its first index
    stop = problem.ends[1, option] + to_start
    for start in range(problem.ends[0, option] + to_start, stop, width(so_far)):
        slots = load(so_far, _SLOTS, start + q) - load(so_far, _SLOTS, start)
        room = problem.p[option] - (load(so_far, _CARS, start + q) - load(so_far, _CARS, start))
        is_open = (slots > room) & (room > -problem.cap[option]) & (ramp(room) < stop - start)
        counting = _counting(problem, option, start - to_start, width(so_far))
        single = as_bits(is_open & (slots == 1)) & counting
        several = as_bits(is_open & (slots > 1)) & counting
        while single:
            first, single = np.uint64(start + lowest_bit(single)), without_lowest_bit(single)
            sampler.tipping[option, np.uint64(so_far[_SLOTS, first])] += 1
        while several:
            first, several = np.uint64(start + lowest_bit(several)), without_lowest_bit(several)
            end = first + np.uint64(q)
            cars = so_far[_CARS, end] - so_far[_CARS, first]
            sampler.windows[option, FIRST_SLOT, found] = so_far[_SLOTS, first]
            sampler.windows[option, END_SLOT, found] = so_far[_SLOTS, end]
            sampler.windows[option, ROOM, found] = max(problem.p[option] - cars, 0)
            found += np.uint64(1)
    sampler.open_windows[option] = found


@inline
def _accepts(
    problem: Problem, descent: Descent, sampler: Sampler, reference: int, sure: int
) -> bool:
    """Make the line the current solution if its fitness is lower. Stops once it cannot be."""
    target = descent.fitness[0] * (1 - _ROUNDING)
    fitness = descent.plan_share[0] * reference + descent.sure_share * sure
    if fitness >= target:
        return False
    seed = draw(descent.chance) if descent.fresh_draws else descent.totals[SEED]
    if len(descent.plan_order):
        list_open_windows(problem, descent, sampler)
    for at in range(len(descent.plan_order)):
        plan = descent.plan_order[at]
        fitness += descent.plan_share[plan] * fewest_violations(problem, sampler, plan, seed)
        if fitness >= target:
            return False
    descent.fitness[0] = fitness
    descent.totals[REFERENCE], descent.totals[SURE], descent.totals[SEED] = reference, sure, seed
    return True


@kernel
def evaluate(problem: Problem, descent: Descent, sampler: Sampler) -> None:
    """Make the line the current solution, whatever its fitness."""
    reference = sure = 0
    for option in range(len(problem.q)):
        stop = descent.start + problem.cars + problem.q[option] - 1
        counts = _count(problem, descent, option, descent.start, stop)
        reference, sure = reference + counts[0], sure + counts[1]
    descent.fitness[0] = np.inf
    _accepts(problem, descent, sampler, reference, sure)


@inline
def _move(line: Ints, inverting: bool, first: int, last: int) -> None:
    if inverting:
        invert(line, first, last)
    else:
        swap(line, first, last)


@kernel
def descend(
    problem: Problem, descent: Descent, sampler: Sampler, inverting: bool, steps: int
) -> None:
    """Draw random neighbours, and keep each one that is strictly better."""
    if problem.cars < 2:
        return
    for _ in range(steps):
        one, other = below(descent.chance, problem.cars), below(descent.chance, problem.cars - 1)
        other += other >= one
        first, last = descent.start + min(one, other), descent.start + max(one, other)
        old = _count_near(problem, descent, first, last)
        _move(descent.line, inverting, first, last)
        new = _count_near(problem, descent, first, last)
        reference = descent.totals[REFERENCE] + new[0] - old[0]
        if not _accepts(
            problem, descent, sampler, reference, descent.totals[SURE] + new[1] - old[1]
        ):
            _move(descent.line, inverting, first, last)
