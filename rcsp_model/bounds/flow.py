"""The flow bound of one group of options, by column generation.

A plan's line is a walk of T arcs through the group's automaton that reads demand[k] cars of each
kind k. For any multipliers y[kind], it costs at least

    y @ demand  +  the cheapest walk of T arcs, where an arc costs (its cost - y[its kind])

That is the Lagrangian relaxation of the demands, and `certify` counts it in whole numbers. The best
y are the duals of the cheapest flow that meets the demand. A flow is one path from the start plus
cycles: the master program mixes those, and its duals pick the next ones.
"""

import numpy as np

from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_model.graphs.master import Master, Mix
from rcsp_model.graphs.negative_cycles import Labels, negative_cycles
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import kernel

_TOLERANCE = 1e-6
_FINEST_SCALE = 2**24


class Flow:
    """Bounds the cost of one plan after another; columns carry over between them."""

    def __init__(self, automaton: Automaton, cars: int) -> None:
        states, kinds = automaton.cost.shape
        self._automaton, self._cars = automaton, cars
        self._labels = Labels(
            value=np.zeros(states),
            choice=np.zeros(states, np.int64),
            seen=np.zeros(states, np.int64),
            cars=np.zeros((tuning.Flow.WALKS_PER_ROUND, kinds)),
            cost=np.zeros(tuning.Flow.WALKS_PER_ROUND),
        )
        self._dearest = float(automaton.cost.max()) + float(automaton.final.max()) + 1
        # A row for each kind, and one that asks for a single path. The aids are single cars.
        rows = np.eye(kinds + 1)
        self._master = Master(rows[:-1], tuning.Flow.MOST_COLUMNS + 4 * len(rows))
        self._aid_cost = np.full(kinds, self._dearest)
        self._master.price_aids(self._aid_cost)
        self._master.add(automaton.final[:1].astype(float), rows[-1:])  # the path of no cars

    def multipliers(self, demand: Ints, known: int, deadline: Deadline) -> Reals | None:
        """Each kind's best multiplier; None if the flow cannot cost more than `known`."""
        wanted = np.append(demand, 1.0)
        self._master.require(wanted, wanted)
        while mix := self._master.solve():
            is_aided = mix.most_of_aid > _TOLERANCE
            if not is_aided and mix.cost <= known + _TOLERANCE:
                return None
            if deadline.passed:
                return mix.duals[:-1]
            if not self._add_better_walks(mix):
                if not is_aided or self._aid_cost[0] > self._dearest * self._cars:
                    return mix.duals[:-1]
                # Their cost caps the multipliers. That steadies the first rounds, but binds now.
                self._aid_cost *= 2
                self._master.price_aids(self._aid_cost)
        return None

    def certify(self, multipliers: Reals, demands: Ints, deadline: Deadline) -> Ints:
        """[plan] the bound that these multipliers prove, for `demands[plan, kind]`."""
        largest = (self._cars + 1) * (self._dearest + np.abs(multipliers).max())
        scale = int(min(_FINEST_SCALE, 2**61 // largest))
        whole_multipliers = np.rint(multipliers * scale).astype(np.int64)
        value = self._automaton.final * scale
        longer = np.empty_like(value)
        for _ in range(self._cars):
            if deadline.passed:
                return np.zeros(len(demands), np.int64)
            _one_car_longer(self._automaton, scale, whole_multipliers, value, longer)
            value, longer = longer, value
        return np.asarray(-(-(value[0] + demands @ whole_multipliers) // scale))

    def _add_better_walks(self, mix: Mix) -> bool:
        cycles = negative_cycles(self._automaton, mix.duals[:-1], self._labels)
        walks = max(cycles, 1)  # with no cycle, there is the cheapest path
        is_path = np.full(walks, 0 if cycles else 1)
        cost = self._labels.cost[:walks]
        use = np.column_stack([self._labels.cars[:walks], is_path])
        is_better = cost - use @ mix.duals < -_TOLERANCE
        self._master.drop_idle_columns()
        self._master.add(cost[is_better], use[is_better])
        return bool(is_better.any())


@kernel
def _one_car_longer(
    automaton: Automaton, scale: int, multipliers: Ints, value: Ints, longer: Ints
) -> None:
    """From the cheapest walks of n cars, by their first state, to those of n + 1."""
    states, kinds = automaton.cost.shape
    for state in range(states):
        best = 2**62
        for kind in range(kinds):
            onward = value[automaton.successor[state, kind]]
            best = min(best, automaton.cost[state, kind] * scale - multipliers[kind] + onward)
        longer[state] = best
