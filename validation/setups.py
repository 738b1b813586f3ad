"""What the checks of a setup's rules share. Rows hold class numbers."""

from itertools import permutations
from typing import Any

import numpy as np

from instances.model.instance import Instance
from instances.model.setups import COLOUR, NO_VALUE, Setup, setups_of
from rcsp_runtime.arrays import Ints

_DRAWN_SETUPS = (COLOUR, COLOUR, "roof", "trim")
_DRAWN_VALUES = ("white", "grey", "yellow")


def values_before(setup: Setup, rows: Ints) -> tuple[Ints, Ints]:
    """[row, position] the value before each car, and its own.

    With no previous value, the first car follows its own.
    """
    own = setup.of_class.astype(np.int16)[rows]
    before = np.roll(own, 1, axis=1)
    before[:, 0] = own[:, 0] if setup.previous == NO_VALUE else setup.previous
    return before, own


def is_change(setup: Setup, rows: Ints) -> Ints:
    """[row, position] whether the car's value differs from the one before."""
    return np.not_equal(*values_before(setup, rows))


def batch_so_far(setup: Setup, rows: Ints) -> Ints:
    """[row, position] the cars in the car's batch, up to and including it, built ones too."""
    positions = np.arange(rows.shape[1], dtype=np.int32)
    began = np.where(is_change(setup, rows), positions, -setup.stated.previous_run)
    return positions + 1 - np.maximum.accumulate(began, axis=1)


def drawn_setup(instance: Instance, rng: np.random.Generator) -> tuple[Instance, Setup]:
    """For random instances: paint or another setup, with random values if it is new."""
    name = _DRAWN_SETUPS[rng.integers(len(_DRAWN_SETUPS))]
    if name not in [each.name for each in setups_of(instance)]:
        previous = (*_DRAWN_VALUES, None)[rng.integers(4)]
        terms = {"previous": previous, "previous_run": rng.integers(4) if previous else 0}
        values = [(each, _DRAWN_VALUES[rng.integers(3)]) for each in instance.classes]
        if name == COLOUR:
            classes = [dict(each, colour=value) for each, value in values]
            instance = instance.replace(classes=classes, paint=terms)
        else:
            classes = [dict(each, values={**each.values, name: value}) for each, value in values]
            setups = [*instance.setups, {"name": name, **terms}]
            instance = instance.replace(classes=classes, setups=setups)
    return instance, next(each for each in setups_of(instance) if each.name == name)


def with_terms(instance: Instance, setup: Setup, **terms: Any) -> Instance:
    """With some of the setup's terms replaced."""
    if setup.is_paint:
        return instance.replace(paint=dict(setup.stated, **terms))
    setups = [dict(each, **terms) if each is setup.stated else each for each in instance.setups]
    return instance.replace(setups=setups)


def drawn_sizes(setup: Setup, key: str, rng: np.random.Generator) -> list[Any]:
    """A random setup's `batches`. Half of the time, one value has a size of its own in front."""
    value, size = _DRAWN_VALUES[rng.integers(3)], rng.integers(1, 5)
    own = [{"values": [value], key: size}] if rng.random() < 0.5 else []
    return [*own, *setup.stated.batches]


def drawn_changeovers(setup: Setup, rng: np.random.Generator) -> list[dict[str, Any]]:
    """The changes that a random setup does not list yet, in random order."""
    taken = [(each.from_, each.to) for each in setup.stated.changeovers]
    free = [{"from": a, "to": b} for a, b in permutations(_DRAWN_VALUES, 2) if (a, b) not in taken]
    return [free[at] for at in rng.permutation(len(free))]
