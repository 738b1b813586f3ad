"""The flow bound of one group of options, by column generation.

A flow through the automaton is one path from the start plus cycles. A small linear program mixes
those to meet the demand, and its duals pick the next ones. The bound does not trust that program:
it is the Lagrangian relaxation of the demands, counted in whole numbers for any multipliers.
"""

import highspy
import numpy as np

from rcsp_model.bounds.automaton import Automaton
from rcsp_model.bounds.walks import Labels, negative_cycles, one_car_longer
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_WALKS_PER_ROUND = 40
_MOST_COLUMNS = 400
_TOLERANCE = 1e-6
_FINEST_SCALE = 2**24
_PRIMAL_SIMPLEX = 4


class Flow:
    """Bounds the cost of one plan after another; columns carry over between them."""

    def __init__(self, automaton: Automaton, cars: int) -> None:
        states, kinds = automaton.cost.shape
        self._automaton, self._cars = automaton, cars
        self._labels = Labels(
            value=np.zeros(states),
            choice=np.zeros(states, np.int64),
            seen=np.zeros(states, np.int64),
            cars=np.zeros((_WALKS_PER_ROUND, kinds)),
            cost=np.zeros(_WALKS_PER_ROUND),
        )
        self._dearest = float(automaton.cost.max()) + float(automaton.final.max()) + 1
        self._master = highspy.Highs()
        self._master.silent()
        self._master.setOptionValue("presolve", "off")
        self._master.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        for _ in range(kinds + 1):  # a row per kind of car, then one that asks for a single path
            self._master.addRow(1, 1, 0, np.zeros(0, np.int32), np.zeros(0))
        self._add_column(automaton.final[0], np.zeros(kinds), is_path=True)
        self._artificial_cost = self._dearest
        for single_car in np.eye(kinds):  # artificial columns, which meet any demand until walks do
            self._add_column(self._artificial_cost, single_car, is_path=False)
        self._first_columns = kinds + 1

    def multipliers(self, demand: Ints, known: int, deadline: Deadline) -> Ints | None:
        """Each kind's best multiplier; None if the flow cannot cost more than `known`."""
        for kind, cars in enumerate(demand.tolist()):
            self._master.changeRowBounds(kind, cars, cars)
        while True:
            self._master.run()
            if self._master.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            solution = self._master.getSolution()
            duals = np.array(solution.row_dual)
            is_artificial = max(solution.col_value[1 : self._first_columns]) > _TOLERANCE
            if not is_artificial and self._master.getObjectiveValue() <= known + _TOLERANCE:
                return None
            if deadline.passed:
                return duals[:-1]
            if not self._add_better_walks(duals[:-1], duals[-1]):
                if not is_artificial or self._artificial_cost > self._dearest * self._cars:
                    return duals[:-1]
                self._raise_artificial_cost()

    def certify(self, multipliers: Ints, demands: Ints, deadline: Deadline) -> Ints:
        """[plan] a bound: the cheapest walk of T cars less their multipliers, plus the demand's."""
        largest = (self._cars + 1) * (self._dearest + np.abs(multipliers).max())
        scale = int(min(_FINEST_SCALE, 2**61 // largest))
        whole_multipliers = np.rint(multipliers * scale).astype(np.int64)
        value = self._automaton.final * scale
        longer = np.empty_like(value)
        for _ in range(self._cars):
            if deadline.passed:
                return np.zeros(len(demands), np.int64)
            one_car_longer(self._automaton, scale, whole_multipliers, value, longer)
            value, longer = longer, value
        return np.asarray(-(-(value[0] + demands @ whole_multipliers) // scale))

    def _add_better_walks(self, multipliers: Ints, path_multiplier: float) -> bool:
        labels = self._labels
        cycles = negative_cycles(self._automaton, multipliers, labels)
        reduced = labels.cost - labels.cars @ multipliers - (0 if cycles else path_multiplier)
        better = np.flatnonzero(reduced[: max(cycles, 1)] < -_TOLERANCE)
        self._drop_idle_columns()
        for walk in better:
            self._add_column(labels.cost[walk], labels.cars[walk], is_path=not cycles)
        return bool(len(better))

    def _raise_artificial_cost(self) -> None:
        """It caps the multipliers. A low cap steadies the first rounds, but must not bind later."""
        self._artificial_cost *= 2
        for column in range(1, self._first_columns):
            self._master.changeColCost(column, self._artificial_cost)

    def _add_column(self, cost: float, cars: Ints, is_path: bool) -> None:
        column = np.append(cars, is_path)
        rows = np.flatnonzero(column).astype(np.int32)
        self._master.addCol(cost, 0, highspy.kHighsInf, len(rows), rows, column[rows])

    def _drop_idle_columns(self) -> None:
        """Keep the program small: each solve takes time in proportion to its columns."""
        if self._master.getNumCol() > _MOST_COLUMNS + 4 * self._first_columns:
            reduced = np.array(self._master.getSolution().col_dual)
            idle = np.flatnonzero(reduced > max(np.median(reduced), _TOLERANCE))
            idle = idle[idle >= self._first_columns].astype(np.int32)
            self._master.deleteCols(len(idle), idle)
