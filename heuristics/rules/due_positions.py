"""A breach is a car outside its due positions.

The cars are put in time before a search begins, by sorting, and no move may take one out of time.
"""

import heapq
from typing import NamedTuple

import numpy as np

from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import NEVER, Move, changed_spans, source
from heuristics.kernel.padding import margin
from heuristics.rules import RuleSearch
from instances.model.rules.due_positions import last_chances
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline


class Dues(NamedTuple):
    first: Ints  # [class] as an index of the padded rows
    last: Ints

    @inline
    def breaches(self, line: PaddedLine) -> int:
        total = 0
        for index in range(line.start, line.stop):
            total += not _is_in_time(self, line.layout[0, index], index)
        return total

    @inline
    def breach_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        mended = 0
        for first, stop in changed_spans(move):
            for index in range(first, stop):
                origin = source(move, index)
                car = line.layout[0, origin]
                was_in_time = line.stays_feasible or _is_in_time(self, car, origin)
                if _is_in_time(self, car, index):
                    mended += not was_in_time
                elif was_in_time:
                    return NEVER
        return -mended


@inline
def _is_in_time(dues: Dues, car: int, index: int) -> bool:
    return car < 0 or dues.first[car] <= index <= dues.last[car]  # a slot always is


class DuePositions(RuleSearch):
    idle, restores_itself = Dues(*np.zeros((2, 1), np.int64)), True

    def arrays(self, line: Ints) -> Dues:
        start = margin(self.problem)
        return Dues(self.rule.first + start, self.rule.last + start)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.first, self.rule.last]

    def restored(self, line: Ints) -> Ints:
        cars = line[0]
        return line[:, _in_time(self.rule.first[cars], self.rule.last[cars])]

    def total(self, line: Ints) -> int:
        return int(self._lateness(line[0], np.arange(line.shape[1])).sum())

    def insertions(self, line: Ints, cars: Ints) -> Numbers:
        own = self._lateness(cars[0][:, None], np.arange(line.shape[1] + 1))
        return own + self._pushed(line[0], 1)

    def removals(self, line: Ints) -> Numbers:
        return self._pushed(line[0], -1)[1:] - self._lateness(line[0], np.arange(line.shape[1]))

    def _lateness(self, cars: Ints, positions: Ints) -> Ints:
        first, last = self.rule.first[cars], self.rule.last[cars]
        is_due = last < self.problem.cars - 1  # a line with cars to drop is longer than that
        return np.maximum(first - positions, 0) + np.where(
            is_due, np.maximum(positions - last, 0), 0
        )

    def _pushed(self, cars: Ints, step: int) -> Ints:
        """[cut] how much more early or late the cars from there on are after a step."""
        positions = np.arange(len(cars))
        added = self._lateness(cars, positions + step) - self._lateness(cars, positions)
        return np.append(added[::-1].cumsum()[::-1], 0)


def _in_time(first: Ints, last: Ints) -> list[int]:
    """The cars' places in a new order: as they come, but none too early, and none too late."""
    places = np.arange(len(last))
    if ((first <= places) & (places <= last)).all():
        return places.tolist()
    due = np.flatnonzero((first > 0) | (last < len(places) - 1))
    forced = dict(zip(last_chances(first[due], last[due]).tolist(), due.tolist(), strict=True))
    waiting = np.argsort(-first, kind="stable").tolist()
    ready: list[int] = []
    order: dict[int, None] = {}
    for position in range(len(places)):
        while waiting and first[waiting[-1]] <= position:
            heapq.heappush(ready, waiting.pop())
        car = forced.get(position)
        while car is None or car in order:
            car = heapq.heappop(ready)
        order[car] = None
    return list(order)
