"""Short batches under a move: only those at its cuts change."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.batches import Fit, misfit, misfit_delta, open_batch
from heuristics.kernel.cars import Cars, rows_of, weight_of
from heuristics.kernel.move import Move
from heuristics.rules import RuleSearch
from instances.problem import NO_COLOUR
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item

_ENDLESS = 2**31


class Minimum(NamedTuple):
    fit: Fit
    weight: int

    @inline
    def cost(self, cars: Cars) -> int:
        total = 0
        for row in range(len(cars.colours)):
            total += misfit(cars, row, self.fit) * item(cars.row_weight, row)
        return total * self.weight

    @inline
    def cost_delta(self, cars: Cars, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(cars.colours, plan):
            total += misfit_delta(cars, row, move, self.fit) * weight_of(cars, row, plan)
        return total * self.weight

    @inline
    def greedy(self, cars: Cars, index: int, added: Ints) -> None:
        run = open_batch(cars, 0, index, self.fit)
        if 0 < run < self.fit.least:
            for kind in range(len(added)):
                is_change = cars.colour[kind] != cars.colours[0, index - 1]
                added[kind] += self.weight * (self.fit.least - run) * is_change


class ShortBatches(RuleSearch):
    idle = Minimum(Fit(0, 0, 0), 0)

    def arrays(self, sequences: Ints) -> Minimum:
        return Minimum(Fit(self.rule.minimum, _ENDLESS, self.rule.running), self.rule.weight)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.problem.colour]

    def total(self, line: Ints) -> int:
        colours, behind, _ = self._batches(line)
        lacking = self._lack(behind[:, :-1]) * (np.diff(colours[:, :-1]) != 0)
        return int(self._weighted(lacking.sum(axis=1)))

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        colours, behind, ahead = self._batches(line)
        own, is_inside = self.problem.colour[cars].T[:, :, None], np.diff(colours) == 0
        left, right = own == colours[:, :-1], own == colours[:, 1:]
        old = np.where(
            is_inside, self._lack(behind + ahead), self._lack(behind) + self._lack(ahead)
        )
        joined = self._lack(1 + behind * left + ahead * right)
        return self._weighted(
            joined + self._lack(behind * ~left) + self._lack(ahead * ~right) - old
        )

    def removals(self, line: Ints) -> Reals:
        _, behind, ahead = self._batches(line)
        size = behind[:, 1:] + ahead[:, :-1] - 1
        return self._weighted(self._lack(size - 1) - self._lack(size))

    def _batches(self, line: Ints) -> tuple[Ints, Ints, Ints]:
        """The colours with one at each end; and [plan, cut] the run before it and the run after."""
        colours = np.full((len(line), line.shape[1] + 2), NO_COLOUR)
        colours[:, 0], colours[:, 1:-1] = self.problem.previous_colour, self.problem.colour[line]
        cuts, is_change = np.arange(line.shape[1] + 1), np.diff(colours) != 0
        began = np.maximum.accumulate(np.where(is_change, cuts, -self.rule.running), axis=1)
        behind = cuts - np.pad(began[:, :-1], ((0, 0), (1, 0)), constant_values=-self.rule.running)
        ends = np.where(is_change[:, 1:-1], cuts[1:-1], _ENDLESS)[:, ::-1]
        ended = np.minimum.accumulate(ends, axis=1)[:, ::-1]
        return (
            colours,
            behind,
            np.pad(ended, ((0, 0), (0, 2)), constant_values=_ENDLESS)[:, : len(cuts)] - cuts,
        )

    def _lack(self, cars: Ints) -> Ints:
        return np.maximum(self.rule.minimum - cars, 0) * (cars > 0)

    def _weighted(self, by_plan: Ints) -> Ints:
        return self.rule.weight * self.problem.plan_weight @ by_plan
