"""How many cars of some classes are more than the hard rules' quotas have room for.

Take the cars that one quota is about, and all the quotas that are about those too. Putting such a
car at every position at which no span is full yet places as many as any line can.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from instances.model.pins import Pins
from instances.model.quotas import Quota
from instances.model.records import InstanceData, demand_table
from instances.model.rules import hard_rules
from rcsp_runtime.arrays import Flags


def surpluses(instance: InstanceData, pins: Pins | None) -> Iterator[tuple[Flags, int]]:
    """Yields [class] which cars are too many in some plan, and by how many."""
    quotas = [quota for rule in hard_rules(instance) for quota in rule.quotas(instance)]
    demand = demand_table(instance)
    for has in {(each.has > 0).tobytes(): each.has > 0 for each in quotas}.values():
        covering = [each for each in quotas if each.has[has].all()]
        plan = int((demand @ has).argmax())
        front = np.zeros(0, bool)
        if pins:
            front = has[pins.classes[plan, pins.places == np.arange(len(pins.places))]]
        if (surplus := int(demand[plan] @ has) - _room(covering, front, instance.cars)) > 0:
            yield has, surplus


def _room(quotas: list[Quota], front: Flags, cars: int) -> int:
    """`front` says of each frozen car whether it is such a car."""
    beginning = defaultdict[int, list[tuple[int, int]]](list)
    for each in quotas:
        for first, last, most in zip(*(part.tolist() for part in each[2:5]), strict=True):
            beginning[first].append((most, last))
    placed, open_spans = 0, list[tuple[int, int]]()  # each span's limit on `placed`, and its end
    for position in range(1, cars + 1):
        for most, last in beginning[position]:
            heapq.heappush(open_spans, (placed + most, last))
        while open_spans and open_spans[0][1] < position:
            heapq.heappop(open_spans)
        if position <= len(front):
            placed += int(front[position - 1])
            if open_spans and open_spans[0][0] < placed:
                return -cars  # the frozen cars are too many already, and no holding mends that
        elif not open_spans or open_spans[0][0] > placed:
            placed += 1
    return placed
