"""Chooses, before anything is built, which options share a graph and how deep its views are."""

from collections.abc import Iterator
from typing import NamedTuple

from instances.arrays.problem import Problem
from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_model.bounds.linked.dual import core_room
from rcsp_model.bounds.linked.graph import expected_arcs, kinds_of
from rcsp_runtime.deadline import Deadline


class Shape(NamedTuple):
    """One graph."""

    options: tuple[int, ...]
    depth: int
    arcs: float  # expected


class Sizer(NamedTuple):
    """`automata` are by option, the most urgent first. Without `links`, views stay empty."""

    problem: Problem
    automata: dict[int, Automaton]
    width: int
    links: bool

    def shapes(self, arcs: float, deadline: Deadline) -> Iterator[Shape]:
        """Split the options greedily into graphs with about so many arcs in all."""
        waiting, room = list(self.automata), arcs * tuning.Time.NEARLY_ALL
        while waiting and not deadline.passed:
            if shape := self._largest(waiting, room, deadline):
                yield shape
                arcs -= shape.arcs
                room = arcs / 2
            waiting = [each for each in waiting[1:] if not shape or each not in shape.options]

    def _largest(self, waiting: list[int], room: float, deadline: Deadline) -> Shape | None:
        """The first option, as many others as fit, and then the deepest views that fit."""
        weight = self.problem.option_weight
        shape = self._fitting((waiting[0],), tuning.Linked.LEAST_DEPTH, room)
        if shape is None:
            return None
        for option in waiting[1:]:
            if (
                weight[option] * tuning.Linked.WEIGHT_RATIO > weight[waiting[0]]
                and not deadline.passed
            ):
                shape = (
                    self._fitting((*shape.options, option), tuning.Linked.LEAST_DEPTH, room)
                    or shape
                )
        while deeper := self._fitting(shape.options, shape.depth + 1, room):
            if deeper == shape:
                break
            shape = deeper
        return shape

    def _fitting(self, options: tuple[int, ...], depth: int, room: float) -> Shape | None:
        part = self.problem.with_options(options)
        depth = min(depth, int(part.q.max()) - 1) if self.links else 0
        arcs = expected_arcs(part, [self.automata[each] for each in options], depth)
        fits = (
            arcs <= room
            and self._bytes(arcs, len(kinds_of(part).special) + 1) <= tuning.Linked.MOST_BYTES
        )
        return Shape(options, depth, arcs) if fits else None

    def _bytes(self, arcs: float, kinds: int) -> float:
        vector = 4 * self.width
        return 12 * arcs + (vector + 60) * core_room(arcs) + 9 * vector * arcs / kinds
