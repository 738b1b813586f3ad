"""The checker's count of colour changes, batches and due positions. Rows hold class numbers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.errors import quoted
from instances.instance import Instance


def colour_changes(instance: Instance, rows: NDArray[Any]) -> NDArray[Any]:
    """[row] the cars whose colour differs from the one before."""
    before = instance.paint.previous if instance.paint else None
    differs = np.array([before not in (None, each.colour) for each in instance.classes])
    return _begins_batch(instance, rows)[:, 1:].sum(axis=1) + differs[rows[:, 0]]


def keeps_rules(instance: Instance, rows: NDArray[Any]) -> NDArray[Any]:
    """[row] whether no batch is too long, and no car early or late."""
    return ~(_overruns(instance, rows) | _out_of_place(instance, rows)).any(axis=1)


def broken_rules(instance: Instance, rows: NDArray[Any]) -> Iterator[str]:
    """A sentence for each batch that is too long, and each car that is early or late."""
    overruns = np.pad(_overruns(instance, rows), ((0, 0), (1, 1)))
    edges = np.argwhere(overruns[:, 1:] != overruns[:, :-1]).reshape(-1, 4).tolist()
    limit = (instance.paint.batch_limit if instance.paint else None) or 0
    for plan, start, _, stop in edges:
        colour = instance.classes[rows[plan, start]].colour
        yield (
            f"Plan {quoted(instance.plans[plan].name)} breaks the batch limit of {limit}: the "
            f"{stop - start + limit} cars from position {start - limit + 1} to {stop} are all "
            f"{quoted(colour)}."
        )
    for position in np.flatnonzero(_out_of_place(instance, rows[:1])) + 1:
        car = instance.classes[rows[0, position - 1]]
        is_early = position < (car.earliest or 1)
        rule = (
            f"before its earliest, {car.earliest}"
            if is_early
            else f"after its latest, {car.latest}"
        )
        which = f" ({quoted(car.vehicles[0])})" if len(car.vehicles) == 1 else ""
        yield f"A car of class {quoted(car.name)}{which} stands at position {position}, {rule}."


def _begins_batch(instance: Instance, rows: NDArray[Any]) -> NDArray[Any]:
    colour = np.unique([each.colour or "" for each in instance.classes], return_inverse=True)[1]
    return np.diff(colour.astype(np.int16)[rows], axis=1, prepend=-1) != 0


def _overruns(instance: Instance, rows: NDArray[Any]) -> NDArray[Any]:
    """[row, position] whether the car is one too many in its batch, or more."""
    if not (instance.paint and instance.paint.batch_limit):
        return np.zeros(rows.shape, bool)
    positions = np.arange(rows.shape[1], dtype=np.int32)
    began = np.maximum.accumulate(positions * _begins_batch(instance, rows), axis=1)
    return positions - began >= instance.paint.batch_limit


def _out_of_place(instance: Instance, rows: NDArray[Any]) -> NDArray[Any]:
    if not instance.due:
        return np.zeros(rows.shape, bool)
    positions, cars = np.arange(1, rows.shape[1] + 1), rows.shape[1]
    earliest = np.array([each.earliest or 1 for each in instance.classes], np.int32)
    latest = np.array([each.latest or cars for each in instance.classes], np.int32)
    return (positions < earliest[rows]) | (positions > latest[rows])
