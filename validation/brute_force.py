"""The optimum of a tiny instance, by trying every layout and every fill."""

from collections import Counter
from collections.abc import Iterable
from math import factorial, prod

import numpy as np
from numpy.typing import NDArray

from instances.errors import InputError
from instances.instance import Instance
from validation.checker import row_costs
from validation.rules import keeps_rules

_MOST_SEQUENCES = 2_000_000
_MOST_CARS = 20
_SLOT = -1


def optimum(instance: Instance) -> int | None:
    """None if there are too many sequences to try. Raises `InputError` if none is feasible."""
    if instance.cars > _MOST_CARS:
        return None
    number = {each.name: at for at, each in enumerate(instance.classes)}
    layout = Counter({number[each.name]: each.demand or 0 for each in instance.classes})
    layout[_SLOT] = instance.slots
    mixes = [
        Counter({number[name]: n for name, n in plan.demand.items()}) for plan in instance.plans
    ]
    if _count(layout.values()) * sum(_count(mix.values()) for mix in mixes) > _MOST_SEQUENCES:
        return None
    layouts = _arrangements(layout)
    total, is_possible = np.zeros(len(layouts), np.int64), np.ones(len(layouts), bool)
    for plan, mix in zip(instance.plans, mixes, strict=True):
        fills = _arrangements(mix)
        rows = np.repeat(layouts, len(fills), axis=0)
        rows[rows == _SLOT] = np.tile(fills.ravel(), len(layouts))
        is_feasible = keeps_rules(instance, rows).reshape(len(layouts), len(fills))
        cost = row_costs(instance, rows).reshape(is_feasible.shape)
        total += plan.weight * cost.min(axis=1, where=is_feasible, initial=cost.max())
        is_possible &= is_feasible.any(axis=1)
    if not is_possible.any():
        raise InputError("no sequence keeps the hard rules. Loosen them.")
    return int(total[is_possible].min())


def _count(copies: Iterable[int]) -> int:
    sizes = list(copies)
    return factorial(sum(sizes)) // prod(map(factorial, sizes))


def _arrangements(cars: Counter[int]) -> NDArray[np.int16]:
    """Every distinct order of the cars, one to a row."""
    kinds = np.array(list(+cars), np.int16)
    rows, left = np.zeros((1, 0), np.int16), np.array([list((+cars).values())], np.int8)
    for _ in range(cars.total()):
        row, kind = np.nonzero(left)
        rows, left = np.column_stack([rows[row], kinds[kind]]), left[row]
        left[np.arange(len(left)), kind] -= 1
    return rows
