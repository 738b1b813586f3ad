"""The checker's count of one option's windows. Rows hold class numbers.

A window is q positions in a row. It counts if each of them holds a car, be it a previous one, one
of ours or a following one, and at least one holds one of ours. For an option with a stretch,
it must also lie wholly within that, and begin a whole number of steps after its first position.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.model.instance import Instance
from instances.model.records import Option
from rcsp_runtime.remembering import once_for_each


@once_for_each
def _classes_with(instance: Instance) -> dict[str, NDArray[Any]]:
    """By each option's name, [class] whether it has the option."""
    has = {option.name: np.zeros(len(instance.classes), bool) for option in instance.options}
    for at, each in enumerate(instance.classes):
        for name in each.options:
            has[name][at] = True
    return has


class Windows:
    """The windows that count for one option. `ends` has the last position of each, from 1."""

    def __init__(self, instance: Instance, option: Option) -> None:
        self._option, self._is_excess = option, instance.measure == "excess"
        self._has = _classes_with(instance)[option.name]
        self._before, self._after = (
            np.array([option.name in car for car in cars], bool)
            for cars in (instance.previous, instance.following)
        )
        last = instance.cars + min(option.q - 1, len(self._after))
        self.ends = np.arange(max(option.q - len(self._before), 1), last + 1)
        if option.within:
            (first, last), begins = option.within, self.ends + 1 - option.q
            is_inside = (begins >= first) & (self.ends <= min(last, instance.cars))
            self.ends = self.ends[is_inside & ((begins - first) % option.step == 0)]

    def loads(self, rows: NDArray[Any]) -> NDArray[Any]:
        """[row, window] its cars with the option."""
        ahead, cars = len(self._before), rows.shape[1]
        flags = np.zeros((len(rows), 1 + ahead + cars + len(self._after)), np.int32)
        flags[:, 1 : 1 + ahead], flags[:, 1 + ahead + cars :] = self._before, self._after
        flags[:, 1 + ahead : 1 + ahead + cars] = self._has[rows]
        so_far = flags.cumsum(axis=1)
        return so_far[:, ahead + self.ends] - so_far[:, ahead + self.ends - self._option.q]

    def charges(self, rows: NDArray[Any]) -> NDArray[Any]:
        """[row, window] what it is charged, before weights."""
        excess = np.maximum(self.loads(rows) - self._option.p, 0)
        return excess if self._is_excess else np.minimum(excess, 1)

    def overloading(self, rows: NDArray[Any]) -> NDArray[Any]:
        """[row, position] whether the car has the option, and stands in a window with too many."""
        so_far = np.pad((self.loads(rows) > self._option.p).cumsum(axis=1), ((0, 0), (1, 0)))
        positions = np.arange(1, rows.shape[1] + 1)
        first, stop = self.ends.searchsorted([positions, positions + self._option.q])
        return self._has[rows] & (so_far[:, stop] > so_far[:, first])
