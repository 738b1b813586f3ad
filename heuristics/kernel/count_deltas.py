"""Evaluates and applies moves on a `CountLine`: lane by lane, a vector of partners at a time."""

from heuristics.kernel.count_line import CountLine
from heuristics.kernel.rows import reflect
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import (
    as_bits,
    count_bits,
    item,
    load,
    ramp,
    repeat,
    store,
    total,
    widened,
    width,
    within,
    zeros,
)
from rcsp_runtime.vectors import Vector


@inline
def charge(line: CountLine, lane: int, cars: Vector) -> Vector:
    """What windows with this many cars cost, plus p, which cancels in a difference."""
    return min(max(cars, item(line.p, lane)), item(line.ceiling, lane))


@inline
def _loads(line: CountLine, lane: int, end: int) -> Vector:
    """The cars with the option in each of the windows that end from `end` on."""
    return load(line.before, lane, end + 1) - load(line.before, lane, end + 1 - item(line.q, lane))


@inline
def flag(line: CountLine, lane: int, index: int) -> int:
    """Whether the car has the lane's option."""
    return (item(line.before, lane, index + 1) - item(line.before, lane, index)) & 1


@inline
def _first(line: CountLine, count: int) -> Vector:
    """A mask of the first `count` elements."""
    return ramp(zeros(line.before)) < min(count, width(line.before))


@inline
def recount(line: CountLine, start: int, stop: int) -> int:
    """The cost of all lanes, counted afresh."""
    cost = 0
    for lane in range(len(line.q)):
        last, violations = stop + line.q[lane] - 1, 0
        for end in range(start, last, width(line.before)):
            charges = charge(line, lane, _loads(line, lane, end)) - line.p[lane]
            violations += total(widened(charges & _first(line, last - end)))
        cost += violations * line.weight[lane]
    return cost


@inline
def given_away(line: CountLine, lane: int, here: int, there: int) -> Vector:
    """1, 0 or -1: the flag of the car `here`, less that of each partner."""
    before = line.before
    return flag(line, lane, here) - (load(before, lane, there + 1) - load(before, lane, there))


@inline
def lane_swaps(line: CountLine, lane: int, here: int, there: int, moved: Vector) -> Vector:
    """What each swap adds in one lane, before its weight."""
    before, q = line.before, item(line.q, lane)
    if there - here >= q:
        return _distant_swaps(line, lane, here, there) & (moved != 0)
    apart, windows = ramp(moved) + min(there - here, q), zeros(before)
    for ahead in range(q):
        # A window that holds both cars does not change.
        old = repeat(before, lane, here + ahead + 1) - repeat(before, lane, here + ahead + 1 - q)
        added = charge(line, lane, old - moved) - charge(line, lane, old)
        windows += added & (apart > ahead)
        old = _loads(line, lane, there + ahead)
        added = charge(line, lane, old + moved) - charge(line, lane, old)
        windows += added & (apart >= q - ahead)
    return windows


@inline
def _distant_swaps(line: CountLine, lane: int, here: int, there: int) -> Vector:
    """With no window in common, count those on each side whose cost follows their load."""
    p, q, has = item(line.p, lane), item(line.q, lane), flag(line, lane, here)
    cap, theirs, mine = item(line.ceiling, lane) - p, zeros(line.before), 0
    for ahead in range(q):
        theirs -= within(_loads(line, lane, there + ahead), p + 1 - has, cap)
    for ahead in range(0, q, width(line.before)):
        following = within(_loads(line, lane, here + ahead), p + has, cap)
        mine += count_bits(as_bits(following & _first(line, q - ahead)))
    return theirs - mine if has else mine - theirs


@inline
def apply_swap(line: CountLine, here: int, there: int) -> None:
    """Swap two cars in every plan."""
    for lane in range(len(line.q)):
        exchange(line, lane, here, there)


@inline
def exchange(line: CountLine, lane: int, here: int, there: int) -> None:
    """Swap two cars in one lane."""
    gained = flag(line, lane, there) - flag(line, lane, here)
    if gained:
        for index in range(here + 1, there + 1, width(line.before)):
            step = _first(line, there + 1 - index) & gained
            store(load(line.before, lane, index) + step, line.before, lane, index)


@inline
def lane_inversions(line: CountLine, lane: int, here: int, there: int) -> Vector:
    """What each inversion adds in one lane, before its weight."""
    before, q = line.before, item(line.q, lane)
    both = repeat(before, lane, here) + load(before, lane, there)
    length, windows = ramp(both) + min(there - here, q), zeros(before)
    for past in range(1, q):  # cars of the window that lie past the cut
        # A window that holds the whole segment does not change.
        first = repeat(before, lane, here + past - q)
        old = charge(line, lane, repeat(before, lane, here + past) - first)
        new = charge(line, lane, both - load(before, lane, there - past) - first)
        windows += (new - old) & (length > past)
        last = load(before, lane, there + past)
        old = charge(line, lane, last - load(before, lane, there + past - q))
        new = charge(line, lane, last - both + repeat(before, lane, here + q - past))
        windows += (new - old) & (length > q - past)
    return windows


@inline
def apply_inversion(line: CountLine, start: int, stop: int) -> None:
    """Reverse the cars from `start` to just before `stop` in every plan."""
    for lane in range(len(line.q)):
        both = item(line.before, lane, start) + item(line.before, lane, stop)
        reflect(line.before, lane, start + 1, stop, -1, both)
