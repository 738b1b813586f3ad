"""The cheap arcs alone, as a small graph of their own.

Almost all of the flow goes through arcs whose reduced cost is within a few temperatures of 0, and
they are a small part of the whole. The ascent works on those, indexed by link and by both ends.
"""

from typing import NamedTuple

import numpy as np

from rcsp_model.bounds.linked.graph import LinkedGraph
from rcsp_model.graphs.arcs import Arcs
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import kernel


class ByState(NamedTuple):
    """The arcs at one end of each state, without loops."""

    first: Ints  # [state + 1]
    arc: Ints


class Core(NamedTuple):
    """A part of the graph, with its arcs in the order of their links."""

    state: Ints  # [state] its number in the whole graph
    arcs: Arcs  # with costs in reals
    first_arc: Ints  # [link + 1]
    leaving: ByState
    entering: ByState


def core_of(graph: LinkedGraph, chosen: Ints) -> Core:
    """`chosen` has a row each of states, kinds and links."""
    source, kind, link = chosen
    target, cost = graph.successor[source, kind], graph.cost[source, kind].astype(np.float32)
    states, arcs = Arcs(source, target, kind.astype(np.uint32), cost).renumbered(len(graph.cost))
    return Core(
        state=states,
        arcs=arcs,
        first_arc=np.flatnonzero(np.diff(link, prepend=-1, append=-1)),
        leaving=_by_state(arcs.source, arcs.target, len(states)),
        entering=_by_state(arcs.target, arcs.source, len(states)),
    )


def _by_state(near: Ints, far: Ints, states: int) -> ByState:
    last = np.bincount(near[near != far], minlength=states + 1).cumsum()
    listed = ByState(last, np.empty(last[-1], np.uint32))
    _deal(near, far, listed)
    return listed


@kernel
def _deal(near: Ints, far: Ints, listed: ByState) -> None:
    """A counting sort. `first` comes in as where each state's arcs end."""
    for arc, state in enumerate(near):
        if state != far[arc]:
            listed.first[state] -= 1
            listed.arc[listed.first[state]] = arc
