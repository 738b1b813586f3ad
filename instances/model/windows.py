"""The windows that count for an option. The checker has a definition of its own.

A window is q positions in a row, and goes by its last one. Our cars have the positions 1 to T. The
previous cars stand at 0 and below, and the following ones from T + 1 on. A window counts if all of
its positions hold a car, and one of those is ours.

An option may hold `within` a stretch of our positions alone. Then the windows that count lie wholly
in it. They begin at its first position, and then every `step` positions.
"""

from collections.abc import Sequence

import numpy as np

from instances.model.records import InstanceData, Option
from instances.model.stations import stations
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, quoted


def window_ends(instance: InstanceData, option: Option) -> range:
    """The last position of each window that counts."""
    if option.within:
        first, last = option.within
        return range(first + option.q - 1, min(last, instance.cars) + 1, option.step)
    first = max(1, option.q - len(instance.previous))
    return range(first, instance.cars + min(option.q - 1, len(instance.following)) + 1)


def fixed_loads(instance: InstanceData, option: Option) -> Ints:
    """[window] how many of its previous and following cars have the option."""
    ends, reach = np.array(window_ends(instance, option), np.int64), option.q - 1
    before = np.cumsum([0, *(option.name in car for car in instance.previous[::-1][:reach])])
    after = np.cumsum([0, *(option.name in car for car in instance.following[:reach])])
    return before[np.maximum(option.q - ends, 0)] + after[np.maximum(ends - instance.cars, 0)]


def most_that_fit(ends: range, q: int, rooms: Sequence[int], cars: int) -> int:
    """How many of our cars can have the option, if each window takes no more than its room.

    `most[t]` bounds them up to position t. It rises by at most 1 from one position to the next, and
    by at most its room over a window.
    """
    most = [0]
    for end, room in zip(ends, rooms, strict=True):
        while len(most) <= min(end, cars):
            most.append(most[-1] + 1)
        most[-1] = min(most[-1], most[max(end - q, 0)] + room)
    return most[-1] + cars + 1 - len(most)


def are_symmetric(instance: InstanceData) -> bool:
    """Whether the windows surely cost a line and its reverse the same."""
    has_stretch = any(each.within for each in instance.options)
    return not has_stretch and instance.previous[::-1] == instance.following


def require_resizable(instance: InstanceData, cars: int) -> None:
    """Refuse another length of line if that would change what a stretch means."""
    if cars == instance.cars:
        return
    reaching = [
        station.name
        for station in stations(instance)
        if (within := station.options[0].within)
        and (within[1] >= instance.cars or within[1] > cars)
    ]
    from_the_end = [term.rule or term.name for term in instance.terms if term.from_the_end]
    if tied := [*from_the_end, *reaching]:
        raise InputError(
            f"a line of {cars:,} cars in place of {instance.cars:,} would change the positions "
            f"that {quoted(tied[0])} is about, as they depend on the day's end. Put the real "
            "order's total in the day's file, and use rcsp repair."
        )
