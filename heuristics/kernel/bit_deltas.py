"""Evaluates and applies moves on a `BitLine`: 64 lanes to a word, eight partners to a vector."""

from heuristics.kernel.bit_line import BitLine
from heuristics.kernel.rows import NEVER, reverse
from heuristics.kernel.tally import add_car, empty_tally, reaching
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import (
    load,
    popcount,
    ramp,
    repeat,
    store,
    total,
    union,
    where,
    widened,
    width,
    zeros,
)
from rcsp_runtime.vectors import Vector

_BEFORE, _AFTER = 0, 1


@inline
def _refresh(line: BitLine, word: int, start: int, stop: int) -> None:
    """Recount the windows that hold any of the cars from `start` to just before `stop`."""
    p_is_zero = len(line.levels)  # row of `with_p`
    for end in range(start, stop + line.longest - 1, width(line.cars)):
        tally = empty_tally(line.more_levels)
        for back in range(line.longest):
            tally = add_car(
                tally, load(line.cars, word, end - back) & repeat(line.longer, word, back)
            )
        counted = load(line.counted, word, end)
        at_least_p = reaching(tally, line.with_p, word, p_is_zero, 0) & counted
        over = reaching(tally, line.with_p, word, p_is_zero - 1, 0) & counted
        well_over = reaching(tally, line.with_p, word, p_is_zero - 2, 0)
        store(at_least_p & ~over, line.full, word, end)
        store(over & ~well_over, line.brink, word, end)
        store(over, line.over, word, end)


@inline
def recount(line: BitLine, start: int, stop: int) -> int:
    """The objective, counted afresh."""
    cost = 0
    for word in range(len(line.cars)):
        _refresh(line, word, start, stop)
        for end in range(start, stop + line.longest - 1, width(line.cars)):
            cost += total(popcount(load(line.over, word, end))) * line.weight[word]
    return cost


@inline
def partners(line: BitLine) -> int:
    """How many moves one call evaluates."""
    return width(line.cars)


@inline
def partner_offsets(line: BitLine) -> Vector:
    """0, 1, 2, ... for the moves that one call evaluates."""
    return ramp(widened(zeros(line.cars)))


@inline
def swap_deltas(line: BitLine, here: int, there: int, _: Vector) -> Vector:
    """What it adds to swap the car `here` with each of the cars from `there` on."""
    change, differing = zeros(line.cars), zeros(line.cars)
    apart = ramp(change) + (there - here)
    near = min(there - here, line.longest)
    for word in range(len(line.cars)):
        mine, theirs = repeat(line.cars, word, here), load(line.cars, word, there)
        leaving, coming = mine & ~theirs, theirs & ~mine
        differing |= mine ^ theirs
        windows = zeros(line.cars)
        for ahead in range(line.longest):
            # A window that holds both cars does not change.
            lanes = repeat(line.longer, word, ahead)
            at_here = lanes & (apart > ahead)
            at_there = lanes & ~load(line.longer, word, near + ahead)
            windows += popcount(
                coming & at_here & repeat(line.full, word, here + ahead)
                | leaving & at_there & load(line.full, word, there + ahead)
            ) - popcount(
                leaving & at_here & repeat(line.brink, word, here + ahead)
                | coming & at_there & load(line.brink, word, there + ahead)
            )
        change += windows * repeat(line.weight, word)
    return where(differing, change, NEVER)


@inline
def apply_swap(line: BitLine, here: int, there: int) -> None:
    """Swap two cars in every plan."""
    for word in range(len(line.cars)):
        _exchange(line, word, here, there, -1)


@inline
def _exchange(line: BitLine, word: int, here: int, there: int, lanes: int) -> None:
    differing = (line.cars[word, here] ^ line.cars[word, there]) & lanes
    if differing:
        line.cars[word, here] ^= differing
        line.cars[word, there] ^= differing
        _refresh(line, word, here, here + 1)
        _refresh(line, word, there, there + 1)


@inline
def aim_inversions(line: BitLine, here: int) -> None:
    """Prepare to evaluate inversions that begin at `here`.

    Each new window joins n + 1 cars from the far cut with q - n - 1 from one side of this cut.
    `needs[side, cars, n]` gets the lanes in which `cars` among the former overload the window.
    """
    p_is_zero = len(line.levels)
    for word in range(len(line.cars)):
        for n in range(0, line.longest - 1, width(line.cars)):
            before, after = empty_tally(line.levels), empty_tally(line.levels)
            for away in range(line.longest - 1):
                lanes = load(line.longer, word, n + 1 + away)
                before = add_car(before, lanes & repeat(line.cars, word, here - 1 - away))
                after = add_car(after, lanes & repeat(line.cars, word, here + away))
            crossing = load(line.longer, word, n + 1)
            counted = load(line.counted, word, here + n) & crossing
            for cars in range(len(line.levels) + 1):
                row = p_is_zero + cars - 1
                overloaded = reaching(before, line.with_p, word, row, 0) & counted
                store(overloaded, line.needs, 2 * word + _BEFORE, cars, n)
                overloaded = reaching(after, line.with_p, word, row, 0) & crossing
                store(overloaded, line.needs, 2 * word + _AFTER, cars, n)


@inline
def inversion_deltas(line: BitLine, here: int, there: int, _: Vector) -> Vector:
    """What it adds to reverse the cars from `here` to just before each index from `there` on."""
    change = zeros(line.cars)
    length = ramp(change) + (there - here)
    near = min(there - here, line.longest)
    for word in range(len(line.cars)):
        before, after = empty_tally(line.levels), empty_tally(line.levels)
        windows = zeros(line.cars)
        for n in range(line.longest - 1):
            # A window that holds the whole segment does not change.
            crossing = repeat(line.longer, word, n + 1)
            before = add_car(before, load(line.cars, word, there - 1 - n))
            new = reaching(before, line.needs, 2 * word + _BEFORE, 0, n)
            old = repeat(line.over, word, here + n) & crossing
            windows += (popcount(new) - popcount(old)) & (length > n + 1)

            changing = crossing & ~load(line.longer, word, near + n)
            after = add_car(after, load(line.cars, word, there + n))
            new = reaching(after, line.needs, 2 * word + _AFTER, 0, n)
            windows += popcount(new & changing & load(line.counted, word, there + n))
            windows -= popcount(changing & load(line.over, word, there + n))
        change += windows * repeat(line.weight, word)
    return change


@inline
def apply_inversion(line: BitLine, start: int, stop: int) -> None:
    """Reverse the cars from `start` to just before `stop` in every plan."""
    for word in range(len(line.cars)):
        reverse(line.cars, word, start, stop)
        _refresh(line, word, start, stop)


@inline
def refill_deltas(line: BitLine, here: int, there: int, change: Ints) -> None:
    """Add to `change[plan]` what it costs that plan to swap the cars in two slots."""
    near = min(there - here, line.longest)
    for word in range(len(line.cars)):
        mine, theirs = repeat(line.cars, word, here), repeat(line.cars, word, there)
        for plan in range(line.plan_range[word, 0], line.plan_range[word, 1], width(line.cars)):
            own = load(line.plan_lanes, word, plan)
            leaving, coming = mine & ~theirs & own, theirs & ~mine & own
            windows = zeros(line.cars)
            for ahead in range(line.longest):
                lanes = repeat(line.longer, word, ahead)
                at_here = lanes & -(ahead < near)
                at_there = lanes & ~repeat(line.longer, word, near + ahead)
                windows += popcount(
                    coming & at_here & repeat(line.full, word, here + ahead)
                    | leaving & at_there & repeat(line.full, word, there + ahead)
                ) - popcount(
                    leaving & at_here & repeat(line.brink, word, here + ahead)
                    | coming & at_there & repeat(line.brink, word, there + ahead)
                )
            store(load(change, plan) + windows * repeat(line.weight, word), change, plan)


@inline
def apply_refills(line: BitLine, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    for word in range(len(line.cars)):
        lanes = zeros(line.cars)
        for plan in range(line.plan_range[word, 0], line.plan_range[word, 1], width(line.cars)):
            lanes |= load(line.plan_lanes, word, plan) & load(accepted, plan)
        _exchange(line, word, here, there, union(lanes))
