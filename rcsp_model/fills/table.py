"""The cheapest path through a fill graph, for every order at once.

Let best[s][v, x] be the least cost of reaching node v of layer s with x[k] cars of kind k. Then

    best[s + 1][w, x] = min over the arcs (v, k) that lead to w of:  best[s][v, x - e_k] + cost

and an order x costs best[slots][0, x] plus the graph's constant. Each best[s] is an array [node,
cell], so that an arc moves all orders in one step. Special classes whose arcs are equal everywhere
are one kind.
"""

from collections import defaultdict

import numpy as np

from instances.fleet.mixes import NO_FILL, Ranges, all_mixes
from rcsp_model.fills.cells import Cells
from rcsp_model.fills.effort import ADDED_BYTE, ARRAY_CALL, GATHERED_CELL, Effort, TooLarge
from rcsp_model.fills.graph import FillGraph, Layer
from rcsp_runtime.arrays import Ints

_UNLIMITED_BYTES = 400  # a Python integer takes as long to add, and less room
_Bundles = dict[tuple[int, int], list[tuple[int, int]]]  # by kind and target: sources and costs


class OrderTable:
    """Mixes are [mix, special class], and must lie within its ranges."""

    def __init__(
        self, graph: FillGraph, ranges: Ranges, effort: Effort, keeps_paths: bool = False
    ) -> None:
        self._graph, self._ranges = graph, ranges
        self._kind_of, self._kinds = _kinds(graph, ranges)
        self._cells = Cells(self._kinds, effort)
        self._layers = [_bundled(layer, self._kind_of.tolist()) for layer in graph.layers]
        self._endless = _dearest_path(graph) + 1  # in place of a cost, for what cannot be reached
        costs = (arc[1] for layer in graph.layers for arcs in layer for arc in arcs if arc)
        self._dtype = np.min_scalar_type(self._endless + max(costs, default=0))
        self._cell_bytes = _UNLIMITED_BYTES if self._dtype.hasobject else self._dtype.itemsize
        sizes = [1, *map(self._size_after, range(len(self._layers)))]
        # Fresh memory is slow, so layers that are not kept take turns in two buffers.
        buffers = sizes if keeps_paths else [max(sizes[::2]), max(sizes[1::2], default=0)]
        effort.spend(self._work(), sum(buffers) * self._cell_bytes)
        rooms = [np.zeros(size, self._dtype) for size in buffers]
        self._best = [rooms[0][:1].reshape(1, 1)]
        scratch = np.full((2, self._cells.size + 1), self._endless, self._dtype)
        for slot, size in enumerate(sizes[1:]):
            self._best.append(self._past(slot, rooms[(slot + 1) % len(rooms)][:size], *scratch))

    def costs(self, mixes: Ints) -> Ints:
        """[mix] that of its best fill, or `NO_FILL`."""
        if (constant := self._graph.constant) is None or not self._layers:
            return np.full(len(mixes), NO_FILL if constant is None else constant)
        best = self._path_costs(mixes)
        return np.where(best < self._endless, best.astype(np.int64) + constant, NO_FILL)

    def has_fill(self, mix: Ints) -> bool:
        """Whether the mix has a fill. Unlike `costs`, this takes costs of any size."""
        if not self._layers:
            return self._graph.constant is not None
        return bool(self._path_costs(mix[None])[0] < self._endless)

    def _path_costs(self, mixes: Ints) -> Ints:
        cells = self._cells.number_of(self._by_kind(mixes))
        return self._best[-1][0, cells - self._cells.after(len(self._layers)).start]

    def distinct_mixes(self) -> Ints:
        """One for each set of mixes that differ only within kinds, and so cost the same."""
        if (by_kind := all_mixes(self._kinds, self._cells.size)) is None:
            raise TooLarge
        least, most, _ = self._ranges
        mixes, spare = np.tile(least, (len(by_kind), 1)), by_kind - self._kinds.least
        for at, kind in enumerate(self._kind_of):
            more = np.minimum(spare[:, kind], most[at] - least[at])
            mixes[:, at] += more
            spare[:, kind] -= more
        return mixes

    def best_fill(self, mix: Ints, preferred: Ints) -> Ints:
        """[slot] special classes. It takes `keeps_paths`, and a mix that has a fill.

        Among equally good cars, a slot takes the `preferred` one.
        """
        left, node = self._by_kind(mix[None])[0], 0
        kinds = np.zeros(len(preferred), np.int64)
        for slot in reversed(range(len(self._layers))):
            kinds[slot], node = self._last_arc(slot, node, left, self._kind_of[preferred[slot]])
            left[kinds[slot]] -= 1
        fill, waiting = np.full(len(kinds), -1), mix.copy()
        for slot in np.flatnonzero(self._kind_of[preferred] == kinds).tolist():
            if waiting[preferred[slot]]:
                fill[slot] = preferred[slot]
                waiting[preferred[slot]] -= 1
        for kind in range(len(left)):
            classes = np.flatnonzero(self._kind_of == kind)
            fill[(kinds == kind) & (fill < 0)] = np.repeat(classes, waiting[classes])
        return fill

    def _last_arc(self, slot: int, node: int, counts: Ints, preferred: int) -> tuple[int, int]:
        """The kind and the source of the arc by which the best path gets past this slot."""
        wanted = self._entry(slot + 1, node, counts)
        for kind in sorted(np.flatnonzero(counts).tolist(), key=lambda kind: kind != preferred):
            fewer = counts - (np.arange(len(counts)) == kind)
            for source, cost in self._layers[slot].get((kind, node), ()):
                if self._entry(slot, source, fewer) + cost == wanted:
                    return kind, source
        raise AssertionError("the table has a cost without a path")

    def _entry(self, slots: int, node: int, counts: Ints) -> int:
        cell = self._cells.number_of(counts[None])[0] - self._cells.after(slots).start
        return int(self._best[slots][node, cell])

    def _by_kind(self, mixes: Ints) -> Ints:
        by_kind = np.zeros((len(mixes), len(self._kinds.least)), np.int64)
        for at, kind in enumerate(self._kind_of):
            by_kind[:, kind] += mixes[:, at]
        return by_kind

    def _past(self, slot: int, room: Ints, moved: Ints, spare: Ints) -> Ints:
        """The next layer, in `room`. The other two hold a row each, and `moved` ends endless."""
        cells, best = self._cells, self._best[slot]
        old, new = cells.after(slot), cells.after(slot + 1)
        reached, cheapest = room.reshape(-1, new.stop - new.start), moved[old]
        reached[...] = self._endless
        for (kind, target), ((source, cost), *others) in self._layers[slot].items():
            np.add(best[source], cost, out=cheapest)
            for source, cost in others:
                np.minimum(cheapest, np.add(best[source], cost, out=spare[old]), out=cheapest)
            if kind < len(cells.before):
                row = reached[target]
                arriving = moved.take(cells.before[kind][new], out=spare[new], mode="clip")
            else:  # a car of the last kind leaves the cell as it is
                row, arriving = reached[target, : old.stop - new.start], moved[new.start : old.stop]
            np.minimum(row, arriving, out=row)
        return reached

    def _size_after(self, slot: int) -> int:
        span = self._cells.after(slot + 1)
        return (1 + max(target for _, target in self._layers[slot])) * (span.stop - span.start)

    def _work(self) -> float:
        work = 0.0
        for slot, bundles in enumerate(self._layers):
            span, arcs = self._cells.after(slot + 1), sum(map(len, bundles.values()))
            cells = span.stop - span.start
            work += arcs * (2 * ARRAY_CALL + 2 * ADDED_BYTE * cells * self._cell_bytes)
            work += len(bundles) * (2 * ARRAY_CALL + GATHERED_CELL * cells)
        return work


def _kinds(graph: FillGraph, ranges: Ranges) -> tuple[Ints, Ranges]:
    """Each special class's kind, and the kinds' ranges. The one with the most cars comes last."""
    numbers = dict[tuple[object, ...], int]()
    columns = (
        tuple(arcs[at] for layer in graph.layers for arcs in layer)
        for at in range(len(ranges.least))
    )
    kind_of = np.array([numbers.setdefault(each, len(numbers)) for each in columns], np.int64)
    least, most = (np.bincount(kind_of, each).astype(np.int64) for each in ranges[:2])
    most = np.minimum(most, least + ranges.slots - least.sum())
    by_size = np.argsort(most, kind="stable")
    return np.argsort(by_size)[kind_of], Ranges(least[by_size], most[by_size], ranges.slots)


def _dearest_path(graph: FillGraph) -> int:
    to_end = [0]
    for layer in reversed(graph.layers):
        to_end = [max(arc[1] + to_end[arc[0]] for arc in arcs if arc) for arcs in layer]
    return to_end[0]


def _bundled(layer: Layer, kind_of: list[int]) -> _Bundles:
    bundles: _Bundles = defaultdict(list)
    one_of_each = {kind: at for at, kind in enumerate(kind_of)}
    for source, arcs in enumerate(layer):
        for kind, at in one_of_each.items():
            if arc := arcs[at]:
                bundles[kind, arc[0]].append((source, arc[1]))
    return bundles
