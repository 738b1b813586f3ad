"""What a whole vector of moves adds in one row of running counts: an element for each partner.

Write B for the row's counts, L(e) for the load of the window that ends at e, and c for the charge.

A swap of the car at i with its partner at j moves g = flag(i) - flag(j) from the windows that hold
i to those that hold j. A window that holds both does not change. So the swap adds

    sum over k < q of:  [j - i > k]      * (c(L(i + k) - g) - c(L(i + k)))
                      + [j - i >= q - k] * (c(L(j + k) + g) - c(L(j + k)))

An inversion of the cars from i to just before j changes only the windows that cross one of its two
cuts. With k = 1, ..., q - 1 of its cars past the cut, such a window's load becomes

    at i:  B[i] - B[i + k - q]  +  B[j] - B[j - k]          if j - i > k
    at j:  B[j + k] - B[j]      +  B[i + q - k] - B[i]      if j - i > q - k

The partners j are consecutive, so each term is one load of a vector from B.
"""

from heuristics.kernel.counts import RunningCounts, first_elements, flag, loads_from, row_charge
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import (
    as_bits,
    count_bits,
    item,
    load,
    ramp,
    repeat,
    width,
    within,
    zeros,
)
from rcsp_runtime.jit.vectors import Vector


@inline
def given_away(counts: RunningCounts, row: int, here: int, there: int) -> Vector:
    """g: the flag of the car `here`, less that of each partner. It is 1, 0 or -1."""
    before = counts.before
    return flag(counts.before, row, here) - (
        load(before, row, there + 1) - load(before, row, there)
    )


@inline
def swaps(counts: RunningCounts, row: int, here: int, there: int, given: Vector) -> Vector:
    """What each swap adds, before the row's weight."""
    before, q = counts.before, item(counts.q, row)
    if there - here >= q:
        return _distant_swaps(counts, row, here, there) & (given != 0)
    apart, added = ramp(given) + min(there - here, q), zeros(before)
    for k in range(q):
        old = repeat(before, row, here + k + 1) - repeat(before, row, here + k + 1 - q)
        change = row_charge(counts, row, old - given) - row_charge(counts, row, old)
        added += change & (apart > k)
        old = loads_from(counts, row, there + k)
        change = row_charge(counts, row, old + given) - row_charge(counts, row, old)
        added += change & (apart >= q - k)
    return added


@inline
def _distant_swaps(counts: RunningCounts, row: int, here: int, there: int) -> Vector:
    """With no window in common, count those on each side whose cost follows their load."""
    p, q, has = item(counts.p, row), item(counts.q, row), flag(counts.before, row, here)
    cap, theirs, mine = item(counts.ceiling, row) - p, zeros(counts.before), 0
    for k in range(q):
        theirs -= within(loads_from(counts, row, there + k), p + 1 - has, cap)  # a mask is -1
    for k in range(0, q, width(counts.before)):
        following = within(loads_from(counts, row, here + k), p + has, cap)
        mine += count_bits(as_bits(following & first_elements(counts.before, q - k)))
    return theirs - mine if has else mine - theirs


@inline
def inversions(counts: RunningCounts, row: int, here: int, there: int) -> Vector:
    """What each inversion adds, before the row's weight."""
    before, q = counts.before, item(counts.q, row)
    both = repeat(before, row, here) + load(before, row, there)
    length, added = ramp(both) + min(there - here, q), zeros(before)
    for k in range(1, q):
        first = repeat(before, row, here + k - q)
        old = row_charge(counts, row, repeat(before, row, here + k) - first)
        new = row_charge(counts, row, both - load(before, row, there - k) - first)
        added += (new - old) & (length > k)
        last = load(before, row, there + k)
        old = row_charge(counts, row, last - load(before, row, there + k - q))
        new = row_charge(counts, row, last - both + repeat(before, row, here + q - k))
        added += (new - old) & (length > q - k)
    return added
