"""Positions that keep their cars while a line is solved again, repaired or filled.

Pins come from a function's arguments, and are no part of an instance. So they bind the search and
the exact solver, but never a bound: that has to hold for every line of the instance.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from instances import limits
from instances.model.rules import Rule
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, require_within


@dataclass(frozen=True, eq=False)
class Pins(Rule):
    """Hard: in every plan, each of these positions holds a car of the class that it has now."""

    dearest_car = 0
    reads_options = False
    words = "the pinned and frozen cars"
    places: Ints  # [pin] rising, from 0
    classes: Ints  # [plan, pin]

    def are_kept(self, line: Ints) -> bool:
        """`line` is [plan, position] class numbers."""
        return bool((line[:, self.places] == self.classes).all())


def pinned_places(cars: int, frozen: int, pins: Iterable[int]) -> Ints:
    """The first `frozen` positions and the pinned ones, from 0 and rising."""
    require_within("frozen", frozen, 0, limits.CARS)
    if isinstance(pins, str) or not isinstance(pins, Iterable):
        raise InputError("pins: this is no list. Give the positions, like [12, 40].")
    pinned = list(pins)
    for position in pinned:
        require_within("a pinned position", position, 1, cars)
    return np.union1d(np.arange(min(frozen, cars)), np.array(pinned, np.int64) - 1)


def pins_at(places: Ints, line: Ints) -> Pins | None:
    """Returns the pins that keep the line's cars at these places, or None for no places."""
    return Pins(places, line[:, places]) if len(places) else None
