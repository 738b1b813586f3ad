"""Fits the linked bound to the time that it has: small graphs first, then the largest that fit.

No option is in two graphs, so the objective is at least the sum of the graphs' bounds, plus the own
minima of the options that are in none. A bound is rounded up to the unit of the weights.
"""

import math
from collections.abc import Iterator

import numpy as np

from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_model.bounds.linked.certificate import certify
from rcsp_model.bounds.linked.dual import LagrangianDual
from rcsp_model.bounds.linked.graph import build_graph, expected_arcs, kinds_of
from rcsp_model.bounds.linked.lanes import lanes_for
from rcsp_model.bounds.linked.pace import Pace
from rcsp_model.bounds.linked.sizing import Shape, Sizer
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


class LinkedBound:
    """`floors[option]` is what each option is known to cost, with all weights."""

    def __init__(self, problem: Problem, automata: dict[int, Automaton], floors: Ints) -> None:
        lanes = lanes_for(kinds_of(problem), problem.plan_weight)
        self.links = bool(lanes.weight[1])
        self._sizer = Sizer(problem, automata, len(lanes.weight), self.links)
        self._problem, self._floors, self._pace = problem, floors, Pace()
        self._found: dict[Shape, int] = {}
        self._seconds_had: dict[Shape, float] = {}  # endless for a graph that needed no more

    @property
    def adds_to_flows(self) -> bool:
        """With one plan it is only a way to find the flow bound, which pays on large graphs."""
        problem, automata = self._problem, self._sizer.automata
        arcs = expected_arcs(problem.with_options([*automata]), [*automata.values()], 0)
        return self.links or arcs > tuning.Linked.SMALL_FLOW

    def shapes(self, seconds: float, deadline: Deadline) -> list[Shape]:
        """The graphs to try in so much time; none if the first would be nothing new."""
        arcs = self._pace.arcs(min(seconds, 1e6), self._sizer.width)
        shapes = list(self._sizer.shapes(arcs, deadline))
        return shapes if shapes and self._may_gain(shapes[0], deadline) else []

    def values(self, shapes: list[Shape], deadline: Deadline) -> Iterator[int]:
        """Proven bounds on the objective, as they are found. The graphs' bounds add up."""
        parts = {shape: int(self._floors[[*shape.options]].sum()) for shape in shapes}
        others = int(self._floors.sum()) - sum(parts.values())
        parts |= {shape: self._found[shape] for shape in shapes if shape in self._found}
        waiting = [shape for shape in shapes[::-1] if self._may_gain(shape, deadline)]
        for at, shape in enumerate(waiting):
            share = shape.arcs / sum(each.arcs for each in waiting[at:])
            time = deadline.share(min(1.0, share + tuning.Linked.REPORT_SHARE))
            for value in self._of_one_graph(shape, time):
                parts[shape] = self._found[shape] = max(parts[shape], value)
                yield others + sum(parts.values())

    def _may_gain(self, shape: Shape, deadline: Deadline) -> bool:
        return self._seconds_had.get(shape, 0) * tuning.Linked.SECOND_TRY < deadline.left

    def _of_one_graph(self, shape: Shape, deadline: Deadline) -> Iterator[int]:
        part = self._problem.with_options(shape.options)
        automata = [self._sizer.automata[each] for each in shape.options]
        most_arcs = int(shape.arcs * tuning.Linked.MISJUDGED) + tuning.Linked.FEWEST_LISTED * 10
        if (graph := build_graph(part, automata, shape.depth, most_arcs, deadline)) is None:
            return
        lanes = lanes_for(kinds_of(part), part.plan_weight)
        dual = LagrangianDual(graph, lanes, part.option_weight, self._pace)
        unit = _unit(part)

        def proven(toll: float, seconds: float) -> int:
            steps = min(
                self._pace.steps(seconds * tuning.Time.HALF, len(lanes.weight)),
                tuning.Linked.MOST_STEPS,
            )
            listed = int(
                np.clip(steps / part.cars, tuning.Linked.FEWEST_LISTED, tuning.Linked.MOST_LISTED)
            )
            time = Deadline(
                max(seconds, tuning.Linked.GRACE_SECONDS)
            )  # once begun, it outlasts a Ctrl-C
            return -(-certify(graph, lanes, dual.multipliers, toll, listed, time) // unit) * unit

        report = Deadline(tuning.Linked.REPORT_SECONDS)
        for _ in dual.stages(deadline.share(tuning.Time.NEARLY_ALL)):
            if report.passed and deadline.left > tuning.Linked.REPORT_SECONDS:
                began = deadline.elapsed
                yield proven(dual.reach, tuning.Linked.REPORT_SECONDS)
                report = Deadline(
                    max(
                        tuning.Linked.REPORT_SECONDS,
                        (deadline.elapsed - began) / tuning.Linked.REPORT_SHARE,
                    )
                )
        if deadline.passed:
            yield proven(dual.reach, 0)
        else:
            yield proven(
                float(part.option_weight.max()),
                min(deadline.left, tuning.Linked.CERTIFICATE_SECONDS),
            )
        was_hurried = dual.was_hurried or deadline.passed
        self._seconds_had[shape] = deadline.seconds if was_hurried else math.inf


def _unit(problem: Problem) -> int:
    """What the optimum is a multiple of. Equal plans cost the same in it."""
    _, same = np.unique(kinds_of(problem).demand, axis=0, return_inverse=True)
    weights = np.bincount(same.ravel(), problem.plan_weight).astype(np.int64)
    return int(np.gcd.reduce(problem.option_weight)) * int(np.gcd.reduce(weights))


def compile_linked(problem: Problem) -> None:
    """Compile or load the kernels for the problem's number of lanes, on a graph of one state."""
    lanes = lanes_for(kinds_of(problem), problem.plan_weight)
    tiny = problem.with_options([])
    graph = build_graph(tiny, [], 0, tuning.Linked.FEWEST_LISTED, Deadline())
    assert graph is not None
    lanes = lanes._replace(demand=np.ones((graph.cost.shape[1], 1), np.int64) * lanes.weight)
    dual = LagrangianDual(graph, lanes, np.ones(1, np.int64), Pace())
    next(dual.stages(Deadline()))
    certify(graph, lanes, dual.multipliers, 1.0, graph.cost.size, Deadline())
