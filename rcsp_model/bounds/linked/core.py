"""The cheap arcs alone, as a small graph of their own."""

from typing import NamedTuple

import numpy as np

from rcsp_model.bounds.linked.graph import Graph
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import kernel


class ByState(NamedTuple):
    """The arcs at one end of each state, without loops."""

    first: Ints  # [state + 1]
    arc: Ints


class Core(NamedTuple):
    """Its arcs are in order of their links."""

    state: Ints  # [state] its number in the whole graph
    source: Ints  # [arc]
    target: Ints  # [arc]
    kind: Ints  # [arc]
    cost: Reals  # [arc]
    first_arc: Ints  # [link + 1]
    leaving: ByState
    entering: ByState


def core_of(graph: Graph, arcs: Ints) -> Core:
    """`arcs` has a row each of states, kinds and links."""
    source, kind, link = arcs
    states, (start, end) = renumbered(len(graph.cost), source, graph.successor[source, kind])
    return Core(
        state=states,
        source=start,
        target=end,
        kind=kind.astype(np.uint32),
        cost=graph.cost[source, kind].astype(np.float32),
        first_arc=np.flatnonzero(np.diff(link, prepend=-1, append=-1)),
        leaving=_by_state(start, end, len(states)),
        entering=_by_state(end, start, len(states)),
    )


def renumbered(states: int, *ends: Ints) -> tuple[Ints, list[Ints]]:
    """State 0 and the states among the ends, and the ends as places in that list."""
    is_kept = np.arange(states) == 0
    for each in ends:
        is_kept[each] = True
    kept, place = np.flatnonzero(is_kept), np.empty(states, np.uint32)
    place[kept] = np.arange(len(kept))
    return kept, [place[each] for each in ends]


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
