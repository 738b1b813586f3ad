"""What the checks of all paint rules share. Rows hold class numbers."""

from itertools import permutations
from typing import Any

import numpy as np

from instances.instance import Instance
from rcsp_runtime.arrays import Ints

COLOURS = ("white", "grey", "yellow")  # of random instances


def colours_before(instance: Instance, rows: Ints) -> tuple[Ints, Ints]:
    """[row, position] the colour before each car, and its own, as places in `instance.palette`.

    With no previous colour, the first car follows its own.
    """
    number = {name: at for at, name in enumerate(instance.palette)}
    own = np.array([number[each.colour or ""] for each in instance.classes], np.int16)[rows]
    before = np.roll(own, 1, axis=1)
    previous = instance.paint and instance.paint.previous
    before[:, 0] = number[previous] if previous else own[:, 0]
    return before, own


def is_change(instance: Instance, rows: Ints) -> Ints:
    """[row, position] whether the car's colour differs from the one before."""
    return np.not_equal(*colours_before(instance, rows))


def batch_so_far(instance: Instance, rows: Ints) -> Ints:
    """[row, position] the cars in the car's batch, up to and including it, built ones too."""
    positions = np.arange(rows.shape[1], dtype=np.int32)
    running = instance.paint.previous_run if instance.paint else 0
    began = np.where(is_change(instance, rows), positions, -running)
    return positions + 1 - np.maximum.accumulate(began, axis=1)


def painted(instance: Instance, rng: np.random.Generator, **paint: Any) -> Instance:
    """With these fields of `paint`, and with random colours if it has no paint yet."""
    if instance.paint:
        return instance.replace(paint=dict(instance.paint, **paint))
    previous = (*COLOURS, None)[rng.integers(4)]
    return instance.replace(
        classes=[dict(each, colour=COLOURS[rng.integers(3)]) for each in instance.classes],
        paint={"previous": previous, "previous_run": rng.integers(4) if previous else 0, **paint},
    )


def new_changeovers(instance: Instance, rng: np.random.Generator) -> list[dict[str, Any]]:
    """The changes among `COLOURS` that the instance does not list yet, in random order."""
    taken = [(each.from_, each.to) for each in instance.paint.changeovers] if instance.paint else []
    free = [{"from": a, "to": b} for a, b in permutations(COLOURS, 2) if (a, b) not in taken]
    return [free[at] for at in rng.permutation(len(free))]
