"""The graph in which every sequence of every plan is a closed walk.

A node is a phase between two cuts, a state of the ratios, a value of the setup, and the cars in its
batch so far. A car's arc pays for the windows that it closes. A batch that ends pays for the cars
that it lacks, and goes to its value's hub, from which the changeovers lead on. From the last car an
arc leads back to node 0.

The rows count what a walk uses: its cars of each kind, its one end, its batches of each value, and
its cars in each phase. A plan's walk uses each row between `least` and `most` times.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem
from instances.model.setups import NO_VALUE
from rcsp_model import tuning
from rcsp_model.bounds.joined.forms import JoinedRules
from rcsp_model.bounds.joined.parts import Cut, JointRatios, Part, Ratio, joint_ratios
from rcsp_runtime.arrays import Flags, Ints

_HUB = -1  # in place of a batch's length


class JoinedGraph(NamedTuple):
    """Arcs are in the order of their tails. Those of one type cost and count alike."""

    first_arc: Ints  # [node + 1]
    head: Ints  # [arc]
    type: Ints  # [arc]
    cost: Ints  # [type, side]
    use: Ints  # [type, row] 0 or 1
    least: Ints  # [plan, row] how often its walk uses the row
    most: Ints
    kind: Ints  # [class] its row
    kinds: int  # the first rows. Then comes one for the end
    values: range  # the rows that count each value's batches, but one that runs on
    cuts: tuple[int, ...]  # a last row counts the cars from each to the next


class _Kinds(NamedTuple):
    value: Ints  # [kind]
    pattern: Ints  # [kind]
    may_stand: Flags  # [kind, phase]


def build(
    problem: Problem, rules: JoinedRules, parts: list[Part], allowance: int, most: int
) -> JoinedGraph | None:
    """No arc holds more than the `allowance`. None if there would be more than `most` arcs."""
    ratios = [each for each in parts if isinstance(each, Ratio)]
    cuts = sorted((each for each in parts if isinstance(each, Cut)), key=lambda cut: cut.cars)
    setup = rules.setup
    phases, values, classes = len(cuts) + 1, len(setup.values), len(setup.of_class)
    may_stand = np.ones((classes, phases), bool)
    for at, cut in enumerate(cuts):
        may_stand[:, : at + 1] &= cut.before[:, None]
        may_stand[:, at + 1 :] &= cut.after[:, None]
    flags = np.array([each.has for each in ratios], int).reshape(len(ratios), classes).T
    patterns, pattern = np.unique(flags, axis=0, return_inverse=True)
    traits = np.column_stack([setup.of_class, pattern.ravel(), may_stand])
    traits, kind = np.unique(traits, axis=0, return_inverse=True)
    if len(traits) > tuning.Joined.MOST_KINDS:
        return None
    kinds = _Kinds(traits[:, 0], traits[:, 1], traits[:, 2:] > 0)
    cars, is_previous = setup.cars_by_value(problem.demand), np.arange(values) == setup.previous
    cars += np.where(is_previous & (cars > 0), np.minimum(rules.running, rules.limit), 0)
    is_counted = (cars.max(axis=0) > rules.limit) & (rules.limit <= tuning.Joined.LONGEST_RUN)
    runs = np.where(is_counted, rules.limit, np.minimum(rules.minimum, tuning.Joined.LONGEST_RUN))
    per_state = phases * int(runs[kinds.value].sum() + (phases + 1) * runs.sum() + values**2)
    if not (joined := joint_ratios(ratios, patterns, allowance, 2 * most // per_state)):
        return None
    builder = _Builder(rules, joined, kinds, runs, is_counted)
    demand = np.array([np.bincount(kind.ravel(), row, len(traits)) for row in problem.demand])
    batches = np.maximum(-(-cars // rules.limit) - is_previous, 0)
    lengths = np.diff([0, *(cut.cars for cut in cuts), problem.cars])[1:]
    fixed = np.ones((len(demand), 1))
    least, most_uses = (
        np.hstack([demand, fixed, entries, fixed * lengths]).astype(np.int64)
        for entries in (batches, cars)
    )
    rows = (
        len(traits),
        range(len(traits) + 1, len(traits) + 1 + values),
        tuple(c.cars for c in cuts),
    )
    graph = JoinedGraph(*builder.arcs(least.shape[1]), least, most_uses, kind.ravel(), *rows)
    return graph if len(graph.head) <= most else None


class _Builder:
    """A layer is the nodes of one phase, value and length of batch, by the ratios' state."""

    def __init__(
        self,
        rules: JoinedRules,
        joined: JointRatios,
        kinds: _Kinds,
        runs: Ints,
        is_counted: Ints,
    ) -> None:
        self._rules, self._joined, self._kinds = rules, joined, kinds
        self._runs, self._is_counted = runs.tolist(), is_counted
        self._phases, self._values = range(kinds.may_stand.shape[1]), range(len(runs))
        self._states, self._end = np.arange(len(joined.final)), len(kinds.value)
        self._labels: dict[tuple[int, ...], int] = {}
        self._arcs: list[tuple[Ints, ...]] = []
        # Later layers come first, so that one sweep over the nodes carries a value through a batch.
        order = [
            (p, c, n)
            for p in self._phases
            for n in range(_HUB, max(self._runs) + 1)
            for c in self._values
        ]
        self._layer = {layer: 1 + at * len(self._states) for at, layer in enumerate(order[::-1])}

    def arcs(self, rows: int) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """The first five fields of a `JoinedGraph`."""
        self._add_start()
        for phase, value in product(self._phases, self._values):
            self._add_changeovers(phase, value)
            self._add_batches(phase, value)
        tail, head, label, *sides = map(np.concatenate, zip(*self._arcs, strict=True))
        nodes, tail = np.unique(tail, return_inverse=True)
        order = np.argsort(tail, kind="stable")
        order = order[np.isin(head[order], nodes)]
        code = label
        for side in sides:
            costs, rank = np.unique(side, return_inverse=True)
            code = code * len(costs) + rank
        _, example, type_of = np.unique(code, return_index=True, return_inverse=True)
        use = np.zeros((len(self._labels), rows), np.int8)
        for used, at in self._labels.items():
            use[at, list(used)] = 1
        return (
            tail[order].searchsorted(np.arange(len(nodes) + 1)),
            nodes.searchsorted(head[order]).astype(np.uint32),
            type_of[order].astype(np.uint32),
            np.column_stack([side[example] for side in sides]),
            use[label[example]],
        )

    def _add(self, tail: Ints | int, head: Ints | int, cost: Ints, *rows: int) -> None:
        label = self._labels.setdefault(rows, len(self._labels))
        columns = np.broadcast_arrays(np.atleast_1d(tail), head, label, cost[..., 0], cost[..., 1])
        self._arcs.append(tuple(columns))

    def _lack(self, value: int, cars: int) -> Ints:
        """[side] the cost of ending a batch of so many cars."""
        return self._rules.lacking * (max(0, self._rules.minimum[value] - cars) if cars else 0)

    def _add_start(self) -> None:
        free, previous, running = np.zeros(2, int), self._rules.setup.previous, self._rules.running
        if previous == NO_VALUE:
            for value in self._values:
                self._add(0, self._layer[0, value, 0], free, self._end + 1 + value)
        else:
            self._add(0, self._layer[0, previous, min(running, self._runs[previous])], free)
            self._add(0, self._layer[0, previous, _HUB], self._lack(previous, running))

    def _add_changeovers(self, phase: int, value: int) -> None:
        hub = self._layer[phase, value, _HUB] + self._states
        for other in self._values:
            if other != value and not self._rules.is_barred[value, other]:
                heads, cost = (
                    self._layer[phase, other, 0] + self._states,
                    self._rules.change[:, value, other],
                )
                self._add(hub, heads, cost, self._end + 1 + other)

    def _add_batches(self, phase: int, value: int) -> None:
        kinds, joined, longest = self._kinds, self._joined, self._runs[value]
        own = np.flatnonzero(kinds.value == value)
        in_phase = [self._end + len(self._values) + phase] if phase else []
        states = self._states
        for run in range(longest + 1):
            # Where the limit is not counted, the longest run stands for longer ones too.
            is_open = run == longest and not self._is_counted[value]
            states = self._states if is_open else np.union1d(states, [0])
            tails = self._layer[phase, value, run] + states
            if run < longest or is_open:
                for kind in own[kinds.may_stand[own, phase]].tolist():
                    after, cost = (each[states, kinds.pattern[kind]] for each in joined[:2])
                    heads = self._layer[phase, value, min(run + 1, longest)] + after
                    is_arc = after >= 0
                    self._add(tails[is_arc], heads[is_arc], cost[is_arc], kind, *in_phase)
            if run:
                hubs = self._layer[phase, value, _HUB] + states
                self._add(tails, hubs, self._lack(value, 0 if is_open else run))
            if phase + 1 in self._phases:
                self._add(tails, self._layer[phase + 1, value, run] + states, np.zeros(2, int))
            elif run:
                self._add(tails, 0, joined.final[states], self._end)
            states = np.setdiff1d(joined.successor[states][:, kinds.pattern[own]], [-1])
