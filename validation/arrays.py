"""An instance as numpy arrays, for those who write a method of their own."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from instances.errors import InputError
from instances.instance import Instance
from rcsp_runtime.arrays import Ints
from validation.rules import hard_checks, soft_checks


class Arrays:
    """An instance as read-only numpy arrays, in the order of its options, classes and plans.

    A solution is an array `rows[plan, position]` of class numbers.

    Args:
        instance: Any instance. Its paint and due positions are not among the arrays, but `count`
            honours them.

    Attributes:
        p: By option, the cars that its station copes with in a window.
        q: By option, the length of that window.
        option_weight: By option.
        plan_weight: By plan.
        has: By class and option, 0 or 1.
        special: By class, whether it is special.
        demand: By plan and class, the number of cars.
    """

    def __init__(self, instance: Instance) -> None:
        options, self._instance = instance.options, instance

        def flags(cars: Any) -> Ints:
            rows = [[each.name in car for each in options] for car in cars]
            return _fixed(rows).reshape(len(rows), len(options))

        self.p, self.q = _fixed([each.p for each in options]), _fixed([each.q for each in options])
        self.option_weight = _fixed([each.weight for each in options])
        self.plan_weight = _fixed([plan.weight for plan in instance.plans])
        self.has = flags([each.options for each in instance.classes])
        self.special = _fixed([each.special for each in instance.classes], bool)
        self.demand = _fixed([list(instance.demands(plan).values()) for plan in instance.plans])
        # The fixed cars are classes of their own, behind one without options that opens the sums.
        self._flags = np.hstack(
            [self.has.T, flags([(), *instance.previous, *instance.following]).T]
        ).astype(np.int32)
        fixed = np.tile(np.arange(len(self.has), self._flags.shape[1]), (len(self.demand), 1))
        self._before, self._after = np.split(fixed, [1 + len(instance.previous)], axis=1)
        self._hard, self._soft = hard_checks(instance), soft_checks(instance)
        self._sorted = np.array([np.repeat(np.arange(len(self.has)), row) for row in self.demand])

    def count(self, rows: ArrayLike) -> int | None:
        """Count a whole solution.

        Args:
            rows: Class numbers by plan and position.

        Returns:
            The objective, or None if a demand, the shared layout or a hard rule is broken.

        Raises:
            InputError: If `rows` has another shape.
        """
        rows = self._checked(rows)
        if (np.sort(rows, axis=1) != self._sorted).any():
            return None
        is_slot = self.special[rows]
        if ((rows != rows[0]) & ~(is_slot & is_slot[0])).any():
            return None
        if any(each.breaches(rows).any() for each in self._hard):
            return None
        line, first = np.hstack([self._before, rows, self._after]), self._before.shape[1]
        costs = (
            sum(each.rule.weight * each.count(rows) for each in self._soft) + 0 * self.plan_weight
        )
        for flags, option in zip(self._flags, self._instance.options, strict=True):
            so_far, q = flags[line].cumsum(axis=1), option.q
            ends = so_far[:, max(first, q) : first + rows.shape[1] + q - 1]
            over = ends - so_far[:, max(first, q) - q :][:, : ends.shape[1]] - option.p
            charges = np.maximum(over, 0) if self._instance.measure == "excess" else over > 0
            costs += option.weight * charges.sum(axis=1)
        return int(costs @ self.plan_weight)

    def sequences(self, rows: ArrayLike) -> dict[str, list[str]]:
        """Turn a solution into what a method returns.

        Args:
            rows: Class numbers by plan and position.

        Returns:
            Class names by plan name.

        Raises:
            InputError: If `rows` has another shape, or a number that is no class's.
        """
        rows, names = self._checked(rows), [each.name for each in self._instance.classes]
        if not 0 <= rows.min() <= rows.max() < len(names):
            raise InputError(f"rows: class numbers run from 0 to {len(names) - 1}. Correct them.")
        plans = zip(self._instance.plans, rows.tolist(), strict=True)
        return {plan.name: [names[number] for number in row] for plan, row in plans}

    def _checked(self, rows: ArrayLike) -> Ints:
        numbers = np.asarray(rows)
        if numbers.shape != self._sorted.shape or numbers.dtype.kind not in "iu":
            raise InputError(f"rows: give whole numbers in the shape {self._sorted.shape}.")
        return numbers


def _fixed(values: Any, dtype: type = np.int64) -> Ints:
    array: Ints = np.array(values, dtype)
    array.flags.writeable = False
    return array
