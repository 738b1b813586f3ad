"""Finds good multipliers for one graph by column generation. Nothing here is trusted.

It maximises  sum over rows of min(y * least, y * most)  over the y under which no cycle earns more
than it costs. The columns of `graphs/columns.py` are cycles here.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from rcsp_model import tuning
from rcsp_model.bounds.joined.certificate import Certificate, Uses, least_slack
from rcsp_model.bounds.joined.cycles import Search, sweep
from rcsp_model.bounds.joined.graph import JoinedGraph
from rcsp_model.graphs.columns import Columns, Priced
from rcsp_model.graphs.master import TOLERANCE, Mix
from rcsp_runtime.arrays import Reals
from rcsp_runtime.deadline import Deadline

_FINEST_SCALE = 2**32


class Guess(NamedTuple):
    """Multipliers under which, in floats, no cycle costs less than nothing."""

    bound: float
    of_row: Reals  # [row + 1]
    potential: Reals  # [node]
    uses: Reals | None = None  # [row + 1] of the cheapest flow, if the master came to an end


class Dual:
    """Inside, a case is one walk, and the costs of each side are in that side's `typical` one."""

    def __init__(self, graph: JoinedGraph, typical: tuple[float, float]) -> None:
        nodes, types = len(graph.first_arc) - 1, len(graph.cost)
        self._graph, self._unit = graph, typical[0]
        self._row_unit = np.append(np.ones(graph.use.shape[1]), typical[1])
        self._cost = graph.cost[:, 0] / self._unit
        self._use = np.column_stack([graph.use, graph.cost[:, 1]]) / self._row_unit
        self._search = Search(
            *graph[:3],
            cars=self._use[:, : graph.kinds + 1].sum(axis=1),
            price=np.zeros(types),
            value=np.zeros(nodes),
            choice=np.zeros(nodes, np.int64),
            seen=np.zeros(nodes, np.int32),
            path=np.zeros(nodes, np.int32),
            cycles=np.zeros((tuning.Joined.CYCLES_PER_SWEEP, types)),
        )
        self._rows = np.arange(len(self._row_unit))
        most_columns = tuning.Joined.MOST_COLUMNS + 6 * len(self._rows)
        self._columns = Columns(
            np.ones(len(self._rows)), tuning.Joined.BOX, most_columns, has_one_walk=False
        )

    def best(self, case: Uses, start: Reals, enough: float, deadline: Deadline) -> Guess | None:
        """Returns multipliers whose bound is the best, or `enough`; None if there was no time."""
        walks, price = case.most[self._graph.kinds], partial(self._priced, deadline=deadline)
        self._limits, scale = np.array(case, float) / self._row_unit / walks, self._unit * walks
        self._columns.require(*self._limits)
        if math.isinf((first := price(start)).bound):
            return None
        best, uses = self._columns.improved(first, price, _is_settled, enough / scale, deadline)
        uses = None if uses is None else uses * self._row_unit * walks
        return Guess(best.bound * scale, best.of_row, best.potential, uses)

    def rounded(self, guess: Guess) -> Certificate:
        """With the toll that makes up for the rounding."""
        of_row, potential = guess.of_row / self._row_unit * self._unit, guess.potential * self._unit
        sizes = 1 + np.abs(np.append(of_row, potential)).max()
        largest = sizes * (float(self._graph.cost.max()) + len(of_row) + 1)
        scale = int(np.clip(2**59 / largest, 1, _FINEST_SCALE))
        whole = (np.rint(each * scale).clip(-(2**61), 2**61) for each in (of_row, potential))
        free = Certificate(scale, next(whole).astype(np.int64), next(whole).astype(np.int64), 0)
        return free._replace(toll=max(0, -(least_slack(self._graph, free) or 0)))

    def _priced(self, of_row: Reals, deadline: Deadline) -> Priced:
        """Shift the cars' multipliers until no cycle earns more than it costs."""
        search, shift, price = self._search, 1.0, self._cost - self._use @ of_row
        search.value[:] -= search.value[0]
        search.choice[:] = -1
        found = {b"": search.cycles[0] * 0}
        for _ in range(tuning.Joined.MOST_SWEEPS):
            search.price[:] = price - shift * search.cars
            fallen, count = sweep(search, TOLERANCE)
            if not fallen or deadline.passed:
                break
            for cycle in search.cycles[:count].copy():
                shift = min(shift, cycle @ price / (cycle @ search.cars))
                found[cycle.tobytes()] = cycle
        cycles = np.array(list(found.values()))
        of_row = of_row + shift * (self._rows <= self._graph.kinds)
        bound = -math.inf if fallen else (self._limits * of_row).min(axis=0).sum()
        return Priced(bound, of_row, cycles @ self._cost, cycles @ self._use, search.value.copy())


def _is_settled(mix: Mix, bound: float, is_boxed: bool) -> bool:
    return mix.cost - bound <= tuning.Joined.CLOSE * (1 + abs(bound)) * (100 if is_boxed else 1)
