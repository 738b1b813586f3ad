"""The moves of the layout, and what they do to a padded row.

Every move cuts the cars from the index `first` to just before `stop` into three pieces:

        first       inner               tail        stop
    ... |   head    |       inner       |   tail    | ...

A swap or an exchange lets head and tail change places. In a swap each of them is one car. In an
exchange they have any lengths, and if one is empty, the other is shifted along the line. An
inversion has neither, and reverses the inner piece.

So a move parts the line at no more than four cuts, and joins it again at no more than four. What
lies between the cuts keeps its neighbours, which is why a move can be priced at its cuts alone.
"""

from typing import NamedTuple

from heuristics.kernel.padding import reverse
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline

SWAP, INVERSION, EXCHANGE = range(3)
EVERY_PLAN = -1  # in place of a plan's number: the move is one of the layout
NEVER = 2**60  # the delta of a move that is not worth making

Span = tuple[int, int]  # a first index, and the one after the last


class Move(NamedTuple):
    """The indices at which its pieces begin, and the one after the last piece."""

    operator: int
    first: int
    inner: int
    tail: int
    stop: int


class MoveGroup(NamedTuple):
    """The moves between the block at `here` and each of a vector of partners from `there` on.

    A partner is the index at which the other block begins, or at which an inversion stops. Only in
    an exchange may it lie before `here`.
    """

    operator: int
    here: int
    cars: int  # in the block at `here`
    there: int
    partner_cars: int  # in a partner's block


@inline
def bears_on(plan: int, other: int) -> bool:
    """Whether a move in one plan matters to the other. Either may be `EVERY_PLAN`."""
    return plan == other or min(plan, other) == EVERY_PLAN


@inline
def is_moved_in(plan: int, row_plan: int) -> bool:
    """Whether a move in one plan changes a row. A refill never changes one that serves all."""
    return plan == EVERY_PLAN or row_plan == plan


@inline
def no_move() -> Move:
    """One that leaves the line as it is."""
    return Move(INVERSION, 0, 0, 0, 0)


@inline
def swap_of(one: int, other: int) -> Move:
    """The swap of the cars at two indices, the lower first."""
    return Move(SWAP, one, one + 1, other, other + 1)


@inline
def member(group: MoveGroup, offset: int) -> Move:
    """The move with the partner `there + offset`."""
    operator, here, cars, partner = group.operator, group.here, group.cars, group.there + offset
    if operator == INVERSION:
        return Move(INVERSION, here, here, partner, partner)
    if operator == EXCHANGE and partner < here:
        return Move(EXCHANGE, partner, partner + group.partner_cars, here, here + cars)
    return Move(operator, here, here + cars, partner, partner + group.partner_cars)


@inline
def old_cuts(move: Move) -> tuple[int, int, int, int]:
    """The indices before which the move parts the line, in order. Some may repeat."""
    return move.first, move.inner, move.tail, move.stop


@inline
def new_cuts(move: Move) -> tuple[int, int, int, int]:
    """The indices before which the move joins the line again."""
    _, first, inner, tail, stop = move
    return first, first + stop - tail, stop - (inner - first), stop


@inline
def source(move: Move, index: int) -> int:
    """Where the car stands now that the move would put at `index`."""
    first, new_inner, new_head, stop = new_cuts(move)
    if not first <= index < stop:
        return index
    if move.operator == INVERSION:
        return first + stop - 1 - index
    if index < new_inner:
        return index - first + move.tail
    return index - new_inner + move.inner if index < new_head else index - new_head + first


@inline
def keeps_inner(move: Move) -> bool:
    """Whether the cars of the inner piece keep their positions."""
    return move.operator != INVERSION and move.inner - move.first == move.stop - move.tail


@inline
def changed_spans(move: Move) -> tuple[Span, Span]:
    """The indices that get another car. The second span may be empty."""
    if keeps_inner(move):
        return (move.first, move.inner), (move.tail, move.stop)
    return (move.first, move.stop), (move.stop, move.stop)


@inline
def rearrange(rows: Ints, move: Move) -> None:
    """Apply the move to every row."""
    for row in range(len(rows)):
        rearrange_row(rows, row, move)


@inline
def rearrange_row(rows: Ints, row: int, move: Move) -> None:
    """Apply the move to one row. An exchange reverses each piece, and then all three as one."""
    operator, first, inner, tail, stop = move
    if operator == SWAP:
        rows[row, first], rows[row, tail] = rows[row, tail], rows[row, first]
        return
    if operator == EXCHANGE:
        for begin, end in ((first, inner), (inner, tail), (tail, stop)):
            reverse(rows, row, begin, end)
    reverse(rows, row, first, stop)
