"""What counting alone says about the hard rules: the batch limit and due positions."""

import heapq
from collections import Counter

import numpy as np

from instances.errors import InputError, counted, listed, quoted
from instances.instance import Instance
from rcsp_runtime.arrays import Ints


def require_possible(instance: Instance) -> None:
    """Refuse an instance in which no sequence can obey a rule, and name the cars."""
    _require_room_for_batches(instance)
    _require_room_for_due_cars(instance)


def last_chances(earliest: Ints, latest: Ints) -> Ints:
    """A position for each car, as late as the others allow. No two are the same.

    If the cars cannot all be placed, some of them get a position before their `earliest`.
    """
    coming, placed = np.argsort(latest, kind="stable").tolist(), np.zeros(len(latest), np.int64)
    firsts, lasts = earliest.tolist(), latest.tolist()
    ready: list[tuple[int, int]] = []
    position = 0
    while coming or ready:
        position = position - 1 if ready else lasts[coming[-1]]
        while coming and lasts[coming[-1]] >= position:
            car = coming.pop()
            heapq.heappush(ready, (-firsts[car], -car))
        placed[-heapq.heappop(ready)[1]] = position
    return placed


def _require_room_for_batches(instance: Instance) -> None:
    limit, cars = instance.paint.batch_limit if instance.paint else None, instance.cars
    if not limit:
        return
    colour = {each.name: each.colour for each in instance.classes}
    regular = Counter[str | None]()
    for each in instance.classes:
        regular[each.colour] += each.demand or 0
    for plan in instance.plans:
        wanted = regular.copy()
        for name, demand in plan.demand.items():
            wanted[colour[name]] += demand
        [(commonest, most)] = wanted.most_common(1)
        if most > limit * (others := cars - most) + limit:
            place = f" of plan {quoted(plan.name)}" if len(instance.plans) > 1 else ""
            raise InputError(
                f"no sequence can keep the batch limit of {limit}: {most} of the {cars} cars"
                f"{place} are {quoted(commonest)}, and the other {others} part them into at most "
                f"{counted(others + 1, 'batch')}. Raise the limit to "
                f"{-(-most // (others + 1))}, or move some of these cars to another day."
            )


def _require_room_for_due_cars(instance: Instance) -> None:
    due, cars = instance.due, instance.cars
    kind = np.repeat(np.arange(len(due)), [each.demand or 0 for each in due])
    earliest = np.array([each.earliest or 1 for each in due], np.int64)[kind]
    latest = np.array([min(each.latest or cars, cars) for each in due], np.int64)[kind]
    if not (is_early := last_chances(earliest, latest) < earliest).any():
        return
    first = int(earliest[is_early].max())
    ends = np.sort(latest[earliest >= first])
    last = int(ends[np.argmax(np.arange(len(ends)) > ends - first)])
    rivals = kind[(earliest >= first) & (latest <= last)]
    names = listed(name for at in np.unique(rivals) for name in due[at].vehicles or [due[at].name])
    if first > cars:
        cause = f"{names} may not stand before position {first}, and the line ends at {cars}"
    else:
        room = f"position {first}" if first == last else f"the positions {first} to {last}"
        cause = f"{counted(len(rivals), 'car')} compete for {room}: {names}"
    raise InputError(
        f"no sequence can keep the due positions: {cause}. Widen their earliest or latest."
    )
