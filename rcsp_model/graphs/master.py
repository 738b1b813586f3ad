"""The master program of a column generation, for the flow, joined and timed bounds.

    minimise cost @ x   subject to   least <= use.T @ x <= most,   x >= 0

A column is a walk in a graph, and `use[column, row]` counts its cars of each kind. The first
columns are the caller's own aids, which keep the program feasible and are never dropped. Its duals
only suggest multipliers: no bound trusts them.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np

from rcsp_runtime.arrays import Reals

TOLERANCE = 1e-7
_PRIMAL_SIMPLEX = 4  # new columns leave the last basis feasible


class Mix(NamedTuple):
    """The cheapest mix of the columns so far."""

    cost: float
    duals: Reals  # [row]
    uses: Reals  # [row]
    most_of_aid: float  # the largest weight that it gives to one of the aids


class Master:
    """The linear program. It stays small, as a solve takes time in proportion to its columns."""

    def __init__(self, aids: Reals, most_columns: int) -> None:
        """`aids` is [column, row]. They cost nothing until `price_aids` says otherwise."""
        self._aids, self._rows = (np.arange(size, dtype=np.int32) for size in aids.shape)
        self._most_columns = most_columns
        self._highs: Any = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        for _ in self._rows:
            self._highs.addRow(0, 0, 0, self._rows[:0], np.zeros(0))
        self.add(np.zeros(len(aids)), aids)

    def require(self, least: Reals, most: Reals) -> None:
        """Set the rows' limits."""
        self._highs.changeRowsBounds(len(self._rows), self._rows, least, most)

    def price_aids(self, cost: Reals) -> None:
        """Set their costs."""
        self._highs.changeColsCost(len(self._aids), self._aids, cost)

    def add(self, cost: Reals, use: Reals) -> None:
        """Add columns."""
        column, row = np.nonzero(use)
        starts, zeros = column.searchsorted(np.arange(len(cost))), np.zeros(len(cost))
        entries = starts, row, use[column, row]
        self._highs.addCols(len(cost), cost, zeros, zeros + np.inf, len(row), *entries)

    def solve(self) -> Mix | None:
        """Returns the cheapest mix, or None if the solver fails."""
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        return Mix(
            cost=self._highs.getObjectiveValue(),
            duals=np.array(solution.row_dual),
            uses=np.array(solution.row_value),
            most_of_aid=max(solution.col_value[: len(self._aids)], default=0.0),
        )

    def drop_idle_columns(self) -> None:
        """If there are too many, the half that the last solve had least use for."""
        if self._highs.getNumCol() > self._most_columns:
            reduced = np.array(self._highs.getSolution().col_dual)
            idle = np.flatnonzero(reduced > max(np.median(reduced), TOLERANCE))
            idle = idle[idle >= len(self._aids)].astype(np.int32)
            self._highs.deleteCols(len(idle), idle)
