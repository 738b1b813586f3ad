"""The checker's count of one option's windows. Rows hold class numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.instance import Instance, Option


def loads(instance: Instance, option: Option, rows: NDArray[Any]) -> tuple[range, NDArray[Any]]:
    """Each counted window's last position (from 1), and [row, window] its cars with the option."""
    has = np.array([option.name in each.options for each in instance.classes])
    before, after = (
        np.tile(np.array([option.name in car for car in cars], bool), (len(rows), 1))
        for cars in (instance.previous, instance.following)
    )
    so_far = np.pad(np.hstack([before, has[rows], after]).cumsum(axis=1), ((0, 0), (1, 0)))
    ahead, cars = before.shape[1], rows.shape[1]
    positions = range(max(option.q - ahead, 1), cars + min(option.q - 1, after.shape[1]) + 1)
    ends = np.array(positions, int) + ahead
    return positions, so_far[:, ends] - so_far[:, ends - option.q]


def charges(instance: Instance, option: Option, rows: NDArray[Any]) -> NDArray[Any]:
    """[row, window] what each counted window is charged, before weights."""
    excess = np.maximum(loads(instance, option, rows)[1] - option.p, 0)
    return excess if instance.measure == "excess" else np.minimum(excess, 1)


def in_overloaded_window(instance: Instance, option: Option, rows: NDArray[Any]) -> NDArray[Any]:
    """[row, position] whether the car has the option, and stands in a window with too many."""
    ends, cars = loads(instance, option, rows)
    overloads = np.pad((cars > option.p).cumsum(axis=1), ((0, 0), (1, 0)))
    first = np.arange(1, rows.shape[1] + 1) - ends.start
    holding = (
        overloads[:, (first + option.q).clip(0, len(ends))] - overloads[:, first.clip(0, len(ends))]
    )
    return np.array([option.name in each.options for each in instance.classes])[rows] & (
        holding > 0
    )
