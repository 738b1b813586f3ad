"""Fleet plans: drawn for a classic instance as the paper does, or given by a real order."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from instances import limits
from instances.errors import InputError, counted, quoted, require_within, suggestion
from instances.instance import ACTUAL, Instance, Plan

SPECIAL_SHARE = 0.2
EXTRA_PLANS = 10


def extend(
    instance: Instance, *, plans: int = EXTRA_PLANS, special: float = SPECIAL_SHARE, seed: int = 0
) -> Instance:
    """Make the last share `special` of the classes special, and draw `plans` more mixes of them."""
    require_within("plans", plans, 0, limits.PLANS - 1)
    require_within("special", special, 1e-6, 1.0)
    require_within("seed", seed, 0, limits.SEED)
    if instance.special or len(instance.plans) > 1:
        raise InputError("it has special classes or plans already. Extend a classic instance.")
    count = special_count(len(instance.classes), special)
    slots = sum(each.demand or 0 for each in instance.classes[-count:])
    rng = np.random.default_rng(seed)
    return with_fleets(instance, count, [random_mix(slots, count, rng) for _ in range(plans)])


def special_count(classes: int, share: float = SPECIAL_SHARE) -> int:
    """Rounded up, and in fractions: in floats, 0.2 x 15 is just above 3."""
    return math.ceil(classes * Fraction(share).limit_denominator(10**6))


def with_fleets(instance: Instance, count: int, mixes: Sequence[Sequence[int]]) -> Instance:
    """The last `count` classes become special. Their demand is the reference plan."""
    regular, fleet = instance.classes[:-count], instance.classes[-count:]
    if any(each.vehicles for each in fleet):
        raise InputError(
            "special classes cannot keep their vehicle identifiers. Remove those first."
        )
    names = [each.name for each in fleet]
    reference = dict(instance.plans[0], demand={each.name: each.demand for each in fleet})
    others = [
        Plan(name=f"plan{number:02}", demand=dict(zip(names, mix, strict=True)))
        for number, mix in enumerate(mixes, start=1)
    ]
    special = [dict(each, demand=None, special=True) for each in fleet]
    return instance.replace(classes=[*regular, *special], plans=[reference, *others])


def with_actual_order(
    instance: Instance, order: Mapping[str, int], resize: bool = False
) -> Instance:
    """The instance with the real fleet order as its only plan."""
    for name, cars in order.items():
        if name not in instance.special:
            raise InputError(
                f"{quoted(name)} is not a special class. {suggestion(str(name), instance.special)}"
            )
        require_within(f"the order for {quoted(name)}", cars, 0, limits.CARS)
    if (total := sum(order.values())) != instance.slots and not resize:
        raise InputError(
            f"the order has {counted(total, 'car')}, but the layout has "
            f"{counted(instance.slots, 'slot')}. Make the totals equal, or add --resize."
        )
    return instance.replace(plans=[{"name": ACTUAL, "demand": dict(order)}])


def random_mix(cars: int, classes: int, rng: np.random.Generator) -> list[int]:
    """Uniform among all ways to split the cars: put dividers at random places in their row."""
    dividers = np.sort(rng.choice(cars + classes - 1, classes - 1, replace=False))
    return list(map(int, np.diff([-1, *dividers, cars + classes - 1]) - 1))
