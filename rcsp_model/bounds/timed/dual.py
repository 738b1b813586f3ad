"""Finds a timed graph's multipliers by column generation. Nothing here is trusted.

The columns of `graphs/columns.py` are whole walks here, and meet the rows of the mean plan.
"""

import math
from collections import deque

import numpy as np

from rcsp_model import tuning
from rcsp_model.bounds.timed.walks import Walk, Walker
from rcsp_model.graphs.columns import Columns, Priced
from rcsp_model.graphs.master import Mix
from rcsp_runtime.arrays import Reals
from rcsp_runtime.deadline import Deadline


class Dual:
    """`least` and `most` are [row]. The multipliers carry over from one graph to a finer one."""

    def __init__(self, least: Reals, most: Reals, typical: float) -> None:
        self._least, self._most, self._typical = least, most, typical
        self._width = typical * np.sqrt(most.max() / np.maximum(most, 1))  # rare cars cost more
        self.of_row: Reals = np.zeros(len(least))
        self.bound = -math.inf
        self.walks = deque[Walk](maxlen=tuning.Timed.RECENT_WALKS)

    def improve(self, walker: Walker, enough: float, deadline: Deadline) -> None:
        """Go on until the bound is `enough`, can reach no higher whole number, or time is up."""
        rows = len(self._least)
        columns = Columns(
            self._width,
            tuning.Timed.BOX,
            tuning.Timed.COLUMNS_PER_ROW * rows + 100,
            has_one_walk=True,
        )
        columns.require(self._least, self._most)

        def price(of_row: Reals) -> Priced:
            if not (walk := walker.cheapest(of_row)):
                return Priced(-math.inf, of_row, np.zeros(0), np.zeros((0, rows)))
            self.walks.append(walk)
            return Priced(self._bound(walk, of_row), of_row, np.array([walk.cost]), walk.use[None])

        best, _ = columns.improved(price(self.of_row), price, self._is_settled, enough, deadline)
        self.bound, self.of_row = best.bound, best.of_row

    def _is_settled(self, mix: Mix, bound: float, is_boxed: bool) -> bool:
        if is_boxed:
            return mix.cost - bound < tuning.Timed.CLOSE * self._typical * 10
        is_at_most = math.ceil(mix.cost - tuning.Timed.CLOSE) <= math.ceil(
            bound - tuning.Timed.CLOSE
        )
        return is_at_most or mix.cost - bound < tuning.Timed.CLOSE

    def bound_in(self, walker: Walker) -> float:
        """What the best multipliers give in another graph."""
        walk = walker.cheapest(self.of_row)
        return self._bound(walk, self.of_row) if walk else math.inf

    def _bound(self, walk: Walk, of_row: Reals) -> float:
        earned = np.minimum(of_row * self._least, of_row * self._most).sum()
        return float(walk.cost - walk.use @ of_row + earned)
