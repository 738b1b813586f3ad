"""Evaluates one move on a `CountLine`: lane by lane, 16 windows to a vector.

This suits moves of which most have been ruled out before, and long windows.
"""

from heuristics.kernel import count_deltas
from heuristics.kernel.count_deltas import charge
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Move, new_cuts, old_cuts
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item, load_like, mirrored, ramp, total, where
from rcsp_runtime.vectors import Vector

_WINDOWS = 16
_LIKE = (0,) * _WINDOWS


@inline
def lane_delta(line: CountLine, lane: int, move: Move) -> int:
    """What the move adds in one lane, before its weight."""
    if move.kind == SWAP:
        return _swap(line, lane, move.first, move.stop - 1)
    if move.kind == INVERSION:
        return _inversion(line, lane, move.first, move.stop)
    return _shift(line, lane, move)


@inline
def apply(line: CountLine, move: Move) -> None:
    """Make the move in every lane."""
    kind, first, middle, stop = move
    if kind == SWAP:
        count_deltas.apply_swap(line, first, stop - 1)
        return
    if kind == SHIFT:
        count_deltas.apply_inversion(line, first, middle)
        count_deltas.apply_inversion(line, middle, stop)
    count_deltas.apply_inversion(line, first, stop)


@inline
def _counts(line: CountLine, lane: int, index: int) -> Vector:
    return load_like(line.before, _LIKE, lane, index)


@inline
def _counts_down(line: CountLine, lane: int, index: int) -> Vector:
    return mirrored(_counts(line, lane, index + 1 - _WINDOWS))


@inline
def _first(vector: Vector, count: int) -> Vector:
    """The first `count` elements, and 0 for the others."""
    return vector & (ramp(vector) < min(count, _WINDOWS))


@inline
def _swap(line: CountLine, lane: int, here: int, there: int) -> int:
    """Only the windows that hold one of the two cars change."""
    gained = count_deltas.flag(line, lane, there) - count_deltas.flag(line, lane, here)
    q, change = item(line.q, lane), 0
    count, done = min(q, there - here) * abs(gained), 0
    while done < count:
        end, begin = here + 1 + done, there + 1 - count + done
        left = _counts(line, lane, end) - _counts(line, lane, end - q)
        right = _counts(line, lane, begin + q) - _counts(line, lane, begin)
        added = charge(line, lane, left + gained) - charge(line, lane, left)
        added += charge(line, lane, right - gained) - charge(line, lane, right)
        change += total(_first(added, count - done))
        done += _WINDOWS
    return change


@inline
def _inversion(line: CountLine, lane: int, first: int, stop: int) -> int:
    """Only the windows that cross one of the two cuts change."""
    both = item(line.before, lane, first) + item(line.before, lane, stop)
    q, change = item(line.q, lane), 0
    count, done = min(q, stop - first) - 1, 0
    while done < count:
        end, begin = first + 1 + done, stop - count + done
        before, after = _counts(line, lane, end - q), _counts(line, lane, begin + q)
        added = charge(line, lane, both - _counts_down(line, lane, first + stop - end) - before)
        added += charge(line, lane, after - both + _counts_down(line, lane, first + stop - begin))
        added -= charge(line, lane, _counts(line, lane, end) - before)
        added -= charge(line, lane, after - _counts(line, lane, begin))
        change += total(_first(added, count - done))
        done += _WINDOWS
    return change


@inline
def _shift(line: CountLine, lane: int, move: Move) -> int:
    """The windows that cross a new join take the place of those that crossed a cut."""
    q, p, change = item(line.q, lane), item(line.p, lane), 0
    old, new = old_cuts(move), new_cuts(move)
    old_end = new_end = 0
    for cut in range(3):
        new_end, old_end = max(new_end, new[cut] + 1), max(old_end, old[cut] + 1)
        while new_end < new[cut] + q:
            count = new[cut] + q - new_end
            cars = _shifted(line, lane, move, new_end) - _shifted(line, lane, move, new_end - q)
            change += total(_first(charge(line, lane, cars) - p, count))
            new_end += min(count, _WINDOWS)
        while old_end < old[cut] + q:
            count = old[cut] + q - old_end
            cars = _counts(line, lane, old_end) - _counts(line, lane, old_end - q)
            change -= total(_first(charge(line, lane, cars) - p, count))
            old_end += min(count, _WINDOWS)
    return change


@inline
def _shifted(line: CountLine, lane: int, move: Move, index: int) -> Vector:
    """The counts from `index` on, as they would be after the shift."""
    _, first, middle, stop = move
    join, unmoved = first + stop - middle, _counts(line, lane, index)
    # Where an index is clamped to keep the load inside the row, no element of it is used.
    ahead = _counts(line, lane, min(index, join) + middle - first) + item(line.before, lane, first)
    behind = _counts(line, lane, max(index, join - _WINDOWS) + middle - stop)
    behind += item(line.before, lane, stop)
    moved = where(_reached(unmoved, index, join), behind, ahead) - item(line.before, lane, middle)
    is_inside = _reached(unmoved, index, first) & ~_reached(unmoved, index, stop)
    return where(is_inside, moved, unmoved)


@inline
def _reached(like: Vector, index: int, mark: int) -> Vector:
    """A mask of the indices from `index` on that are `mark` or more."""
    return ramp(like) >= min(max(mark - index, 0), _WINDOWS)
