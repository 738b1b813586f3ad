"""Quick passes over the whole graph. They find the few arcs that are worth the ascent's time.

In each lane, let c be the least over a link's arcs of cost + rise in potential - y[kind]. The
link's multiplier there is c less the weighted mean of c over the lanes, so the link's cheapest arc
has that mean as its reduced cost in every lane.
"""

from typing import NamedTuple

from rcsp_model.bounds.linked.graph import LinkedGraph
from rcsp_model.bounds.linked.multipliers import FAR, Multipliers, rise, row
from rcsp_runtime.arrays import Ints, Reals, aligned_zeros
from rcsp_runtime.jit.compiled import inline, kernel
from rcsp_runtime.jit.simd import filled, least, load_like, store, total
from rcsp_runtime.jit.vectors import Vector


class Survey(NamedTuple):
    """The least reduced costs."""

    of_link: Reals  # [view, symbol]
    leaving: Reals  # [state, lane]
    entering: Reals  # [state, lane]
    paid: Reals  # [kind, lane] scratch: the kind's and the link's multiplier together, in one view


def empty_survey(graph: LinkedGraph, multipliers: Multipliers) -> Survey:
    """Room for `survey` to fill."""
    links = len(graph.first_state) - 1, len(graph.first_kind) - 1
    shapes = (
        links,
        multipliers.potential.shape,
        multipliers.potential.shape,
        multipliers.of_kind.shape,
    )
    return Survey(*map(aligned_zeros, shapes))


@kernel
def survey(graph: LinkedGraph, multipliers: Multipliers, found: Survey) -> None:
    """Find the cheapest arc of each link, and the cheapest out of and into each state."""
    far = filled(load_like(multipliers.weight, multipliers.lanes, 0), FAR)
    for state in range(len(found.entering)):
        store(far, found.entering, state, 0)
    for view in range(len(found.of_link)):
        _set_links(graph, multipliers, found, view)
        for state in range(graph.first_state[view], graph.first_state[view + 1]):
            leaving = far
            for kind in range(len(found.paid)):
                target = graph.successor[state, kind]
                reduced = _before_multipliers(graph, multipliers, state, kind) - row(
                    multipliers, found.paid, kind
                )
                leaving = min(leaving, reduced)
                store(
                    min(row(multipliers, found.entering, target), reduced),
                    found.entering,
                    target,
                    0,
                )
            store(leaving, found.leaving, state, 0)


@kernel
def cheap_arcs(
    graph: LinkedGraph, multipliers: Multipliers, found: Survey, reach: float, arcs: Ints
) -> int:
    """List state, kind and link of the arcs that cost less than `reach` in some lane.

    Returns how many. It stops when the list is full.
    """
    views, symbols = found.of_link.shape
    count = 0
    for link in range(views * symbols):
        view, symbol = divmod(link, symbols)
        if found.of_link[view, symbol] >= reach:
            continue
        states = range(graph.first_state[view], graph.first_state[view + 1])
        kinds = range(graph.first_kind[symbol], graph.first_kind[symbol + 1])
        _cheapest_by_kind(graph, multipliers, found, states, kinds)
        _set_link(multipliers, found, kinds)
        for state in states:
            for kind in kinds:
                reduced = _before_multipliers(graph, multipliers, state, kind) - row(
                    multipliers, found.paid, kind
                )
                if least(reduced) < reach:
                    arcs[0, count], arcs[1, count], arcs[2, count] = state, kind, link
                    count += 1
                    if count == arcs.shape[1]:
                        return count
    return count


@kernel
def level(multipliers: Multipliers, found: Survey, tolerance: float) -> None:
    """Move each potential until its cheapest ways in and out cost about the same."""
    for state in range(len(found.entering)):
        tilt = (
            row(multipliers, found.leaving, state) - row(multipliers, found.entering, state)
        ) * 0.5
        step = tilt - max(min(tilt, tolerance), -tolerance)
        store(
            row(multipliers, multipliers.potential, state) + step, multipliers.potential, state, 0
        )


@inline
def _before_multipliers(
    graph: LinkedGraph, multipliers: Multipliers, state: int, kind: int
) -> Vector:
    return rise(multipliers, state, graph.successor[state, kind]) + graph.cost[state, kind]


@inline
def _set_links(graph: LinkedGraph, multipliers: Multipliers, found: Survey, view: int) -> None:
    states = range(graph.first_state[view], graph.first_state[view + 1])
    _cheapest_by_kind(graph, multipliers, found, states, range(len(found.paid)))
    for symbol in range(found.of_link.shape[1]):
        kinds = range(graph.first_kind[symbol], graph.first_kind[symbol + 1])
        found.of_link[view, symbol] = _set_link(multipliers, found, kinds)


@inline
def _cheapest_by_kind(
    graph: LinkedGraph, multipliers: Multipliers, found: Survey, states: range, kinds: range
) -> None:
    """Leaves them in `paid`, for `_set_link`."""
    for kind in kinds:
        store(_before_multipliers(graph, multipliers, states.start, kind), found.paid, kind, 0)
    for state in range(states.start + 1, states.stop):
        for kind in kinds:
            cheaper = min(
                row(multipliers, found.paid, kind),
                _before_multipliers(graph, multipliers, state, kind),
            )
            store(cheaper, found.paid, kind, 0)


@inline
def _set_link(multipliers: Multipliers, found: Survey, kinds: range) -> float:
    """Fill in `paid`, and return the link's reduced cost: the mean over the lanes."""
    weight = load_like(multipliers.weight, multipliers.lanes, 0)
    cheapest = filled(weight, FAR)
    for kind in kinds:
        cheapest = min(
            cheapest,
            row(multipliers, found.paid, kind) - row(multipliers, multipliers.of_kind, kind),
        )
    mean: float = total(cheapest * weight)
    for kind in kinds:
        store(cheapest - mean + row(multipliers, multipliers.of_kind, kind), found.paid, kind, 0)
    return mean
