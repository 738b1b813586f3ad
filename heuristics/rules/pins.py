"""A breach is a pinned position that holds another class than it should, in one plan."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.line import PaddedLine, class_at, plans_of
from heuristics.kernel.move import NEVER, Move, changed_spans, source
from heuristics.kernel.padding import margin
from heuristics.rules import RuleSearch
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline


class Pinned(NamedTuple):
    indices: Ints  # [pin] rising
    classes: Ints  # [plan, pin]
    pins_before: Ints  # [index]

    @inline
    def breaches(self, line: PaddedLine) -> int:
        total = 0
        for plan in range(len(self.classes)):
            for pin in range(len(self.indices)):
                total += class_at(line, plan, self.indices[pin]) != self.classes[plan, pin]
        return total

    @inline
    def breach_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        total = 0
        for first, stop in changed_spans(move):
            for pin in range(self.pins_before[first], self.pins_before[stop]):
                index = self.indices[pin]
                for each in plans_of(line, plan):
                    total += class_at(line, each, source(move, index)) != self.classes[each, pin]
                    total -= class_at(line, each, index) != self.classes[each, pin]
                if total and line.stays_feasible:
                    return NEVER
        return total


class Pins(RuleSearch):
    idle = Pinned(np.zeros(0, np.int64), np.zeros((0, 0), np.int64), np.zeros(0, np.int64))

    def arrays(self, line: Ints) -> Pinned:
        start = margin(self.problem)
        index, every_index = self.rule.places + start, np.arange(self.problem.cars + 2 * start)
        classes = np.ascontiguousarray(self.rule.classes, np.int64)
        return Pinned(index, classes, index.searchsorted(every_index))

    def restored(self, line: Ints) -> Ints:
        """Each pinned position gets its car, or a slot, from the nearest place that has one."""
        line, places, special = line.copy(), self.rule.places, self.problem.special
        is_wrong = (line[:, places] != self.rule.classes).any(axis=0)
        is_free = np.ones(line.shape[1], bool)
        is_free[places[~is_wrong]] = False
        for place, wanted in zip(places[is_wrong], self.rule.classes.T[is_wrong], strict=True):
            if special[wanted[0]]:
                _swap_in(line, place, is_free & (special[line[0]] == 1))
                for plan, car_class in enumerate(wanted):
                    _swap_in(line[plan], place, is_free & (line[plan] == car_class))
            else:
                _swap_in(line, place, is_free & (line[0] == wanted[0]))
            is_free[place] = False
        return line


def _swap_in(cars: Ints, place: int, is_wanted: Ints) -> None:
    others = np.flatnonzero(is_wanted)
    nearest = others[np.abs(others - place).argmin()]
    cars[..., [place, nearest]] = cars[..., [nearest, place]]
