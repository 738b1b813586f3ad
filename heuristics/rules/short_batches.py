"""What short batches cost under a move. `kernel/batches.py` counts the cars that they lack."""

from typing import NamedTuple

import numpy as np

from heuristics.costs.transitions import bordered_values
from heuristics.kernel.batches import BatchSizes, batch_sizes, misfit, misfit_delta
from heuristics.kernel.line import PaddedLine, rows_of, weight_of
from heuristics.kernel.move import EVERY_PLAN, Move
from heuristics.rules import RuleSearch
from instances.model.setups import NO_LIMIT
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item


class Minima(NamedTuple):
    setup: int
    sizes: BatchSizes
    weight: int

    @inline
    def cost(self, line: PaddedLine) -> int:
        total = 0
        for row in rows_of(line, self.setup, EVERY_PLAN):
            total += misfit(line, row, self.sizes) * item(line.row_weight, row)
        return total * self.weight

    @inline
    def cost_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        total = 0
        for row in rows_of(line, self.setup, plan):
            total += misfit_delta(line, row, move, self.sizes) * weight_of(line, row, plan)
        return total * self.weight


class ShortBatches(RuleSearch):
    idle = Minima(0, batch_sizes(0, 0, 0), 0)

    def arrays(self, line: Ints) -> Minima:
        sizes = batch_sizes(self.rule.setup.minimum, NO_LIMIT, self.rule.running)
        return Minima(self.rule.setup.number, sizes, self.rule.weight)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.setup.of_class]

    def total(self, line: Ints) -> int:
        values, behind, _ = self._runs(line)
        lacking = self._lack(values[:, :-2], behind[:, :-1]) * (np.diff(values[:, :-1]) != 0)
        return int(self._weighted(lacking.sum(axis=1)))

    def insertions(self, line: Ints, cars: Ints) -> Numbers:
        values, behind, ahead = self._runs(line)
        left, right = values[:, :-1], values[:, 1:]
        own = self.rule.setup.of_class[cars].T[:, :, None]
        lack_left, lack_right = self._lack(left, behind), self._lack(right, ahead)
        old = np.where(left == right, self._lack(left, behind + ahead), lack_left + lack_right)
        joined = self._lack(own, 1 + behind * (own == left) + ahead * (own == right))
        return self._weighted(
            joined + lack_left * (own != left) + lack_right * (own != right) - old
        )

    def removals(self, line: Ints) -> Numbers:
        values, behind, ahead = self._runs(line)
        own, size = values[:, 1:-1], behind[:, 1:] + ahead[:, :-1] - 1
        return self._weighted(self._lack(own, size - 1) - self._lack(own, size))

    def _runs(self, line: Ints) -> tuple[Ints, Ints, Ints]:
        """The bordered values; and [plan, cut] the run of equal values before it, and after it.

        The last run counts as endless, since the last batch lacks nothing.
        """
        values, first = bordered_values(self.rule.setup, line), -self.rule.running
        cuts, is_change = np.arange(line.shape[1] + 1), np.diff(values) != 0
        began = np.maximum.accumulate(np.where(is_change, cuts, first), axis=1)
        began = np.pad(began[:, :-1], ((0, 0), (1, 0)), constant_values=first)
        ends = np.where(is_change[:, 1:-1], cuts[1:-1], NO_LIMIT)[:, ::-1]
        ended = np.minimum.accumulate(ends, axis=1)[:, ::-1]
        ended = np.pad(ended, ((0, 0), (0, 2)), constant_values=NO_LIMIT)[:, : len(cuts)]
        return values, cuts - began, ended - cuts

    def _lack(self, value: Ints, cars: Ints) -> Ints:
        return np.where(cars > 0, np.maximum(self.rule.setup.minimum[value] - cars, 0), 0)

    def _weighted(self, by_plan: Ints) -> Ints:
        return self.rule.weight * self.problem.plan_weight @ by_plan
