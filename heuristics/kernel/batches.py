"""The lengths of the batches around a move, from a few vector comparisons at each cut."""

from typing import NamedTuple

from heuristics.kernel.cars import Cars, keeps_colours
from heuristics.kernel.move import INVERSION, SHIFT, SWAP, Move
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import as_bits, item, load, lowest_bit, mirrored, width

_Piece = tuple[int, int, int, int, int]  # its cars; colour and length of its first and last run
_Tally = tuple[int, int, int]  # the colour and length of the open batch, and the misfit so far


class Fit(NamedTuple):
    """The lengths that a batch should have, and the built cars that count in the first."""

    least: int
    most: int
    running: int


@inline
def run_from(cars: Cars, row: int, first: int, stop: int) -> int:
    """How many cars from `first` on, and before `stop`, have its colour."""
    colour, index, step = item(cars.colours, row, first), first, width(cars.colours)
    while True:
        same = lowest_bit(as_bits(load(cars.colours, row, index) != colour) | 1 << step)
        index += same
        if same < step or index >= stop:
            return min(index, stop) - first


@inline
def run_before(cars: Cars, row: int, first: int, stop: int) -> int:
    """How many cars just before `stop`, and from `first` on, have the last one's colour."""
    colour, index, step = item(cars.colours, row, stop - 1), stop, width(cars.colours)
    while True:
        earlier = mirrored(load(cars.colours, row, index - step))
        same = lowest_bit(as_bits(earlier != colour) | 1 << step)
        index -= same
        if same < step or index <= first:
            return stop - max(index, first)


@inline
def misfit(cars: Cars, row: int, fit: Fit) -> int:
    """The cars that the batches have too many or too few. The last one lacks none."""
    tally, index = _opened(cars, row, cars.start, fit), cars.start
    while index < cars.stop:
        run, colour = run_from(cars, row, index, cars.stop), item(cars.colours, row, index)
        tally, index = _joined(tally, (run, colour, run, colour, run), fit), index + run
    return tally[2] + max(0, tally[1] - fit.most)


@inline
def misfit_delta(cars: Cars, row: int, move: Move, fit: Fit) -> int:
    """What the move adds to `misfit`. Its outer pieces change places, or the inner one turns."""
    kind, first, middle, stop = move
    if keeps_colours(cars, row, move):
        return 0
    begin = middle if kind == SHIFT else first + (kind == SWAP)
    end = middle if kind == SHIFT else stop - (kind == SWAP)
    head, tail = _piece(cars, row, first, begin), _piece(cars, row, end, stop)
    inner = _piece(cars, row, begin, end)
    turned = (inner[0], inner[3], inner[4], inner[1], inner[2]) if kind == INVERSION else inner
    rest = (
        cars.stop - stop,
        item(cars.colours, row, stop),
        run_from(cars, row, stop, cars.stop),
        0,
        0,
    )
    old = new = _opened(cars, row, first, fit)
    for was, becomes in ((head, tail), (inner, turned), (tail, head), (rest, rest)):
        old, new = _joined(old, was, fit), _joined(new, becomes, fit)
    return new[2] + max(0, new[1] - fit.most) - old[2] - max(0, old[1] - fit.most)


@inline
def open_batch(cars: Cars, row: int, index: int, fit: Fit) -> int:
    """The cars so far in the batch just before the index."""
    run = run_before(cars, row, cars.start, index)
    goes_back = item(cars.colours, row, index - 1) == item(cars.colours, row, cars.start - 1)
    return run + fit.running * (goes_back and run == index - cars.start)


@inline
def _opened(cars: Cars, row: int, index: int, fit: Fit) -> _Tally:
    return item(cars.colours, row, index - 1), open_batch(cars, row, index, fit), 0


@inline
def _piece(cars: Cars, row: int, first: int, stop: int) -> _Piece:
    size, head, tail = stop - first, stop - first, stop - first
    if size > 1:
        head, tail = run_from(cars, row, first, stop), run_before(cars, row, first, stop)
    return size, item(cars.colours, row, first), head, item(cars.colours, row, stop - 1), tail


@inline
def _joined(tally: _Tally, piece: _Piece, fit: Fit) -> _Tally:
    """The batches that lie wholly inside the piece are left out, as no move changes them."""
    (colour, run, total), (size, first_colour, head, last_colour, tail) = tally, piece
    if not size:
        return tally
    if first_colour != colour:
        run, total = 0, total + (run > 0) * max(0, fit.least - run, run - fit.most)
    if head < size:
        return last_colour, tail, total + max(0, fit.least - run - head, run + head - fit.most)
    return first_colour, run + head, total
