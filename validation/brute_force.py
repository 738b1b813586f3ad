"""The optimum of a tiny instance, by trying every layout and every fill."""

import math
from collections import Counter
from collections.abc import Iterable
from math import factorial, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances import limits
from instances.model.instance import Instance
from instances.model.ranks import Costs, first_rank
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.errors import InputError
from validation.checker import line_costs, rank_costs
from validation.rules import keeps_rules

_MOST_SEQUENCES = 2_000_000
_MOST_CARS = 20
_SLOT = -1


def optimum(instance: Instance) -> int | None:
    """Returns the least objective. Otherwise as `least_costs`."""
    costs = least_costs(instance)
    return costs[0] if costs else None


def least_costs(instance: Instance) -> Costs | None:
    """Returns what the best line costs in each rank, or None if there are too many to try.

    Raises `InputError` if no line is feasible.
    """
    if sequences_to_try(instance) > _MOST_SEQUENCES:
        return None
    if (rows := best_rows(instance)) is None:
        raise InputError("no sequence keeps the hard rules. Loosen them.")
    return line_costs(instance, rows)


def least_worst(instance: Instance) -> int | None:
    """The least that the dearest plan can cost, without its weight. Otherwise as `optimum`."""
    if sequences_to_try(instance) > _MOST_SEQUENCES:
        return None
    _, costs = _feasible_layouts(first_rank(instance))
    if not len(costs):
        raise InputError("no sequence keeps the hard rules. Loosen them.")
    return int(costs.max(axis=1).min())


def sequences_to_try(instance: Instance) -> float:
    """Endless for a line that is not tiny."""
    if instance.cars > _MOST_CARS:
        return math.inf
    layouts = _count([*(each.demand or 0 for each in instance.classes), instance.slots])
    return layouts * sum(_count(plan.demand.values()) for plan in instance.plans)


def cells_of(instance: Instance) -> int:
    """What it takes to count one sequence."""
    length = len(instance.previous) + instance.cars + len(instance.following)
    return length * max(1, len(instance.options))


def best_rows(instance: Instance) -> Ints | None:
    """[plan, position] class numbers of an optimum, or None if no sequence is feasible."""
    layouts, costs = _feasible_layouts(instance)
    if not len(layouts):
        return None
    line, mixes = (
        layouts[(costs @ np.array([plan.weight for plan in instance.plans], costs.dtype)).argmin()],
        _mixes(instance),
    )
    rows = [best_fill(instance, line, mixes[0])]
    return np.array(rows + [best_fill(instance, rows[0], mix) for mix in mixes[1:]])


def _feasible_layouts(instance: Instance) -> tuple[Ints, Ints]:
    """Returns the layouts that every plan can fill, and [layout, plan] the best fill's cost."""
    regular = {at: each.demand or 0 for at, each in enumerate(instance.classes)}
    layouts = _arrangements(Counter({**regular, _SLOT: instance.slots}))
    costs, is_possible = [], np.ones(len(layouts), bool)
    for mix in _mixes(instance):
        _, cost, is_feasible = _filled(instance, layouts, mix)
        costs.append(cost.min(axis=1, where=is_feasible, initial=cost.max()))
        is_possible &= is_feasible.any(axis=1)
    return layouts[is_possible], np.array(costs).T[is_possible]


def _mixes(instance: Instance) -> list[Counter[int]]:
    number = {each.name: at for at, each in enumerate(instance.classes)}
    return [
        Counter({number[name]: n for name, n in each.demand.items()}) for each in instance.plans
    ]


def best_fill(instance: Instance, line: Ints, mix: Counter[int]) -> Ints:
    """The line with its slots filled anew: feasibly if that can be, and then as near as is free."""
    is_slot = np.array([*(each.special for each in instance.classes), True])[line]
    rows, (cost,), (is_feasible,) = _filled(instance, np.where(is_slot, _SLOT, line)[None], mix)
    changes, (_, dearness) = (rows != line).sum(axis=1), np.unique(cost, return_inverse=True)
    return rows[np.lexsort((changes, dearness, ~is_feasible))[0]].astype(np.int64)


def _filled(instance: Instance, layouts: Ints, mix: Counter[int]) -> tuple[Ints, Ints, Flags]:
    """Each layout with each fill; and [layout, fill] its cost, and whether it is feasible."""
    fills = _arrangements(mix)
    rows, shape = np.repeat(layouts, len(fills), axis=0), (len(layouts), len(fills))
    rows[rows == _SLOT] = np.tile(fills.ravel(), len(layouts))
    return (
        rows,
        _in_one_number(instance, rows).reshape(shape),
        keeps_rules(instance, rows).reshape(shape),
    )


def _in_one_number(instance: Instance, rows: Ints) -> NDArray[Any]:
    """[row] its cost, with each rank as one digit. No sum over the plans carries into the next."""
    number, *later = rank_costs(instance, rows)
    for costs in later:
        number = number.astype(object) * (limits.OBJECTIVE + 1) + costs.astype(object)
    return number


def _count(copies: Iterable[int]) -> int:
    sizes = list(copies)
    return factorial(sum(sizes)) // prod(map(factorial, sizes))


def _arrangements(cars: Counter[int]) -> NDArray[np.int16]:
    """Every distinct order of the cars, one to a row."""
    classes = np.array(list(+cars), np.int16)
    rows, left = np.zeros((1, 0), np.int16), np.array([list((+cars).values())], np.int8)
    for _ in range(cars.total()):
        row, chosen = np.nonzero(left)
        rows, left = np.column_stack([rows[row], classes[chosen]]), left[row]
        left[np.arange(len(left)), chosen] -= 1
    return rows
