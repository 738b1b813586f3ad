"""A pattern's walk is a flow of one unit through its states, with a layer for each position.

A variable says whether the walk is in state s before position t, and reads the symbol a there. Only
the states that it can reach by then have variables. A hard pattern has none for a step that costs.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from instances.arrays.problem import Problem
from instances.model.instance import Instance
from instances.model.solution import Sequences
from rcsp_model.building import Data, Model, add_constraint, add_variable
from rcsp_model.fills.effort import Effort
from rcsp_model.fills.steps import Layout, car_by_car
from rcsp_model.graphs.walk_floor import walk_floors
from rcsp_model.rules import COEFFICIENTS_PER_ROW, FillGraphs, RuleModel
from rcsp_runtime.arrays import Ints

_Arc = tuple[int, int, int]  # a position, a state and a symbol
_BEGIN, _END = -1, -2  # in place of a symbol: the step into the first state, and out of the last


class Patterns(RuleModel):
    def __init__(self, rule: Any) -> None:
        super().__init__(rule)
        self._first, self._stop = rule.places.start + 1, rule.places.start + len(rule.places) + 1

    def add(self, m: Model) -> None:
        self._classes = defaultdict[int, list[str]](list)
        for i, symbol in zip(m.data_.car, self.rule.symbol.tolist(), strict=True):
            self._classes[symbol].append(i)
        self._lay_out()
        doc = "Whether the pattern reads the symbol a at position t, in the state s."
        self._step = add_variable(m, self._named("step"), list(self._cost), m.plans, doc=doc)
        positions = range(self._first, self._stop)
        add_constraint(m, self.begins, m.plans, name=self._named("begins"))
        add_constraint(m, self.goes_on, list(self._into), m.plans, name=self._named("goes_on"))
        sets = positions, list(self._classes), m.plans
        add_constraint(m, self.reads, *sets, name=self._named("reads"))

    def _lay_out(self) -> None:
        """List the steps, by what they cost, where they lead, and where and what they read."""
        successor, cost, final = (each.tolist() for each in self.rule.automaton)
        begin = self._first - 1, 0, _BEGIN
        self._cost: dict[_Arc, int] = {begin: 0}
        self._into = defaultdict[tuple[int, int], list[_Arc]](list, {(self._first, 0): [begin]})
        self._reading = defaultdict[tuple[int, int], list[_Arc]](list)
        states = [0]
        for t in range(self._first, self._stop):
            arcs = [(t, s, a) for s in states for a in self._classes]
            arcs = [(t, s, a) for t, s, a in arcs if not (self.rule.is_hard and cost[s][a])]
            for arc in arcs:
                _, s, a = arc
                self._cost[arc] = cost[s][a]
                self._into[t + 1, successor[s][a]].append(arc)
                self._reading[t, a].append(arc)
            states = sorted({successor[s][a] for _, s, a in arcs})
        for s in states:
            if not (self.rule.is_hard and final[s]):
                self._cost[self._stop, s, _END] = final[s]

    def begins(self, m: Model, _: Data, e: str) -> Any:
        """The walk begins in its first state."""
        return self._step[self._first - 1, 0, _BEGIN, e] == 1

    def goes_on(self, m: Model, _: Data, t: int, s: int, e: str) -> Any:
        """It leaves each state that it enters."""
        leaving = [(t, s, a) for a in (*self._classes, _END) if (t, s, a) in self._cost]
        return self._sum(self._into[t, s], e) == self._sum(leaving, e)

    def reads(self, m: Model, data: Data, t: int, a: int, e: str) -> Any:
        """It reads the symbol of the car that stands there."""
        cars = sum(data.stands(m, i, t, e) for i in self._classes[a])
        return cars == self._sum(self._reading[t, a], e)

    def _sum(self, arcs: list[_Arc], e: str) -> Any:
        return sum(self._step[*arc, e] for arc in arcs)

    def charges(self, m: Model, e: str) -> Iterator[tuple[Any, int]]:
        step = m.variables_[self._named("step")]
        return ((step[*arc, e], cost) for arc, cost in self._cost.items() if cost)

    def charging(self) -> list[str]:
        parts = () if self.rule.is_hard else ("begins", "goes_on", "reads")
        return list(map(self._named, parts))

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        taken = set[tuple[int, int, int, str]]()
        for e, cars in sequences.items():
            state = 0
            for t in range(self._first, self._stop):
                symbol = int(self.rule.symbol[data.number[cars[t - 1]]])
                taken.add((t, state, symbol, e))
                state = int(self.rule.automaton.successor[state, symbol])
            taken |= {(self._first - 1, 0, _BEGIN, e), (self._stop, state, _END, e)}
        return {self._named("step"): lambda *index: index in taken}

    def size(self, instance: Instance) -> int:
        costs, share = self.rule.automaton.cost, len(self.rule.places) / instance.cars
        arcs = int((costs == 0).sum()) if self.rule.is_hard else costs.size
        own = (COEFFICIENTS_PER_ROW + 3) * arcs + COEFFICIENTS_PER_ROW * sum(costs.shape)
        return int(len(instance.plans) * share * (own + len(instance.classes)))

    def floor(self, problem: Problem) -> Ints:
        rule = self.rule
        return walk_floors(rule.automaton, rule.symbol, len(rule.places), problem.demand)

    def fill_graphs(self, layout: Layout, effort: Effort) -> FillGraphs:
        successor, cost, final = (each.tolist() for each in self.rule.automaton)
        places, last = self.rule.places, len(layout.line) - 1

        def step(where: tuple[int, int], symbol: int) -> tuple[tuple[int, int], int] | None:
            """`where` is the car's place and the state. That stays from the last car read."""
            (place, state), own = where, 0
            if place in places:
                state, own = successor[state][symbol], cost[state][symbol]
            own += final[state] if place == last else 0
            return (
                None if own and self.rule.is_hard else ((place + 1, state), own * self.rule.weight)
            )

        return [(self.rule.words, car_by_car(layout, self.rule.symbol, (0, 0), step, effort))]

    def _named(self, part: str) -> str:
        return f"pattern{self.rule.number}_{part}"
