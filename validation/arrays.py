"""An instance as numpy arrays, for those who write a method of their own."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from instances.model.instance import Instance
from instances.model.ranks import first_rank
from instances.model.records import demand_table, flag_table
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError
from validation.rules import hard_checks, soft_checks
from validation.windows import Windows


class Arrays:
    """An instance as read-only numpy arrays, in the order of its options, classes and plans.

    A solution is an array `rows[plan, position]` of class numbers.

    Args:
        instance: Any instance. Its rules are not among the arrays, but `count` honours them.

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
        first = first_rank(instance)  # which is the objective

        self.p, self.q = _fixed([each.p for each in options]), _fixed([each.q for each in options])
        self.option_weight = _fixed([each.weight for each in options])
        self.plan_weight = _fixed([plan.weight for plan in instance.plans])
        self.has = _fixed(flag_table([each.options for each in instance.classes], options))
        self.special = _fixed([each.special for each in instance.classes], bool)
        self.demand = _fixed(demand_table(instance))
        self._windows = [(Windows(first, each), each.weight) for each in first.options]
        self._hard, self._soft = hard_checks(instance), soft_checks(first)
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
        costs = np.zeros(len(rows), np.int64)
        for windows, weight in self._windows:
            costs += weight * windows.charges(rows).sum(axis=1)
        for each in self._soft:
            costs += each.rule.weight * each.count(rows)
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
