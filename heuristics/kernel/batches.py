"""How far the batches in one row of a setup's values miss the sizes that they should have.

A batch of n cars with the value v has the misfit

    max(0, least[v] - n, n - most[v])

except that the last batch lacks none. The built cars count in the first if it has their value.

A move changes no batch that lies wholly inside one of its pieces. So a piece is summed up by the
run of equal values at each of its ends, and the move's delta is the misfit of these runs joined in
the new order, less that in the old. A run's length takes one comparison of a vector for 32 cars.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.line import PaddedLine, keeps_values
from heuristics.kernel.move import INVERSION, Move
from instances.model.setups import NO_LIMIT, NO_VALUE
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.bits import leading_zeros
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item, load, mirrored, width


class BatchSizes(NamedTuple):
    """The arrays begin with an entry for `NO_VALUE`."""

    least: Ints  # [value + 1]
    most: Ints  # [value + 1]
    running: int  # the built cars


class _Piece(NamedTuple):
    cars: int
    first_value: int
    first_run: int
    last_value: int
    last_run: int


class _Tally(NamedTuple):
    """The batch that is open, and the misfit of those before it."""

    value: int
    run: int
    misfit: int


def batch_sizes(least: Ints | int, most: Ints | int, running: int) -> BatchSizes:
    """`least` and `most` are by value, or one number for all."""
    least, most = np.broadcast_arrays(np.atleast_1d(least), most)
    return BatchSizes(np.append(0, least), np.append(NO_LIMIT, most), running)


@inline
def run_from(line: PaddedLine, row: int, first: int, stop: int) -> int:
    """How many cars from `first` on, and before `stop`, have its value."""
    value, index, step = item(line.values, row, first), first, width(line.values)
    while True:
        same = leading_zeros(load(line.values, row, index) != value, step)
        index += same
        if same < step or index >= stop:
            return min(index, stop) - first


@inline
def run_before(line: PaddedLine, row: int, first: int, stop: int) -> int:
    """How many cars just before `stop`, and from `first` on, have the last one's value."""
    value, index, step = item(line.values, row, stop - 1), stop, width(line.values)
    while True:
        same = leading_zeros(mirrored(load(line.values, row, index - step)) != value, step)
        index -= same
        if same < step or index <= first:
            return stop - max(index, first)


@inline
def _open_batch(line: PaddedLine, row: int, index: int, sizes: BatchSizes) -> int:
    """The cars so far in the batch just before the index."""
    run = run_before(line, row, line.start, index)
    goes_on = item(line.values, row, index - 1) == item(line.values, row, line.start - 1)
    return run + sizes.running if goes_on and run == index - line.start else run


@inline
def misfit(line: PaddedLine, row: int, sizes: BatchSizes) -> int:
    """Of all the row's batches."""
    tally, index = _opened(line, row, line.start, sizes), line.start
    while index < line.stop:
        run, value = run_from(line, row, index, line.stop), item(line.values, row, index)
        tally, index = _joined(tally, _Piece(run, value, run, value, run), sizes), index + run
    return _closed(tally, sizes)


@inline
def misfit_delta(line: PaddedLine, row: int, move: Move, sizes: BatchSizes) -> int:
    """What the move adds to `misfit`."""
    if keeps_values(line, row, move):
        return 0
    head, tail = _piece(line, row, move.first, move.inner), _piece(line, row, move.tail, move.stop)
    inner = turned = _piece(line, row, move.inner, move.tail)
    if move.operator == INVERSION:
        cars, first_value, first_run, last_value, last_run = inner
        turned = _Piece(cars, last_value, last_run, first_value, first_run)
    next_value, next_run = (
        item(line.values, row, move.stop),
        run_from(line, row, move.stop, line.stop),
    )
    rest = _Piece(line.stop - move.stop, next_value, next_run, NO_VALUE, 0)
    old = new = _opened(line, row, move.first, sizes)
    for was, becomes in ((head, tail), (inner, turned), (tail, head), (rest, rest)):
        old, new = _joined(old, was, sizes), _joined(new, becomes, sizes)
    return _closed(new, sizes) - _closed(old, sizes)


@inline
def _piece(line: PaddedLine, row: int, first: int, stop: int) -> _Piece:
    cars = head = tail = stop - first
    if cars > 1:
        head, tail = run_from(line, row, first, stop), run_before(line, row, first, stop)
    return _Piece(cars, item(line.values, row, first), head, item(line.values, row, stop - 1), tail)


@inline
def _opened(line: PaddedLine, row: int, index: int, sizes: BatchSizes) -> _Tally:
    return _Tally(item(line.values, row, index - 1), _open_batch(line, row, index, sizes), 0)


@inline
def _joined(tally: _Tally, piece: _Piece, sizes: BatchSizes) -> _Tally:
    value, run, total = tally
    if not piece.cars:
        return tally
    if piece.first_value != value:
        run, total = 0, total + (_of_batch(sizes, value, run) if run else 0)
    run += piece.first_run
    if piece.first_run == piece.cars:
        return _Tally(piece.first_value, run, total)
    total += _of_batch(sizes, piece.first_value, run)
    return _Tally(piece.last_value, piece.last_run, total)


@inline
def _of_batch(sizes: BatchSizes, value: int, cars: int) -> int:
    return max(0, item(sizes.least, value + 1) - cars, cars - item(sizes.most, value + 1))


@inline
def _closed(tally: _Tally, sizes: BatchSizes) -> int:
    """The misfit with the open batch as the line's last."""
    return tally.misfit + max(0, tally.run - item(sizes.most, tally.value + 1))
