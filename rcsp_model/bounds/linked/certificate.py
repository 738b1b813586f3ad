"""Turns any multipliers into a proven bound. All of it counts in whole numbers.

A link's multiplier in a lane is the cost of its cheapest arc there, less the weighted mean of those
costs, rounded down. So a link's weighted multipliers add up to 0 or more, and can only understate.

Only arcs that cost less than a toll are listed. In place of the others, a walk may pay the toll
and go on from any state, which is cheaper than any of them. So the listed arcs' `cost` is their
reduced cost, [arc, lane], and for each lane

    value[state] = min(toll + the least shorter value, min over its arcs of cost + shorter[target])

gives the cheapest walks of n + 1 cars from those of n.
"""

import numpy as np

from rcsp_model.bounds.linked.graph import LinkedGraph
from rcsp_model.bounds.linked.lanes import Lanes
from rcsp_model.bounds.linked.multipliers import Multipliers, rise, row
from rcsp_model.graphs.arcs import Arcs
from rcsp_runtime.arrays import Ints, Reals, aligned_copy, aligned_zeros
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import inline, kernel
from rcsp_runtime.jit.simd import filled, least, load_like, store, total, widened
from rcsp_runtime.jit.vectors import Vector

_LARGEST = 2**26  # of a multiplier or toll, and half that of a cost, so that no sum leaves 32 bits
_TOLL_CUTS = (1, 0.6, 0.35, 0.2, 0.1, 0.04, 0.01, 0.002, 0)
_ARCS_PER_SLICE = 5_000_000


def certify(
    graph: LinkedGraph,
    lanes: Lanes,
    guess: Multipliers,
    toll: float,
    most_arcs: int,
    deadline: Deadline,
) -> int:
    """The cheapest walks plus what the demand earns. The toll is cut until `most_arcs` suffice."""
    multipliers, scale = _in_whole_numbers(guess, lanes)
    room = min(most_arcs, graph.cost.size) + 1
    ends = np.empty((3, room), np.uint32)
    arcs = Arcs(ends[0], ends[1], ends[2], aligned_zeros((room, len(multipliers.lanes)), np.int32))
    for cut in _TOLL_CUTS:
        whole_toll = int(min(toll * scale, _LARGEST) * cut)
        count = _list_arcs(graph, multipliers, scale, whole_toll, arcs)
        if count < room or deadline.passed:
            break
    if count == room:
        return 0
    cars = int(lanes.demand[:-1].sum() // lanes.weight.sum())
    walks = _cheapest_walks(
        graph, multipliers, arcs.taking(slice(count)), whole_toll, cars, deadline
    )
    earned = (multipliers.of_kind.astype(object) * lanes.demand.astype(object)).sum()
    return max(0, -(-int(walks.astype(object) @ lanes.weight.astype(object) + earned) // scale))


def _in_whole_numbers(guess: Multipliers, lanes: Lanes) -> tuple[Multipliers, int]:
    """The multipliers in units of 1 / scale, and that scale."""
    potential, of_kind = np.nan_to_num(guess.potential), np.nan_to_num(guess.of_kind)
    largest = max(1.0, *(float(np.abs(each).max()) for each in (potential, of_kind)))
    scale = max(1, int(_LARGEST / 2 / largest))

    def whole(values: Reals) -> Ints:
        return aligned_copy(np.rint(values * scale).clip(-_LARGEST, _LARGEST), np.int32)

    multipliers = Multipliers(guess.lanes, lanes.weight, whole(potential), whole(of_kind))
    multipliers.of_kind[lanes.mean_demand == 0] = -_LARGEST  # it earns nothing, and bars the kind
    return multipliers, scale


def _cheapest_walks(
    graph: LinkedGraph,
    multipliers: Multipliers,
    arcs: Arcs,
    toll: int,
    cars: int,
    deadline: Deadline,
) -> Ints:
    """[lane] from the start through all cars and the closing arc, built up from the end."""
    states, arcs = arcs.renumbered(len(graph.cost))
    closes = arcs.kind == len(multipliers.of_kind) - 1
    value = aligned_copy(np.full((len(states), len(multipliers.lanes)), toll), np.int32)
    value[arcs.source[closes]] = arcs.cost[closes]
    arcs = arcs.taking(~closes)
    arcs = arcs._replace(cost=aligned_copy(arcs.cost, np.int32))
    shorter, base = aligned_copy(value, np.int32), np.zeros(len(multipliers.lanes), np.int64)
    while True:
        steps = min(cars, 1 + _ARCS_PER_SLICE // (len(arcs.source) + len(states)))
        _lengthen(multipliers, arcs, toll, steps, value, shorter, base)
        cars -= steps
        if not cars or deadline.passed:
            # No later car adds less than the least that the last one added to any walk.
            return np.asarray(base + value[0] + cars * (value - shorter).min(axis=0).astype(int))


@inline
def _before_link_multiplier(
    graph: LinkedGraph, multipliers: Multipliers, scale: int, state: int, kind: int
) -> Vector:
    cost = min(graph.cost[state, kind] * scale, 2 * _LARGEST)
    climb = rise(multipliers, state, graph.successor[state, kind])
    return climb + cost - row(multipliers, multipliers.of_kind, kind)


@kernel
def _list_arcs(
    graph: LinkedGraph, multipliers: Multipliers, scale: int, toll: int, arcs: Arcs
) -> int:
    """Returns how many arcs cost less than the toll in some lane. Stops when the list is full."""
    weight, count = load_like(multipliers.weight, multipliers.lanes, 0), 0
    for view in range(len(graph.first_state) - 1):
        states = range(graph.first_state[view], graph.first_state[view + 1])
        for symbol in range(len(graph.first_kind) - 1):
            kinds = range(graph.first_kind[symbol], graph.first_kind[symbol + 1])
            cheapest = _before_link_multiplier(graph, multipliers, scale, states.start, kinds.start)
            for state in states:
                for kind in kinds:
                    cheapest = min(
                        cheapest, _before_link_multiplier(graph, multipliers, scale, state, kind)
                    )
            weighted = total(widened(cheapest) * weight)
            if weighted >= toll * total(weight):
                continue
            multiplier = cheapest - weighted // total(weight)
            for state in states:
                for kind in kinds:
                    reduced = (
                        _before_link_multiplier(graph, multipliers, scale, state, kind) - multiplier
                    )
                    if least(reduced) < toll:
                        arcs.source[count], arcs.kind[count] = state, kind
                        arcs.target[count] = graph.successor[state, kind]
                        store(min(reduced, toll), arcs.cost, count, 0)
                        count += 1
                        if count == len(arcs.source):
                            return count
    return count


@kernel
def _lengthen(
    multipliers: Multipliers,
    arcs: Arcs,
    toll: int,
    cars: int,
    value: Ints,
    shorter: Ints,
    base: Ints,
) -> None:
    """Put more cars in front. `base + value[state]` is the cheapest walk on from each state."""
    for _ in range(cars):
        lowest = row(multipliers, value, 0)
        for state in range(len(value)):
            lowest = min(lowest, row(multipliers, value, state))
        store(load_like(base, multipliers.lanes, 0) + widened(lowest), base, 0)
        for state in range(len(value)):
            store(row(multipliers, value, state) - lowest, shorter, state, 0)
            store(filled(lowest, toll), value, state, 0)
        for arc, source in enumerate(arcs.source):
            onward = row(multipliers, arcs.cost, arc) + row(multipliers, shorter, arcs.target[arc])
            store(min(row(multipliers, value, source), onward), value, source, 0)
