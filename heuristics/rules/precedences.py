"""A breach is a car that should come first, and stands after the first one that should follow.

Both sides have a row of `kernel/tallies.py`. After a move, a binary search in the one row finds the
first car that should follow, and the other row says how many that should come first are behind it.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel import tallies
from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import EVERY_PLAN, Move, no_move
from heuristics.kernel.tallies import Tallies, count_after
from heuristics.rules import RuleSearch
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item

_FIRST, _THEN = range(2)  # rows


class Sides(NamedTuple):
    tallies: Tallies

    @inline
    def breaches(self, line: PaddedLine) -> int:
        return _late_cars(self.tallies, line, no_move())

    @inline
    def breach_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        before = self.tallies.before
        is_ahead = item(before, _THEN, move.stop) == 0
        is_behind = item(before, _FIRST, move.first) == item(before, _FIRST, line.stop)
        if is_ahead or is_behind:
            return 0
        now = 0 if line.stays_feasible else _late_cars(self.tallies, line, no_move())
        return _late_cars(self.tallies, line, move) - now

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        tallies.apply(self.tallies, move, plan)


@inline
def _late_cars(sides: Tallies, line: PaddedLine, move: Move) -> int:
    """Once the move is made."""
    low, high = line.start, line.stop  # the first car that should follow is in this span
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if count_after(sides, _THEN, move, middle) else (middle, high)
    return item(sides.before, _FIRST, line.stop) - count_after(sides, _FIRST, move, low)


class Precedences(RuleSearch):
    idle = Sides(tallies.NONE)
    is_rare = True

    def arrays(self, line: Ints) -> Sides:
        has = np.array([self.rule.is_first, self.rule.is_then], np.int8)
        own = tallies.build(self.problem, line, has, np.full(len(has), EVERY_PLAN))
        return Sides(own)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.is_first, self.rule.is_then]

    def restored(self, line: Ints) -> Ints:
        """The two sides keep their positions between them, and the first takes the earlier ones."""
        is_then = self.rule.is_then[line[0]]
        places, line = np.flatnonzero(self.rule.is_first[line[0]] | is_then), line.copy()
        line[:, places] = line[:, places[np.argsort(is_then[places], kind="stable")]]
        return line

    def total(self, line: Ints) -> int:
        """Here each pair in the wrong order counts, so that every step towards the rule gains."""
        return int(self._in_the_way(line)[_FIRST, :-1] @ self.rule.is_first[line[0]])

    def insertions(self, line: Ints, cars: Ints) -> Numbers:
        sides = np.column_stack([self.rule.is_first[cars[0]], self.rule.is_then[cars[0]]])
        return sides @ self._in_the_way(line)

    def removals(self, line: Ints) -> Numbers:
        ahead, behind = self._in_the_way(line)[:, :-1]
        return -(ahead * self.rule.is_first[line[0]] + behind * self.rule.is_then[line[0]])

    def _in_the_way(self, line: Ints) -> Ints:
        """[side, cut] the other side's cars that are on the wrong side of such a car there."""
        first = np.append(0, self.rule.is_first[line[0]].cumsum())
        return np.array([np.append(0, self.rule.is_then[line[0]].cumsum()), first[-1] - first])
