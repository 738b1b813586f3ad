"""The two ways to a fill graph: by a step from car to car, or by the loads of windows."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from instances.model.instance import Instance
from rcsp_model.fills.effort import ARRAY_CALL, GATHERED_CELL, PYTHON_STEP, Effort
from rcsp_model.fills.graph import FillGraph, graph_of
from rcsp_runtime.arrays import Ints

# From a state and a car's trait: the next state and the cost, or None if the car is barred.
CarStep = Callable[[Any, int], tuple[Any, int] | None]


class Layout(NamedTuple):
    """A line whose special cars may be any."""

    line: Ints  # [position] class numbers
    slots: Ints  # [slot] its place, from 0
    special: Ints  # [special class] its class number

    @classmethod
    def of(cls, instance: Instance, line: Ints) -> "Layout":
        """Returns the layout of any one plan's line."""
        is_special = np.array([each.special for each in instance.classes])
        return cls(line, np.flatnonzero(is_special[line]), np.flatnonzero(is_special))


def car_by_car(
    layout: Layout, trait_of: Ints, first_state: Hashable, step: CarStep, effort: Effort
) -> FillGraph:
    """`trait_of` is [class]. States must be few, and should soon forget a slot."""
    traits, places = trait_of[layout.line].tolist(), [-1, *layout.slots.tolist(), len(layout.line)]

    @cache
    def past_regular_cars(state: Hashable, slots_done: int) -> tuple[Any, int] | None:
        regular, total = traits[places[slots_done] + 1 : places[slots_done + 1]], 0
        effort.spend(PYTHON_STEP * len(regular))
        for trait in regular:
            if (found := step(state, trait)) is None:
                return None
            state, total = found[0], total + found[1]
        return state, total

    def slot_step(state: Hashable, slot: int, trait: int) -> tuple[Any, int] | None:
        if (own := step(state, trait)) and (rest := past_regular_cars(own[0], slot + 1)):
            return rest[0], own[1] + rest[1]
        return None

    start, special = past_regular_cars(first_state, 0), trait_of[layout.special].tolist()
    return graph_of(start, slot_step, special, len(layout.slots), effort, 3)


class Ratio(NamedTuple):
    """An option's windows. One that holds n cars too many costs weight * min(n, cap)."""

    has: Ints  # [class] 0 or 1
    q: int
    ends: range  # the last position of each window, from 1
    rooms: Ints  # [window] how many of our cars with the option it takes without a charge
    cap: int = 1
    weight: int | None = None  # None bars an overload


def by_windows(layout: Layout, ratio: Ratio, effort: Effort) -> FillGraph:
    """A window is charged at its last slot, for the cars with the option since its first slot.

    So a state holds that count for each slot at which a window that is still open begins.
    """
    effort.spend(20 * (ARRAY_CALL + GATHERED_CELL * len(layout.line)))
    flags, special = ratio.has[layout.line].astype(np.int64), ratio.has[layout.special].tolist()
    slots = layout.slots if len(set(special)) > 1 else layout.slots[:0]
    flags[slots] = 0
    ends, so_far = np.array(ratio.ends, np.int64), np.append(0, flags.cumsum())
    first, stop = (ends - ratio.q).clip(0), ends.clip(max=len(flags))
    rooms = ratio.rooms - (so_far[stop] - so_far[first])
    first_slot, stop_slot = slots.searchsorted(first), slots.searchsorted(stop)
    is_open = (first_slot < stop_slot) & (stop_slot - first_slot > rooms)
    constant = _cost(ratio, int((-rooms[~is_open]).clip(0, ratio.cap).sum()))
    if constant is None or not is_open.any():
        return FillGraph(constant, [])
    windows = np.column_stack([first_slot, stop_slot, rooms])[is_open].tolist()
    counter = _WindowCounts(ratio, Counter(map(tuple, windows)), effort)
    return graph_of(((), constant), counter.step, special, len(slots), effort, counter.step_size)


def _cost(ratio: Ratio, charges: int) -> int | None:
    if ratio.weight is None:
        return None if charges else 0
    return ratio.weight * charges


class _WindowCounts:
    """Counts open windows, each a first slot, the slot after the last and a room."""

    def __init__(
        self, ratio: Ratio, windows: Mapping[tuple[int, ...], int], effort: Effort
    ) -> None:
        self._ratio = ratio
        self._closing = defaultdict[int, list[tuple[int, int, int]]](list)
        # By slot, and by the first slot of windows that go on past it: the count up to which none
        # of them can be overloaded any more. All counts below that are as good as equal.
        self._harmless = defaultdict[int, dict[int, int]](dict)
        for (first, stop, room), times in windows.items():
            effort.spend(PYTHON_STEP * (stop - first))
            self._closing[stop - 1].append((first, room, times))
            for slot in range(first, stop - 1):
                harmless, known = room - (stop - 1 - slot), self._harmless[slot]
                known[first] = min(harmless, known.get(first, harmless))
        self._firsts = defaultdict(list, {at: sorted(own) for at, own in self._harmless.items()})
        self.step_size = 4 + max(map(len, self._firsts.values()), default=0)

    def step(self, counts: tuple[int, ...], slot: int, flag: int) -> tuple[Any, int] | None:
        firsts, charges = self._firsts[slot - 1], 0

        def since(first: int) -> int:
            return flag if first == slot else flag + counts[bisect_left(firsts, first)]

        for first, room, times in self._closing[slot]:
            charges += times * min(max(since(first) - room, 0), self._ratio.cap)
        if (cost := _cost(self._ratio, charges)) is None:
            return None
        harmless = self._harmless[slot]
        return tuple(max(since(first), harmless[first]) for first in self._firsts[slot]), cost
