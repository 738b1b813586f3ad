"""Evaluates and applies moves on a `ByteLine`: one partner at a time, 64 lanes to a vector.

What a move adds to the n-th window on its left, it takes from the n-th on its right.
"""

from heuristics.kernel import count_deltas, single_deltas
from heuristics.kernel.byte_line import LANES, ByteLine
from heuristics.kernel.move import INVERSION, SWAP, Move
from heuristics.kernel.rows import NEVER
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import (
    as_bits,
    byte_total,
    item,
    least,
    load,
    lowest_bit,
    ramp,
    store,
    where,
    zeros,
)
from rcsp_runtime.vectors import Vector


@inline
def _at(rows: Ints, block: int, index: int) -> Vector:
    return load(rows, block, index * LANES)


@inline
def _added(line: ByteLine, block: int, surplus: Vector, gained: Vector) -> Vector:
    cap = load(line.cap, block, 0)
    return min(max(surplus + gained, 0), cap) - min(max(surplus, 0), cap)


@inline
def _refresh(line: ByteLine, block: int, start: int, stop: int) -> None:
    """Recount the windows that hold a car from `start` to just before `stop`, or cross the cut."""
    longest = item(line.longest, block)
    for offset in range(stop - start + longest - 1):
        end, begin = start + offset, stop - 1 - offset
        ending = starting = 0 - load(line.p, block, 0)
        for away in range(longest):
            lanes = _at(line.longer, block, away)
            ending += _at(line.cars, block, end - away) & lanes
            starting += _at(line.cars, block, begin + away) & lanes
        store(ending, line.ending, block, end * LANES)
        store(starting, line.starting, block, begin * LANES)


@inline
def _renew_flips(line: ByteLine, block: int, start: int, stop: int) -> None:
    """For the cars that share a window with these, or whose windows cross the cut."""
    longest, cap = item(line.longest, block), load(line.cap, block, 0)
    for index in range(start + 1 - longest, stop + longest - 1):
        has, windows = _at(line.cars, block, index), zeros(line.cars)
        for n in range(longest):
            without = _at(line.ending, block, index + n) - has
            windows -= _is_sensitive(without, cap) & _at(line.longer, block, n)
        store(where(has, 0 - windows, windows), line.flip, block, index * LANES)


@inline
def recount(line: ByteLine, start: int, stop: int) -> int:
    """The objective, counted afresh."""
    cost = count_deltas.recount(line.long_lanes, start, stop)
    for block in range(len(line.cars)):
        _refresh(line, block, start, stop)
        _renew_flips(line, block, start, stop)
        for end in range(start, stop + line.longest[block] - 1):
            charges = _added(line, block, zeros(line.cars), _at(line.ending, block, end))
            holding_ours = _at(line.longer, block, max(0, end + 1 - stop))
            cost += byte_total(charges & holding_ours) * line.weight[block]
    return cost


@inline
def partners(line: ByteLine) -> int:
    """How many moves one call evaluates."""
    return len(line.deltas)


@inline
def partner_offsets(line: ByteLine) -> Vector:
    """0, 1, 2, ... for the moves that one call evaluates."""
    return ramp(zeros(line.deltas))


@inline
def _swap(line: ByteLine, block: int, here: int, there: int, gained: Vector) -> Vector:
    """[lane]. A window that holds both cars does not change."""
    if there - here >= item(line.longest, block):
        return where(gained, _at(line.flip, block, here) + _at(line.flip, block, there), 0)
    rising, falling = gained > 0, gained < 0
    cap, sensitive = load(line.cap, block, 0), zeros(line.cars)
    for n in range(there - here):
        left = _is_sensitive(_at(line.ending, block, here + n) + falling, cap)
        right = _is_sensitive(_at(line.starting, block, there - n) + rising, cap)
        sensitive += (right - left) & _at(line.longer, block, n)
    return (sensitive & rising) - (sensitive & falling)


@inline
def _is_sensitive(lower: Vector, cap: Vector) -> Vector:
    """Whether a window costs more at a surplus of `lower` + 1 than at `lower`: 0 <= lower < cap."""
    return (lower ^ -128) < (cap ^ -128)


@inline
def _gained(line: ByteLine, block: int, here: int, there: int) -> Vector:
    return _at(line.cars, block, there) - _at(line.cars, block, here)


@inline
def _inversion(line: ByteLine, block: int, first: int, stop: int) -> int:
    """A window that holds the whole segment does not change."""
    gained = added = zeros(line.cars)
    for n in range(min(item(line.longest, block), stop - first) - 1):
        gained += _gained(line, block, first + n, stop - 1 - n)
        gained &= _at(line.longer, block, n + 1)
        added += _added(line, block, _at(line.ending, block, first + n), gained)
        added += _added(line, block, _at(line.starting, block, stop - 1 - n), 0 - gained)
    return byte_total(added)


@inline
def _with_long_lanes(line: ByteLine, move: Move, change: int, threshold: Vector) -> int:
    """Long windows are evaluated only if the move still has a chance."""
    long_lanes = line.long_lanes
    if not len(long_lanes.q):
        return change
    allowance = 0 - least(0 - threshold) - change
    if allowance + 2 * item(long_lanes.weight, 0) < 0:
        return NEVER
    return change + single_deltas.delta(long_lanes, move, 0, len(long_lanes.q), allowance)


@inline
def swap_deltas(line: ByteLine, here: int, there: int, threshold: Vector) -> Vector:
    """What it adds to swap the car `here` with each of the cars from `there` on."""
    for partner in range(there, there + len(line.deltas)):
        change = differing = 0
        for block in range(len(line.cars)):
            gained = _gained(line, block, here, partner)
            differing |= as_bits(gained)
            change += byte_total(_swap(line, block, here, partner, gained)) * item(
                line.weight, block
            )
        is_pointless = not (differing or len(line.long_lanes.q))
        change = _with_long_lanes(line, Move(SWAP, here, here, partner + 1), change, threshold)
        line.deltas[partner - there] = NEVER if is_pointless else change
    return load(line.deltas, 0)


@inline
def apply_swap(line: ByteLine, here: int, there: int) -> None:
    """Swap two cars in every plan."""
    count_deltas.apply_swap(line.long_lanes, here, there)
    for block in range(len(line.cars)):
        gained = _gained(line, block, here, there)
        _add(line, block, here, gained)
        _add(line, block, there, 0 - gained)


@inline
def _add(line: ByteLine, block: int, index: int, gained: Vector) -> None:
    store(_at(line.cars, block, index) + gained, line.cars, block, index * LANES)
    for n in range(item(line.longest, block)):
        moved = gained & _at(line.longer, block, n)
        for rows, at in ((line.ending, index + n), (line.starting, index - n)):
            store(_at(rows, block, at) + moved, rows, block, at * LANES)
    _renew_flips(line, block, index, index + 1)


@inline
def aim_inversions(line: ByteLine, here: int) -> None:
    """Surpluses need no preparing."""


@inline
def inversion_deltas(line: ByteLine, here: int, there: int, threshold: Vector) -> Vector:
    """What it adds to reverse the cars from `here` to just before each index from `there` on."""
    for stop in range(there, there + len(line.deltas)):
        change = 0
        for block in range(len(line.cars)):
            change += _inversion(line, block, here, stop) * item(line.weight, block)
        move = Move(INVERSION, here, here, stop)
        line.deltas[stop - there] = _with_long_lanes(line, move, change, threshold)
    return load(line.deltas, 0)


@inline
def apply_inversion(line: ByteLine, start: int, stop: int) -> None:
    """Reverse the cars from `start` to just before `stop` in every plan."""
    count_deltas.apply_inversion(line.long_lanes, start, stop)
    for block in range(len(line.cars)):
        for index in range(start, stop):
            mirror = start + stop - 1 - index
            _exchange(line.ending, line.starting, block, index, mirror)
            if index < mirror:
                _exchange(line.cars, line.cars, block, index, mirror)
                _exchange(line.flip, line.flip, block, index, mirror)
        _refresh(line, block, start, start)
        _refresh(line, block, stop, stop)
        _renew_flips(line, block, start, start)
        _renew_flips(line, block, stop, stop)


@inline
def _exchange(rows: Ints, others: Ints, block: int, index: int, other: int) -> None:
    mine, theirs = _at(rows, block, index), _at(others, block, other)
    store(theirs, rows, block, index * LANES)
    store(mine, others, block, other * LANES)


@inline
def refill_deltas(line: ByteLine, here: int, there: int, change: Ints) -> None:
    """Add to `change[plan]` what it costs that plan to swap the cars in two slots."""
    count_deltas.refill_deltas(line.long_lanes, here, there, change)
    for block in range(len(line.cars)):
        added = _swap(line, block, here, there, _gained(line, block, here, there))
        store(added, line.by_lane, 0)
        lanes = as_bits(added)
        while lanes:
            lane, lanes = lowest_bit(lanes), lanes & lanes - 1
            change[item(line.plan, block, lane)] += item(line.by_lane, lane) * line.weight[block]


@inline
def apply_refills(line: ByteLine, here: int, there: int, accepted: Ints) -> None:
    """Swap the cars in two slots, in the plans where `accepted` is -1."""
    count_deltas.apply_refills(line.long_lanes, here, there, accepted)
    for block in range(len(line.cars)):
        gained = _gained(line, block, here, there)
        lanes = as_bits(gained)
        while lanes:
            lane, lanes = lowest_bit(lanes), lanes & lanes - 1
            line.by_lane[lane] = item(accepted, item(line.plan, block, lane))
        gained &= load(line.by_lane, 0)
        _add(line, block, here, gained)
        _add(line, block, there, 0 - gained)
