"""Sets a line against the earlier one: which of its cars stand in their old order.

Equal cars can stand in for one another, so the unmoved cars are a longest common subsequence of the
two lines' classes. All slots are alike, and frozen and pinned positions stay out of it.

Let L[i, j] be that length for the first i positions and the first j old cars. A row of L rises by 0
or 1 at each j, so it is one whole number with a bit for each old car, which is 0 where L rises. The
next row follows from it by an addition.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable

import numpy as np

from heuristics.repair.search import Change
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Flags, Ints

SLOT = -1


def common_rows(matches: Iterable[int], old_cars: int) -> list[int]:
    """Returns the rows of L. A match has a bit for each old car that may stand at its position."""
    rows = [every := (1 << old_cars) - 1]
    for match in matches:
        rising = rows[-1] & match
        rows.append(((rows[-1] + rising) | (rows[-1] - rising)) & every)
    return rows


def as_bits(flags: Flags) -> int:
    """Returns a number whose lowest bit is the first flag."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class Aligner:
    """A line is [plan, position] class numbers."""

    def __init__(self, problem: Problem, change: Change) -> None:
        self._change, self._is_slot = change, (problem.special == 1) & (len(problem.demand) > 1)
        self.fixed = dict(enumerate(range(change.frozen))) | dict(change.pins)  # cars by place
        self.free_places = np.setdiff1d(np.arange(problem.cars), [*self.fixed])
        self.old = np.setdiff1d(np.arange(change.old), [*self.fixed.values()])  # car numbers
        self._symbols = self.symbols(change.cars)
        self._matches = defaultdict[int, int](int)
        for at, symbol in enumerate(self._symbols[self.old].tolist()):
            self._matches[symbol] |= 1 << at
        self.staying = len(self.old) - sum(change.surplus.values())  # old cars that are not dropped

    def symbols(self, line: Ints) -> Ints:
        """[position] its class, or `SLOT`."""
        return np.where(self._is_slot[line[0]], SLOT, line[0])

    def moves(self, line: Ints) -> int:
        """Returns the fewest old cars that must be taken out and put back to get the line."""
        new = self.symbols(line)[self.free_places].tolist()
        both = Counter(new) & Counter(self._symbols[self.old].tolist())
        return both.total() - (len(self.old) - self._rows(new)[-1].bit_count())

    def unmoved(self, line: Ints) -> dict[int, int]:
        """Returns the numbers of the cars that stand in their old order, by place."""
        rows = self._rows(self.symbols(line)[self.free_places].tolist())
        found, position, car = {}, len(self.free_places), len(self.old)
        while position and car:
            if rows[position] >> (car - 1) & 1:
                car -= 1
                continue
            position -= 1
            if rows[position] >> (car - 1) & 1:
                car -= 1
                found[int(self.free_places[position])] = int(self.old[car])
        return found

    def order(self, line: Ints) -> list[int]:
        """[position] the number of its car. Those that are left over are dropped."""
        placed, waiting = self.fixed | self.unmoved(line), defaultdict[int, deque[int]](deque)
        for car in sorted(set(range(len(self._symbols))) - set(placed.values())):
            waiting[self._symbols[car]].append(car)
        symbols = enumerate(self.symbols(line).tolist())
        return [placed[at] if at in placed else waiting[symbol].popleft() for at, symbol in symbols]

    def _rows(self, new: list[int]) -> list[int]:
        return common_rows((self._matches[symbol] for symbol in new), len(self.old))
