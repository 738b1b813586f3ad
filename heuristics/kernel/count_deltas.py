"""What one move adds in one row of running counts: an element for each of 16 windows.

This suits long windows, and moves of which most have been ruled out before. The formulas for a swap
and an inversion are those of `sift_deltas.py`, with the vector running over k.

An exchange replaces the windows that cross an old cut by those that cross a new one. The new loads
are differences of the counts N as they would be after the move. Where the piece that now begins at
the index a comes to begin at b, and n cars with the option then stand before it,

    N[i] = n + B[i - b + a] - B[a]      for each index i in that piece.
"""

from heuristics.kernel.counts import RunningCounts, flag, row_charge
from heuristics.kernel.move import INVERSION, SWAP, Move, new_cuts, old_cuts
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item, load_like, mirrored, ramp, total, where
from rcsp_runtime.jit.vectors import Vector

_WINDOWS = 16
_LIKE = (0,) * _WINDOWS  # a tuple's length is known when compiling, and sets that of a vector


@inline
def row_delta(counts: RunningCounts, row: int, move: Move) -> int:
    """What the move adds, before the row's weight."""
    if move.operator == SWAP:
        return _swap(counts, row, move.first, move.tail)
    if move.operator == INVERSION:
        return _inversion(counts, row, move.first, move.stop)
    return _exchange(counts, row, move)


@inline
def _counts(counts: RunningCounts, row: int, index: int) -> Vector:
    return load_like(counts.before, _LIKE, row, index)


@inline
def _counts_down(counts: RunningCounts, row: int, index: int) -> Vector:
    return mirrored(_counts(counts, row, index + 1 - _WINDOWS))


@inline
def _sum_of_first(vector: Vector, count: int) -> int:
    return total(vector & (ramp(vector) < min(count, _WINDOWS)))


@inline
def _swap(counts: RunningCounts, row: int, here: int, there: int) -> int:
    """Only the windows that hold one of the two cars change."""
    gained = flag(counts.before, row, there) - flag(counts.before, row, here)
    q, change = item(counts.q, row), 0
    windows, done = min(q, there - here) if gained else 0, 0
    while done < windows:
        end, begin = here + 1 + done, there + 1 - windows + done
        left = _counts(counts, row, end) - _counts(counts, row, end - q)
        right = _counts(counts, row, begin + q) - _counts(counts, row, begin)
        added = row_charge(counts, row, left + gained) - row_charge(counts, row, left)
        added += row_charge(counts, row, right - gained) - row_charge(counts, row, right)
        change += _sum_of_first(added, windows - done)
        done += _WINDOWS
    return change


@inline
def _inversion(counts: RunningCounts, row: int, first: int, stop: int) -> int:
    """Only the windows that cross one of the two cuts change."""
    both = item(counts.before, row, first) + item(counts.before, row, stop)
    q, change = item(counts.q, row), 0
    windows, done = min(q, stop - first) - 1, 0
    while done < windows:
        end, begin = first + 1 + done, stop - windows + done
        before, after = _counts(counts, row, end - q), _counts(counts, row, begin + q)
        new_left = both - _counts_down(counts, row, first + stop - end) - before
        new_right = after - both + _counts_down(counts, row, first + stop - begin)
        added = row_charge(counts, row, new_left) + row_charge(counts, row, new_right)
        added -= row_charge(counts, row, _counts(counts, row, end) - before)
        added -= row_charge(counts, row, after - _counts(counts, row, begin))
        change += _sum_of_first(added, windows - done)
        done += _WINDOWS
    return change


@inline
def _exchange(counts: RunningCounts, row: int, move: Move) -> int:
    """A window that crosses several cuts is taken at the first. An `end` is just past a window."""
    q, p, change = item(counts.q, row), item(counts.p, row), 0
    old, new = old_cuts(move), new_cuts(move)
    old_end = new_end = 0
    for cut in range(len(old)):
        new_end, old_end = max(new_end, new[cut] + 1), max(old_end, old[cut] + 1)
        while new_end < new[cut] + q:
            windows = new[cut] + q - new_end
            loads = _counts_after(counts, row, move, new_end)
            loads -= _counts_after(counts, row, move, new_end - q)
            change += _sum_of_first(row_charge(counts, row, loads) - p, windows)
            new_end += min(windows, _WINDOWS)
        while old_end < old[cut] + q:
            windows = old[cut] + q - old_end
            loads = _counts(counts, row, old_end) - _counts(counts, row, old_end - q)
            change -= _sum_of_first(row_charge(counts, row, loads) - p, windows)
            old_end += min(windows, _WINDOWS)
    return change


@inline
def _counts_after(counts: RunningCounts, row: int, move: Move, index: int) -> Vector:
    """N from `index` on. Each piece in turn overwrites the elements from its beginning on."""
    _, first, inner, tail, stop = move
    unmoved = moved = _counts(counts, row, index)
    begin, cars_before = first, item(counts.before, row, first)
    for origin, end in ((tail, stop), (inner, tail), (first, inner)):
        if begin < index + _WINDOWS and index < begin + end - origin:
            offset = cars_before - item(counts.before, row, origin)
            own = _counts(counts, row, index - begin + origin) + offset
            moved = where(_from_mark_on(moved, index, begin), own, moved)
        begin += end - origin
        cars_before += item(counts.before, row, end) - item(counts.before, row, origin)
    return where(_from_mark_on(moved, index, stop), unmoved, moved)


@inline
def _from_mark_on(like: Vector, index: int, mark: int) -> Vector:
    """A mask of the indices from `index` on that are `mark` or more."""
    return ramp(like) >= min(max(mark - index, 0), _WINDOWS)
