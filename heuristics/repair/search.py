"""Takes a few cars out and puts each back in its best place, again and again.

It minimises (breaches, cost, moves) in that order, over the orders of the cars that keep the frozen
front and the pins. The moves of an order are the fewest old cars that must be taken out for the
others to stand as they did, which leaves a longest rising subsequence of their numbers.

An `order` is a list of the numbers of the cars that are not pinned. They close up round the pinned
ones, which keep their positions. `deltas.py` proposes the places, and each new order is recounted.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from heuristics import tuning
from heuristics.repair.deltas import Deltas
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.deadline import Deadline


class Change(NamedTuple):
    """Cars go by number: first the old line's in their order, then those that came."""

    cars: Ints  # [plan, car] class numbers
    old: int
    group: Ints  # [old car] which cars stand in for one another when some must go
    surplus: dict[int, int]  # by group, how many must go
    frozen: int
    most_moves: int
    pins: tuple[tuple[int, int], ...] = ()  # place and car, rising, all behind the frozen front


class Repair(NamedTuple):
    """The lowest is the best."""

    breaches: int
    cost: int
    moves: int
    order: list[int]  # car numbers, the pinned ones included
    moved: list[int]


@dataclass
class Repairer:
    """One search."""

    change: Change
    deltas: Deltas
    rng: np.random.Generator

    def first_order(self, deadline: Deadline) -> list[int]:
        """By dropping and placing alone."""
        change, order = self.change, self.unpinned(range(self.change.old))
        for group, surplus in change.surplus.items():
            for _ in range(surplus):
                self._drop(
                    order, group, blindly=deadline.passed and surplus > tuning.Repair.SHORTLIST
                )
        for at, car in enumerate(range(change.old, change.cars.shape[1])):
            if deadline.passed and at > tuning.Repair.SHORTLIST:
                order.append(car)
            else:
                self.place(order, car)
        return order

    def best(self, deadline: Deadline, start: list[int] | None = None) -> Repair:
        """Returns the best repair, no worse than its start.

        By default that is the `first_order`.
        """
        change, order = self.change, self.first_order(deadline) if start is None else start
        best, improved = self.judged(order), 0
        for rounds in count():
            patience = max(
                tuning.Repair.LEAST_PATIENCE, tuning.Repair.PATIENCE_PER_CAR * len(order)
            )
            if deadline.passed or rounds - improved > patience:
                break
            found = self.judged(self._neighbour(best))
            if found.moves <= change.most_moves and found[:3] <= best[:3]:
                best, improved = found, rounds if found[:3] < best[:3] else improved
        return best

    def _neighbour(self, repair: Repair) -> list[int]:
        change, order = self.change, self.unpinned(repair.order)
        taken = self._some([car for car in order if car >= change.old])
        moved, returning = set(repair.moved), self._some(repair.moved)
        for car in taken + returning:
            order.remove(car)
        for car in returning:
            if self.rng.random() < 0.5:
                taken.append(car)
            else:
                self._send_home(order, car, moved)
                moved.remove(car)
        if change.surplus and self.rng.random() < 0.3:
            self._drop_another(order, taken, moved)
        for _ in range(
            self.rng.integers(min(change.most_moves - len(moved), tuning.Repair.MOST_TAKEN) + 1)
        ):
            if len(order) > change.frozen:
                taken.append(order.pop(self._worth_moving(order)))
                if self.rng.random() < 0.5:
                    self.place(order, taken.pop())
        for car in self.rng.permutation(taken).tolist():
            self.place(order, car)
        return order

    def _some(self, cars: list[int]) -> list[int]:
        return self.rng.permutation(cars)[
            : self.rng.integers(tuning.Repair.MOST_TAKEN + 1)
        ].tolist()

    def _least(self, deltas: Reals) -> int:
        return int(self.rng.choice(np.flatnonzero(deltas == deltas.min())))

    def place(self, order: list[int], car: int) -> None:
        """Put the car in where it adds least."""
        (line, cuts), frozen = self.line_of(order), self.change.frozen
        deltas = self.deltas.insertions(line, self.change.cars[:, [car]])[0, cuts]
        order.insert(frozen + self._least(deltas[frozen:]), car)

    def _send_home(self, order: list[int], car: int, moved: set[int]) -> None:
        """Behind the last unmoved car that stood before it."""
        places = [at for at, other in enumerate(order) if other < car and other not in moved]
        order.insert(max(places, default=-1) + 1, car)

    def _drop(self, order: list[int], group: int, blindly: bool) -> None:
        change = self.change
        groups = np.append(change.group, -1)[np.minimum(order, change.old)]
        places = change.frozen + np.flatnonzero(groups[change.frozen :] == group)
        deltas: Reals = np.zeros(len(order))
        if not blindly:
            line, cuts = self.line_of(order)
            deltas = self.deltas.removals(line)[cuts[:-1]]
        del order[places[self._least(deltas[places])]]

    def _drop_another(self, order: list[int], taken: list[int], moved: set[int]) -> None:
        """Bring a dropped car back, and let one like it go."""
        car = int(
            self.rng.choice(sorted(set(self.unpinned(range(self.change.old))) - {*order, *taken}))
        )
        self._send_home(order, car, moved)
        self._drop(order, self.change.group[car], blindly=self.rng.random() < 0.7)

    def _worth_moving(self, order: list[int]) -> int:
        """The place of a car whose leaving, or whose arrival somewhere else, promises most."""
        (line, cuts), frozen = self.line_of(order), self.change.frozen
        if self.rng.random() < 0.2:
            return int(self.rng.integers(frozen, len(order)))
        removals = self.deltas.removals(line)[cuts[:-1]]
        size = int(np.clip(tuning.Repair.SHORTLIST_CELLS // line.size, 1, tuning.Repair.SHORTLIST))
        places = self.rng.permutation(np.arange(frozen, len(order)))
        cheapest = places[np.argsort(removals[places], kind="stable")[: 2 * size]]
        places = np.append(self.rng.permutation(cheapest)[:size], places[:size])
        insertions = self.deltas.insertions(line, line[:, cuts[places]])[:, cuts]
        for row, place in zip(insertions, places, strict=True):
            row[place : place + 2] = np.inf  # where it stands
        return int(places[self._least(removals[places] + insertions[:, frozen:].min(axis=1))])

    def judged(self, order: list[int]) -> Repair:
        """Counted in full."""
        moved = out_of_order([car for car in order if car < self.change.old])
        whole = self._with_pinned(order)
        return Repair(*self.deltas.total(self.change.cars[:, whole]), len(moved), whole, moved)

    def unpinned(self, cars: Iterable[int]) -> list[int]:
        """An order, as the search holds it, has no pinned cars."""
        pinned = {car for _, car in self.change.pins}
        return [car for car in cars if car not in pinned]

    def _with_pinned(self, order: list[int]) -> list[int]:
        whole = list(order)
        for place, car in self.change.pins:
            whole.insert(place, car)
        return whole

    def line_of(self, order: list[int]) -> tuple[Ints, Ints]:
        """The line with the pinned cars, and where each cut of the order lies in it."""
        whole = self._with_pinned(order)
        is_free = np.isin(whole, [car for _, car in self.change.pins], invert=True)
        return self.change.cars[:, whole], np.append(np.flatnonzero(is_free), len(whole))


def out_of_order(numbers: list[int]) -> list[int]:
    """The fewest that must be taken out for the others to rise."""
    ends: list[int] = []  # the least last number of a rising run of each length
    before: dict[int, int | None] = {}
    for number in numbers:
        length = bisect_left(ends, number)
        before[number] = ends[length - 1] if length else None
        ends[length : length + 1] = [number]
    last = ends[-1] if ends else None
    while last is not None:
        last = before.pop(last)
    return list(before)
