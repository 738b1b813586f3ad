"""Solves the Lagrangian dual in stages: survey the graph, then ascend on its core, ever colder.

Each stage lists the arcs whose reduced cost is within `_REACH` temperatures, makes a few rounds of
`ascent.py` on them, and keeps the multipliers within `_RADIUS` temperatures of where they were, so
that no arc outside the core can have become cheap unseen.
"""

import math
from collections.abc import Iterator

import numpy as np

from rcsp_model import tuning
from rcsp_model.bounds.linked.ascent import TrustRegion, Work, ascend
from rcsp_model.bounds.linked.core import Core, core_of
from rcsp_model.bounds.linked.graph import LinkedGraph
from rcsp_model.bounds.linked.lanes import Lanes
from rcsp_model.bounds.linked.multipliers import no_multipliers
from rcsp_model.bounds.linked.pace import Pace
from rcsp_model.bounds.linked.survey import cheap_arcs, empty_survey, level, survey
from rcsp_runtime.arrays import Ints, Reals, aligned_copy, aligned_zeros
from rcsp_runtime.deadline import Deadline

_REACH, _RADIUS, _OUTSIDE, _TOLERANCE = 14, 10, 18, 3  # in temperatures
_LEAST_DEMAND = 1e-3  # stands in for none, whose multiplier would be endless
_ARCS_PER_SLICE = 1_000_000
_LAST_SURVEYS = 2


def core_room(arcs: float) -> int:
    """The most arcs that the core of a graph may hold."""
    return int(min(arcs, max(500_000, arcs / 8)))


class LagrangianDual:
    """The multipliers of one graph, and the means to improve them."""

    def __init__(self, graph: LinkedGraph, lanes: Lanes, option_weight: Ints, pace: Pace) -> None:
        self.multipliers = no_multipliers(graph, lanes)
        self.temperature = tuning.Ascent.HOT * float(option_weight.max())
        self.was_hurried, self._pace = False, pace
        self._cold = tuning.Ascent.COLD * float(option_weight.min())
        self._graph, self._survey = graph, empty_survey(graph, self.multipliers)
        self._wanted = aligned_copy(_wanted(graph, lanes))
        self._arcs = np.empty((3, core_room(graph.cost.size) + 1), np.int32)
        self._speed = (
            np.zeros_like(self.multipliers.potential),
            np.zeros_like(self.multipliers.of_kind),
        )
        self._core_states: Ints = np.zeros(0, np.int64)

    @property
    def reach(self) -> float:
        """Arcs that cost more than this carry next to nothing."""
        return _REACH * self.temperature

    def stages(self, deadline: Deadline) -> Iterator[None]:
        """Cool down, pausing after each stage. If time is short, the clock sets the pace."""
        hot, cooling = self.temperature, tuning.Ascent.COOLING
        while self.temperature > self._cold and not deadline.passed:
            overdue = (deadline.elapsed / deadline.seconds) ** 1.5
            temperature = min(self.temperature * cooling, hot * (self._cold / hot) ** overdue)
            self.was_hurried |= temperature < self.temperature * cooling
            temperatures = np.geomspace(
                self.temperature, temperature, tuning.Ascent.ROUNDS, dtype=np.float32
            )
            is_straining = self._ascend(self._next_core(), temperatures, deadline)
            self.temperature, cooling = (
                temperature,
                tuning.Ascent.SLOW_COOLING if is_straining else tuning.Ascent.COOLING,
            )
            yield
        self.was_hurried |= deadline.passed
        for _ in range(_LAST_SURVEYS):
            if not deadline.passed:
                survey(self._graph, self.multipliers, self._survey)
                level(self.multipliers, self._survey, _TOLERANCE * self.temperature)

    def _next_core(self) -> Core:
        with self._pace.surveying(self._graph.cost.size * len(self.multipliers.lanes)):
            survey(self._graph, self.multipliers, self._survey)
        for reach in (self.reach, self.reach / 2, self.reach / 8):
            count = cheap_arcs(self._graph, self.multipliers, self._survey, reach, self._arcs)
            if count < self._arcs.shape[1]:
                break
        level(self.multipliers, self._survey, _TOLERANCE * self.temperature)
        return core_of(self._graph, self._arcs[:, :count])

    def _ascend(self, core: Core, temperatures: Reals, deadline: Deadline) -> bool:
        """Returns whether the multiplier of some kind would have liked to go further."""
        multipliers = self.multipliers._replace(
            potential=aligned_copy(self.multipliers.potential[core.state])
        )
        (state_speed, kind_speed), radius = self._speed, _RADIUS * self.temperature
        work = Work(
            states=_region(multipliers.potential, state_speed[core.state]),
            kinds=_region(multipliers.of_kind, kind_speed),
            radius=radius,
            outside=float(_OUTSIDE),
            wanted=self._wanted,
            flow=aligned_zeros((len(core.arcs.cost), len(multipliers.lanes))),
            boost=aligned_zeros(multipliers.of_kind.shape),
            gain=aligned_zeros(multipliers.potential.shape),
            loss=aligned_zeros(multipliers.potential.shape),
        )
        slices = min(
            math.ceil(len(temperatures) * len(core.arcs.cost) / _ARCS_PER_SLICE),
            len(temperatures) // 2,
        )
        for some in np.array_split(temperatures, max(slices, 1)):
            if not deadline.passed:
                ascend(core, multipliers, work, some)
        anchor = work.states.anchor
        self.multipliers.potential[core.state] = multipliers.potential.clip(
            anchor - radius, anchor + radius
        )
        state_speed[self._core_states], self._core_states = 0, core.state
        state_speed[core.state] = multipliers.potential - work.states.before
        kind_speed[:] = multipliers.of_kind - work.kinds.before
        return bool(
            (np.abs(multipliers.of_kind - work.kinds.anchor)[self._wanted >= 1] > radius).any()
        )


def _region(values: Reals, speed: Reals) -> TrustRegion:
    return TrustRegion(aligned_copy(values), aligned_copy(values - speed))


def _wanted(graph: LinkedGraph, lanes: Lanes) -> Reals:
    """[kind, lane] never 0, and with equally many slots in all lanes, or no flow could meet it."""
    demand = lanes.mean_demand
    wanted = np.maximum(demand, _LEAST_DEMAND)
    last_symbol = slice(graph.first_kind[-3], -1)
    wanted[last_symbol] *= demand[last_symbol].sum(axis=0).mean() / wanted[last_symbol].sum(axis=0)
    return np.maximum(wanted, _LEAST_DEMAND / 2)
