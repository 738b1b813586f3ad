"""Makes an order keep the hard rules again, with few moves and whatever it costs.

Cars that stand where their class may not leave the line together, as each one that leaves shifts
the others. Then, in each round, the cars leave whose leaving mends most. All that left come back
where they add least. Moves that lie more than a window apart do not affect each other, so one table
of deltas serves for many.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from heuristics import tuning
from heuristics.feasibility.breaches import hard_rules_alone
from heuristics.repair.deltas import Deltas
from heuristics.repair.placing import is_misplaced
from heuristics.repair.search import Change, Repairer
from instances.arrays.problem import Problem
from instances.model.outline import Outline
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

# In breaches. Other cars can make room for one that stands too close, but not for a misplaced one.
_MISPLACED = 1000


@dataclass
class Mender:
    """`hard` has the deltas of the hard rules alone."""

    repairer: Repairer
    hard: Deltas
    outline: Outline

    @classmethod
    def of(cls, problem: Problem, change: Change, rng: np.random.Generator) -> Self:
        """With a repairer of its own."""
        hard = Deltas(hard_rules_alone(problem))
        return cls(Repairer(change, Deltas(problem), rng), hard, problem.outline())

    def mended(
        self, order: list[int], deadline: Deadline, patience: int = tuning.Restoring.PATIENCE
    ) -> list[int]:
        """The order may still break a rule if the time runs out, or so many rounds mend nothing."""
        order = list(order)
        self._place_all(order, self._take_misplaced(order), deadline)
        breaches, idle = self.breaches(order), 0
        while breaches and idle < patience and not deadline.passed:
            if len(order) <= self.repairer.change.frozen:
                break
            trial = list(order)
            if idle < 2:
                taken = self._take_culprits(trial)
                self._place_all(trial, taken, deadline)
                self._place_all(trial, self._take_misplaced(trial), deadline)
            # Where no single move mends anything, one that changes nothing may open a way.
            for _ in range(min(idle // 2, 2)):
                self._place_all(trial, [trial.pop(self._worth_moving(trial))], deadline)
            found, idle = self.breaches(trial), idle + 1
            if found < breaches:
                order, breaches, idle = trial, found, 0
        return order

    def breaches(self, order: list[int]) -> int:
        """How far the order breaks the hard rules. A misplaced car counts far more than others."""
        line = self.repairer.line_of(order)[0]
        misplaced = is_misplaced(self.outline, line[0], np.arange(line.shape[1]))
        return self.hard.total(line)[0] + _MISPLACED * int(misplaced.sum())

    def _take_misplaced(self, order: list[int]) -> list[int]:
        change, taken = self.repairer.change, list[int]()
        classes, last = change.cars[0], self.outline.last[change.cars[0]]
        while True:
            cars, places = np.array(order, np.int64), self.repairer.line_of(order)[1][:-1]
            # A car that was taken out comes back before a place if it is due by then.
            places = places + np.sort(last[taken]).searchsorted(places, "right")
            is_out = is_misplaced(self.outline, classes[cars], places)
            is_out[: change.frozen] = False
            if not is_out.any():
                return taken
            taken += cars[is_out].tolist()
            order[:] = cars[~is_out].tolist()

    def _take_culprits(self, order: list[int]) -> list[int]:
        (line, cuts), frozen = self.repairer.line_of(order), self.repairer.change.frozen
        removals = self.hard.removals(line)[cuts[:-1]]
        places = self.repairer.rng.permutation(np.arange(frozen, len(order)))
        places = places[removals[places] < 0]
        chosen = _far_apart(places[np.argsort(removals[places], kind="stable")])
        return [order.pop(place) for place in sorted(chosen, reverse=True)]

    def _place_all(self, order: list[int], cars: list[int], deadline: Deadline) -> None:
        """Put the cars back, the soonest due first. A car waits if its good places are taken."""
        change, deltas = self.repairer.change, self.repairer.deltas
        cars = sorted(cars, key=lambda car: self.outline.last[change.cars[0, car]])
        while cars:
            (line, cuts), now = self.repairer.line_of(order), cars[: tuning.Restoring.MOST_AT_ONCE]
            table = deltas.insertions(line, change.cars[:, now])[:, cuts][:, change.frozen :]
            is_free, placed = np.ones(table.shape[1], bool), {}
            for car, row in zip(now, table, strict=True):
                is_barred = is_misplaced(self.outline, change.cars[0, car], cuts[change.frozen :])
                row += _MISPLACED * deltas.penalty * is_barred
                cut = int(np.where(is_free, row, np.inf).argmin())
                is_good = row[cut] <= row.min() + deltas.penalty * tuning.Restoring.NEARLY_AS_GOOD
                if is_free[cut] and (is_good or deadline.passed):
                    placed[change.frozen + cut] = car
                    is_free[max(0, cut - tuning.Restoring.APART) : cut + tuning.Restoring.APART] = (
                        False
                    )
            for cut in sorted(placed, reverse=True):
                order.insert(cut, placed[cut])
            cars = [car for car in cars if car not in placed.values()]

    def _worth_moving(self, order: list[int]) -> int:
        """The place of the best among the cars whose leaving mends most, and as many others."""
        (line, cuts), frozen = self.repairer.line_of(order), self.repairer.change.frozen
        removals, rng = self.hard.removals(line)[cuts[:-1]], self.repairer.rng
        places = rng.permutation(np.arange(frozen, len(order)))
        harmless = places[removals[places] <= 0][: tuning.Restoring.SHORTLIST]
        places = np.append(
            places[np.argsort(removals[places], kind="stable")[: tuning.Restoring.SHORTLIST]],
            harmless,
        )
        insertions = self.hard.insertions(line, line[:, cuts[places]])[:, cuts]
        for row, place in zip(insertions, places, strict=True):
            row[place : place + 2] = np.inf  # where it stands
        gains = removals[places] + insertions[:, frozen:].min(axis=1)
        return int(rng.choice(places[gains == gains.min()]))


def mended_line(problem: Problem, line: Ints, rng: np.random.Generator, deadline: Deadline) -> Ints:
    """For a whole line, [plan, position], with a few breaches. It gives up soon."""
    cars = problem.cars
    change = Change(line, cars, np.zeros(cars, np.int64), {}, frozen=0, most_moves=cars)
    order = Mender.of(problem, change, rng).mended(
        list(range(cars)), deadline, tuning.Restoring.LITTLE_PATIENCE
    )
    return line[:, order]


def _far_apart(places: Ints) -> list[int]:
    """As many as can be, the first ones first."""
    chosen: list[int] = []
    for place in places.tolist():
        if len(chosen) < tuning.Restoring.MOST_AT_ONCE and all(
            abs(place - each) > tuning.Restoring.APART for each in chosen
        ):
            chosen.append(place)
    return chosen
