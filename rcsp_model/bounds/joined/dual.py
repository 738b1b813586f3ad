"""Finds good multipliers for one graph by column generation. Nothing here is trusted.

It maximises  sum over rows of min(y * least, y * most)  over the y under which no cycle earns more
than it costs. The master mixes cycles to meet the rows. Its duals swing widely, so they are held in
a box round the best y so far, and cycles are priced between the two (Wentges's smoothing).
"""

import math
from typing import NamedTuple

import numpy as np

from rcsp_model.bounds.joined.certificate import Certificate, Uses, least_slack
from rcsp_model.bounds.joined.cycles import Search, sweep
from rcsp_model.bounds.joined.graph import JoinedGraph
from rcsp_model.graphs.master import TOLERANCE, Master
from rcsp_runtime.arrays import Reals
from rcsp_runtime.deadline import Deadline

_CYCLES_PER_SWEEP, _MOST_SWEEPS = 16, 2000
_SMOOTHINGS = (0.7, 0.4, 0.0)  # the next is taken when one finds no column
_FIRST_BOX, _WIDEST_BOX = 0.3, 1e5
_CLOSE = 1e-5
_FINEST_SCALE = 2**32
_MOST_COLUMNS = 200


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
            cycles=np.zeros((_CYCLES_PER_SWEEP, types)),
        )
        self._rows = np.arange(len(self._row_unit))
        box_sides = np.vstack([np.eye(len(self._rows)), -np.eye(len(self._rows))])
        self._master = Master(box_sides, _MOST_COLUMNS + 6 * len(self._rows))

    def best(self, case: Uses, start: Reals, enough: float, deadline: Deadline) -> Guess | None:
        """It stops once the bound is `enough`. None if the time ran out at once."""
        walks = case.most[self._graph.kinds]
        self._limits = np.array(case, float) / self._row_unit / walks
        self._master.require(*self._limits)
        if not (best := self._priced(start, deadline)[0]):
            return None
        box, scale = _FIRST_BOX, self._unit * walks
        while box < _WIDEST_BOX and best.uses is None:
            best, is_settled = self._within_box(best, box, enough / scale, deadline)
            box = 2 * box if is_settled else math.inf
        uses = None if best.uses is None else best.uses * self._row_unit * walks
        return best._replace(bound=best.bound * scale, uses=uses)

    def rounded(self, guess: Guess) -> Certificate:
        """With the toll that makes up for the rounding."""
        of_row, potential = guess.of_row / self._row_unit * self._unit, guess.potential * self._unit
        sizes = 1 + np.abs(np.append(of_row, potential)).max()
        largest = sizes * (float(self._graph.cost.max()) + len(of_row) + 1)
        scale = int(np.clip(2**59 / largest, 1, _FINEST_SCALE))
        whole = (np.rint(each * scale).clip(-(2**61), 2**61) for each in (of_row, potential))
        free = Certificate(scale, next(whole).astype(np.int64), next(whole).astype(np.int64), 0)
        return free._replace(toll=max(0, -(least_slack(self._graph, free) or 0)))

    def _within_box(
        self, best: Guess, box: float, enough: float, deadline: Deadline
    ) -> tuple[Guess, bool]:
        """Also whether the box has no more to give. If it did not bind, the guess has its uses."""
        self._master.price_aids(np.append(best.of_row, -best.of_row) + box)
        misses = 0
        while best.bound < enough and not deadline.passed and (mix := self._master.solve()):
            is_boxed, duals = mix.most_of_aid > TOLERANCE, mix.duals
            close = _CLOSE * (1 + abs(best.bound)) * (100 if is_boxed else 1)
            if mix.cost - best.bound <= close or misses == len(_SMOOTHINGS):
                return best._replace(uses=None if is_boxed else mix.uses), True
            self._master.drop_idle_columns()
            trial, cycles = self._priced(
                duals + _SMOOTHINGS[misses] * (best.of_row - duals), deadline
            )
            best = trial if trial and trial.bound > best.bound else best
            cost, use = cycles @ self._cost, cycles @ self._use
            is_better = cost - use @ duals < -TOLERANCE
            self._master.add(cost[is_better], use[is_better])
            misses = 0 if is_better.any() else misses + 1
        return best, False

    def _priced(self, of_row: Reals, deadline: Deadline) -> tuple[Guess | None, Reals]:
        """Shift the cars' multipliers until no cycle earns more than it costs. Also those met."""
        search, shift, price = self._search, 1.0, self._cost - self._use @ of_row
        search.value[:] -= search.value[0]
        search.choice[:] = -1
        found, guess = {b"": search.cycles[0] * 0}, None
        for _ in range(_MOST_SWEEPS):
            search.price[:] = price - shift * search.cars
            fallen, count = sweep(search, TOLERANCE)
            if not fallen:
                of_row = of_row + shift * (self._rows <= self._graph.kinds)
                guess = Guess(
                    (self._limits * of_row).min(axis=0).sum(), of_row, search.value.copy()
                )
            if not fallen or deadline.passed:
                break
            for cycle in search.cycles[:count].copy():
                shift = min(shift, cycle @ price / (cycle @ search.cars))
                found[cycle.tobytes()] = cycle
        return guess, np.array(list(found.values()))
