"""What a move adds in the patterns.

A *track* is one pattern on one row of `PaddedLine.values`, which holds the symbols. For each index
it keeps the state before that car, and what has been paid up to there. A move joins pieces of the
old line. Within a piece, a track is walked only until it is in the state that it had there before.
The rest of the piece then costs what it did.

All patterns share one table, and a state is the place of its first entry:

    table[state + symbol * jump + cars - 1]  =  cost << 32 | the next state

for so many cars in a row with that symbol, up to `jump`. `table[state - 1]` is its final cost.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.line import PaddedLine, keeps_values
from heuristics.kernel.move import (
    INVERSION,
    NEVER,
    Move,
    changed_spans,
    is_moved_in,
    keeps_inner,
    new_cuts,
    source,
)
from instances.model.automata import Automaton
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.bits import leading_zeros
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item, load, mirrored, width

# The columns of `Walks.tracks`. FIRST and STOP are indices, and a hard track's WEIGHT is -1.
ROW, PLAN, FIRST, STOP, JUMP, WEIGHT, TOTAL = range(7)
COST, BREACHES = range(2)  # the entries of `Walks.open`
HARD, UNREAD = -1, -1
_STATE_BITS = 32
_STATE_MASK = 2**_STATE_BITS - 1


class Walks(NamedTuple):
    """The hard tracks come first, as they refuse most moves."""

    tracks: Ints  # [track, column]
    table: Ints
    state: Ints  # [track, index]; UNREAD outside its stretch
    paid: Ints  # [track, index]
    open: Ints  # what all tracks cost now, and so the most that a move can gain
    slack: int  # what they commonly gain in a move

    @inline
    def cost(self, line: PaddedLine) -> int:
        """With all weights."""
        return item(self.open, COST)

    @inline
    def breaches(self, line: PaddedLine) -> int:
        """What the hard patterns cost."""
        return item(self.open, BREACHES)

    @inline
    def usual_gain(self, line: PaddedLine) -> int:
        """What a move may well gain, which sifting does not see."""
        return min(item(self.open, COST), self.slack)

    @inline
    def walk_delta(
        self, line: PaddedLine, move: Move, plan: int, allowance: int, slack: int, penalty: int
    ) -> int:
        """It gives up once the tracks so far add more than the others are likely to gain."""
        cost, breaches, added = item(self.open, COST), item(self.open, BREACHES), 0
        for track in range(len(self.tracks)):
            weight, before = item(self.tracks, track, WEIGHT), item(self.tracks, track, TOTAL)
            if weight == HARD:
                weight, breaches = penalty, breaches - before
            else:
                cost -= weight * before
            is_barring = item(self.tracks, track, WEIGHT) == HARD and line.stays_feasible
            if not (weight or is_barring) or not _is_changed(self, track, line, move, plan):
                continue
            room = allowance - added + min(cost, slack) + penalty * breaches
            most = 0 if is_barring else before + int(room / weight)
            after = _total_after(self, track, line, move, most)
            if after > most:
                return NEVER
            added += weight * (after - before)
        return added

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        """Bring the states and the sums to where they will be after the move."""
        for track in range(len(self.tracks)):
            if _is_changed(self, track, line, move, plan):
                added, weight = _follow(self, track, line, move), item(self.tracks, track, WEIGHT)
                self.tracks[track, TOTAL] += added
                self.open[BREACHES if weight == HARD else COST] += abs(weight) * added


@inline
def _is_changed(walks: Walks, track: int, line: PaddedLine, move: Move, plan: int) -> bool:
    """Whether the track may read other symbols after the move."""
    row = item(walks.tracks, track, ROW)
    if not is_moved_in(plan, item(walks.tracks, track, PLAN)) or keeps_values(line, row, move):
        return False
    if move.stop <= item(walks.tracks, track, FIRST) or move.first >= item(
        walks.tracks, track, STOP
    ):
        return False
    differs = load(line.values, row, move.first) != load(line.values, row, move.tail)
    alike = leading_zeros(differs, width(line.values))
    return not (keeps_inner(move) and alike >= move.inner - move.first)


@inline
def _total_after(walks: Walks, track: int, line: PaddedLine, move: Move, most: int) -> int:
    """What the track would cost after the move, or any number above `most`."""
    row, jump = item(walks.tracks, track, ROW), item(walks.tracks, track, JUMP)
    first, stop = item(walks.tracks, track, FIRST), item(walks.tracks, track, STOP)
    index, cuts = max(move.first, first), new_cuts(move)
    state, total = item(walks.state, track, index), item(walks.paid, track, index)
    for piece in range(len(cuts)):
        end = min(cuts[piece + 1], stop) if piece + 1 < len(cuts) else stop
        origin, is_turned = source(move, index), move.operator == INVERSION and index < move.stop
        while index < end:
            if state == item(walks.state, track, origin) and origin < stop and not is_turned:
                cars = min(end - index, stop - origin)
                total += item(walks.paid, track, origin + cars) - item(walks.paid, track, origin)
                state = item(walks.state, track, origin + cars)
            else:
                symbol, cars = item(line.values, row, origin), 1
                if jump > 1:
                    cars = min(_run(line, row, origin, is_turned), end - index, jump)
                arc = item(walks.table, state + symbol * jump + cars - 1)
                state, total = arc & _STATE_MASK, total + (arc >> _STATE_BITS)
            if total > most:
                return total
            index, origin = index + cars, origin - cars if is_turned else origin + cars
    return total + item(walks.table, state - 1)


@inline
def _run(line: PaddedLine, row: int, index: int, is_turned: bool) -> int:
    """How many cars from this one on have its symbol, as far as one vector shows."""
    symbol, size = item(line.values, row, index), width(line.values)
    if is_turned:
        return leading_zeros(mirrored(load(line.values, row, index + 1 - size)) != symbol, size)
    return leading_zeros(load(line.values, row, index) != symbol, size)


@inline
def _follow(walks: Walks, track: int, line: PaddedLine, move: Move) -> int:
    """Walk the track anew wherever its state has changed. Returns what it costs more."""
    row, jump = item(walks.tracks, track, ROW), item(walks.tracks, track, JUMP)
    stop, ((_, first_stop), (second, second_stop)) = (
        item(walks.tracks, track, STOP),
        changed_spans(move),
    )
    index = max(move.first, item(walks.tracks, track, FIRST))
    state, paid = item(walks.state, track, index), item(walks.paid, track, index)
    while True:
        is_unmoved = first_stop <= index < second or index >= second_stop
        if is_unmoved and index < stop and state == item(walks.state, track, index):
            until = min(second, stop) if index < second else stop
            more = paid - item(walks.paid, track, index)
            if more:
                for each in range(index, until):
                    walks.paid[track, each] += more
            index, state = until, item(walks.state, track, until)
            paid = item(walks.paid, track, until) + more
        walks.state[track, index], walks.paid[track, index] = state, paid
        if index == stop:
            return paid + item(walks.table, state - 1) - item(walks.tracks, track, TOTAL)
        arc = item(walks.table, state + item(line.values, row, source(move, index)) * jump)
        index, state, paid = index + 1, arc & _STATE_MASK, paid + (arc >> _STATE_BITS)


def table_of(automaton: Automaton, jump: int, offset: int) -> Ints:
    """Returns one pattern's part of the table, from `offset` on. Its state 0 is one later."""
    successor, cost, final = automaton
    states, symbols = cost.shape
    place = offset + 1 + np.arange(states) * (1 + symbols * jump)
    reached, paid, entries = successor, cost, []
    for _ in range(jump):
        entries.append(paid << _STATE_BITS | place[reached])
        paid = paid + cost[reached, np.arange(symbols)]
        reached = successor[reached, np.arange(symbols)]
    return np.column_stack([final, np.stack(entries, axis=2).reshape(states, -1)]).ravel()


def walked(table: list[int], state: int, jump: int, symbols: Ints) -> tuple[list[int], list[int]]:
    """Returns the state before each symbol and after the last, and what has been paid by then."""
    states, paid = [state], [0]
    for symbol in symbols.tolist():
        arc = table[states[-1] + symbol * jump]
        states.append(arc & _STATE_MASK)
        paid.append(paid[-1] + (arc >> _STATE_BITS))
    return states, paid
