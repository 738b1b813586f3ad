"""Finds a timed graph's multipliers by column generation. Nothing here is trusted.

The master mixes whole walks so as to meet the rows of the mean plan. Its duals swing widely, so
they are held in a box round the best so far, and walks are priced between the two.
"""

import math
from collections import deque

import numpy as np

from rcsp_model.bounds.timed.walks import Walk, Walker
from rcsp_model.graphs.master import TOLERANCE, Master
from rcsp_runtime.arrays import Reals
from rcsp_runtime.deadline import Deadline

_BOX, _WIDEST_BOX = 0.005, 1e4  # for the commonest kind, in typical costs
_SMOOTHING, _CLOSE = 0.5, 0.02
_RECENT_WALKS, _COLUMNS_PER_ROW = 8, 8


class Dual:
    """`least` and `most` are [row]. The multipliers carry over from one graph to a finer one."""

    def __init__(self, least: Reals, most: Reals, typical: float) -> None:
        self._least, self._most, self._typical = least, most, typical
        self._width = typical * np.sqrt(most.max() / np.maximum(most, 1))  # rare cars cost more
        self.of_row, self.bound = np.zeros(len(least)), -math.inf
        self.walks = deque[Walk](maxlen=_RECENT_WALKS)

    def improve(self, walker: Walker, enough: float, deadline: Deadline) -> None:
        """Until the bound is `enough`, or can reach no higher whole number, or the time is up."""
        rows = len(self._least)
        sides = np.vstack([np.eye(rows, rows + 1), -np.eye(rows, rows + 1)])
        master = Master(sides, _COLUMNS_PER_ROW * rows + 100)
        master.require(np.append(self._least, 1), np.append(self._most, 1))
        self.bound, trial, box = -math.inf, self.of_row, _BOX
        while walk := walker.cheapest(trial):
            self._note(walk, trial)
            if self.bound >= enough or deadline.passed:
                return
            master.add(np.array([walk.cost]), np.append(walk.use, 1)[None])
            width = box * self._width
            master.price_aids(np.append(self.of_row + width, width - self.of_row))
            if not (mix := master.solve()):
                return
            is_boxed, room = mix.most_of_aid > TOLERANCE, mix.cost - self.bound
            is_at_most = math.ceil(mix.cost - _CLOSE) <= math.ceil(self.bound - _CLOSE)
            if not is_boxed and (room < _CLOSE or is_at_most):
                return
            if room < _CLOSE * self._typical * 10 and is_boxed and (box := 2 * box) > _WIDEST_BOX:
                return
            master.drop_idle_columns()
            trial = mix.duals[:-1] + _SMOOTHING * (self.of_row - mix.duals[:-1])

    def bound_in(self, walker: Walker) -> float:
        """What the best multipliers give in another graph."""
        walk = walker.cheapest(self.of_row)
        return self._bound(walk, self.of_row) if walk else math.inf

    def _note(self, walk: Walk, of_row: Reals) -> None:
        self.walks.append(walk)
        if (bound := self._bound(walk, of_row)) > self.bound:
            self.bound, self.of_row = bound, of_row

    def _bound(self, walk: Walk, of_row: Reals) -> float:
        earned = np.minimum(of_row * self._least, of_row * self._most).sum()
        return float(walk.cost - walk.use @ of_row + earned)
