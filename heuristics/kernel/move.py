"""One move of the layout, and what it does to a row."""

from typing import NamedTuple

from heuristics.kernel.rows import reverse
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import inline

SWAP, INVERSION, SHIFT = range(3)


class Move(NamedTuple):
    """It changes the cars from `first` to just before `stop`.

    A swap exchanges the outer two, and an inversion reverses them all. In a shift, the cars before
    `middle` change places with the rest.
    """

    kind: int
    first: int
    middle: int
    stop: int


class Fan(NamedTuple):
    """The moves between one car and a vector of partners from `there` on.

    A swap's partner is a car, and that of the other moves a cut. A shift takes `cars` cars along,
    and only its partners may lie before `here`.
    """

    kind: int
    here: int
    cars: int
    there: int


@inline
def member(fan: Fan, offset: int) -> Move:
    """The move with this partner."""
    kind, here, cars, partner = fan.kind, fan.here, fan.cars, fan.there + offset
    if kind == SHIFT:
        middle = here + cars * (partner > here)
        return Move(SHIFT, min(here, partner), middle, max(partner, here + cars))
    return Move(kind, here, here, partner + (kind == SWAP))


@inline
def source(move: Move, index: int) -> int:
    """Where the car stands now that the move would put at `index`."""
    kind, first, middle, stop = move
    if not first <= index < stop:
        return index
    if kind == SHIFT:
        onward = index + middle - first
        return onward if onward < stop else onward - (stop - first)
    if kind == SWAP and first < index < stop - 1:
        return index
    return first + stop - 1 - index


@inline
def old_cuts(move: Move) -> tuple[int, int, int, int]:
    """The indices before which the move parts the line, in order. Some may repeat."""
    kind, first, middle, stop = move
    if kind == SWAP:
        return first, first + 1, stop - 1, stop
    return (first, middle, stop, stop) if kind == SHIFT else (first, stop, stop, stop)


@inline
def new_cuts(move: Move) -> tuple[int, int, int, int]:
    """The indices before which the move joins the line again."""
    return old_cuts(Move(move.kind, move.first, move.first + move.stop - move.middle, move.stop))


@inline
def rearrange(rows: Ints, move: Move) -> None:
    """Apply the move to every row."""
    for row in range(len(rows)):
        rearrange_row(rows, row, move)


@inline
def rearrange_row(rows: Ints, row: int, move: Move) -> None:
    """Apply the move to one row."""
    kind, first, middle, stop = move
    if kind == SWAP:
        rows[row, first], rows[row, stop - 1] = rows[row, stop - 1], rows[row, first]
        return
    if kind == SHIFT:
        reverse(rows, row, first, middle)
        reverse(rows, row, middle, stop)
    reverse(rows, row, first, stop)
