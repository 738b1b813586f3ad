"""Finds the cheapest walk in floats, with a vector over the values. Nothing here is trusted.

`certificate.py` has the recurrence.
"""

from typing import NamedTuple

import numpy as np

from instances.model.setups import NO_VALUE
from rcsp_model.bounds.timed.graph import TimedGraph
from rcsp_model.bounds.timed.parts import BARRED
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.compiled import inline, kernel
from rcsp_runtime.jit.simd import item, least, load_like, store

LANES = 16
_LANES = (0,) * LANES  # says how many reals a vector holds
_NEVER = 1e25


class _Search(NamedTuple):
    phase: Ints  # [position]
    segment: Ints  # [position]
    successor: Ints  # [phase, state, pattern]
    cost: Ints
    real_cost: Reals  # huge where there is no arc, which is quicker than a test
    price: Reals  # [segment, pattern, value]
    entry: Reals  # [value]
    first_entry: Reals  # [value] for the first car
    rest: Reals  # [position + 1, state, value]
    taken: Ints  # [position, 3] the walk's pattern, its value, and whether it enters that


class Walk(NamedTuple):
    """One line of kinds."""

    kinds: Ints  # [position]
    cost: float
    use: Reals  # [row]


class Walker:
    """Finds cheapest walks, in a table with a real for each position, state and value."""

    def __init__(self, graph: TimedGraph) -> None:
        self._graph, rows = graph, graph.rows
        lanes, cars = -(-len(rows.entry_cost) // LANES) * LANES, len(graph.phase)
        self._search = _Search(
            phase=graph.phase,
            segment=rows.segment,
            successor=graph.successor,
            cost=graph.cost,
            real_cost=np.where(graph.cost < BARRED, graph.cost, _NEVER).astype(np.float32),
            price=np.full((len(rows.may_stand), graph.cost.shape[2], lanes), _NEVER, np.float32),
            entry=np.zeros(lanes, np.float32),
            first_entry=np.zeros(lanes, np.float32),
            rest=np.empty((cars + 1, len(graph.final), lanes), np.float32),
            taken=np.zeros((cars, 3), np.int64),
        )
        self._search.rest[-1] = graph.final[:, None]

    def cheapest(self, of_row: Reals) -> Walk | None:
        """Under these multipliers. None if the graph has no walk."""
        graph, search = self._graph, self._search
        rows, values = graph.rows, len(graph.rows.entry_cost)
        of_kind, of_quota, of_entry = np.split(of_row, [len(rows.value), len(of_row) - values])
        by_kind = np.where(rows.may_stand, -of_kind - rows.in_quota @ of_quota, _NEVER)
        # Of the kinds with one pattern and value, the cheapest is written last.
        order, segments = np.argsort(-by_kind, axis=1), np.arange(len(by_kind))[:, None]
        places = segments, graph.pattern[order], rows.value[order]
        kind = np.zeros(search.price.shape, np.int64)
        search.price[places], kind[places] = by_kind[segments, order], order
        is_free = rows.previous == NO_VALUE
        search.entry[:values] = rows.entry_cost - of_entry
        search.first_entry[:values] = -of_entry if is_free else search.entry[:values]
        if (cost := _walk(search, rows.previous)) < 0:
            return None
        pattern, value, enters = search.taken.T
        kinds = kind[rows.segment, pattern, value]
        entries = np.bincount(value, enters, values)
        cost += entries @ rows.entry_cost - is_free * rows.entry_cost[value[0]]
        in_quotas = rows.in_quota[rows.segment, kinds].sum(axis=0)
        use = np.hstack([np.bincount(kinds, minlength=len(rows.value)), in_quotas, entries])
        return Walk(kinds, float(cost), use)


@kernel
def _walk(search: _Search, previous: int) -> int:
    """Returns what the walk's arcs cost, with its end; or -1 if there is none."""
    for position in range(len(search.phase) - 1, -1, -1):
        for state in range(search.rest.shape[1]):
            _fill_rest(search, position, state)
    state, last, total = 0, previous, 0
    for position in range(len(search.phase)):
        phase, segment, cheapest = search.phase[position], search.segment[position], _NEVER / 2
        for pattern in range(search.cost.shape[2]):
            cost, after = (
                search.cost[phase, state, pattern],
                search.successor[phase, state, pattern],
            )
            for value in range(len(search.entry) if cost < BARRED else 0):
                entry = search.entry[value] if position else search.first_entry[value]
                enters = value != last or entry < 0
                rest = (
                    search.price[segment, pattern, value] + search.rest[position + 1, after, value]
                )
                if cost + rest + enters * entry < cheapest:
                    cheapest = cost + rest + enters * entry
                    search.taken[position, 0], search.taken[position, 1] = pattern, value
                    search.taken[position, 2] = enters
        if cheapest == _NEVER / 2:
            return -1
        pattern, last = search.taken[position, 0], search.taken[position, 1]
        total += search.cost[phase, state, pattern]
        state = search.successor[phase, state, pattern]
    return total + int(search.rest[-1, state, 0])


@inline
def _fill_rest(search: _Search, position: int, state: int) -> None:
    phase, segment = item(search.phase, position), item(search.segment, position)
    after_entry = np.float32(_NEVER)
    for lane in range(0, len(search.entry), LANES):
        entry = load_like(search.entry, _LANES, lane)
        stay = entry + _NEVER
        for pattern in range(search.cost.shape[2]):
            after = item(search.successor, phase, state, pattern)
            rest = load_like(search.rest, _LANES, position + 1, after, lane)
            price = load_like(search.price, _LANES, segment, pattern, lane)
            stay = min(stay, rest + price + search.real_cost[phase, state, pattern])
        store(stay, search.rest, position, state, lane)
        after_entry = min(after_entry, least(stay + entry))
    for lane in range(0, len(search.entry), LANES):
        stay = load_like(search.rest, _LANES, position, state, lane)
        store(min(stay, after_entry), search.rest, position, state, lane)


def compile_timed() -> None:
    """Compile or load the kernel, on a line of no cars."""
    places, arcs = np.zeros(0, np.int64), np.zeros((0, 0, 0), np.int32)
    table, reals = np.zeros((1, 1, LANES), np.float32), np.zeros(LANES, np.float32)
    _walk(
        _Search(
            places, places, arcs, arcs, table, table, reals, reals, table, places.reshape(0, 3)
        ),
        0,
    )
