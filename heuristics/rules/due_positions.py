"""Due cars are put in time at the start, and no move may take them out of it."""

import heapq
from typing import NamedTuple

import numpy as np

from heuristics.kernel.cars import Cars
from heuristics.kernel.move import SWAP, Move, source
from heuristics.kernel.rows import NEVER, margin
from heuristics.rules import BARRED, RuleSearch
from instances.rules.due_positions import last_chances
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline


class Dues(NamedTuple):
    earliest: Ints  # [class] as an index of the padded rows
    latest: Ints

    @inline
    def breach_delta(self, cars: Cars, move: Move, plan: int) -> int:
        step = move.stop - 1 - move.first if move.kind == SWAP else 1
        for index in range(move.first, move.stop, step):
            car = cars.layout[0, source(move, index)]
            if car >= 0 and not self.earliest[car] <= index <= self.latest[car]:
                return NEVER
        return 0

    @inline
    def greedy(self, cars: Cars, index: int, added: Ints) -> None:
        for kind in range(len(added)):
            added[kind] |= BARRED * (index < self.earliest[kind])


class DuePositions(RuleSearch):
    idle, restores_itself = Dues(*np.zeros((2, 1), np.int64)), True

    def arrays(self, sequences: Ints) -> Dues:
        start = margin(self.problem)
        return Dues(self.rule.earliest + start, self.rule.latest + start)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.earliest, self.rule.latest]

    def restored(self, sequences: Ints) -> Ints:
        cars = sequences[0]
        return sequences[:, _in_time(self.rule.earliest[cars], self.rule.latest[cars])]

    def total(self, line: Ints) -> int:
        return int(self._lateness(line[0], np.arange(line.shape[1])).sum())

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        own = self._lateness(cars[0][:, None], np.arange(line.shape[1] + 1))
        return own + self._pushed(line[0], 1)

    def removals(self, line: Ints) -> Reals:
        return self._pushed(line[0], -1)[1:] - self._lateness(line[0], np.arange(line.shape[1]))

    def _lateness(self, cars: Ints, positions: Ints) -> Ints:
        earliest, latest = self.rule.earliest[cars], self.rule.latest[cars]
        is_due = latest < self.problem.cars - 1  # a line with cars to drop is longer than that
        return np.maximum(earliest - positions, 0) + np.maximum(positions - latest, 0) * is_due

    def _pushed(self, cars: Ints, step: int) -> Ints:
        """[cut] how much more early or late the cars from there on are after a step."""
        positions = np.arange(len(cars))
        added = self._lateness(cars, positions + step) - self._lateness(cars, positions)
        return np.append(added[::-1].cumsum()[::-1], 0)


def _in_time(earliest: Ints, latest: Ints) -> list[int]:
    """The cars' places in a new order: as they come, but none too early, and none too late."""
    places = np.arange(len(latest))
    if ((earliest <= places) & (places <= latest)).all():
        return places.tolist()
    due = np.flatnonzero((earliest > 0) | (latest < len(places) - 1))
    forced = dict(zip(last_chances(earliest[due], latest[due]).tolist(), due.tolist(), strict=True))
    waiting = np.argsort(-earliest, kind="stable").tolist()
    ready: list[int] = []
    order: dict[int, None] = {}
    for position in range(len(places)):
        while waiting and earliest[waiting[-1]] <= position:
            heapq.heappush(ready, waiting.pop())
        car = forced.get(position)
        while car is None or car in order:
            car = heapq.heappop(ready)
        order[car] = None
    return list(order)
