"""Fleet plans: drawn for a classic instance as the paper does, or given by a real order."""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np

from instances import limits
from instances.fleet.mixes import (
    all_mixes,
    count_mixes,
    covering_mixes,
    mix_words,
    plan_mixes,
    random_mix,
    ranges_of,
)
from instances.model.instance import Instance
from instances.model.records import ACTUAL, Plan
from instances.model.solution import Solution
from instances.model.windows import require_resizable
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, counted, quoted, require_within, suggestion
from rcsp_runtime.limits import NAME_LENGTH

SPECIAL_SHARE = 0.2
EXTRA_PLANS = 10


def extend(
    instance: Instance, *, plans: int = EXTRA_PLANS, special: float = SPECIAL_SHARE, seed: int = 0
) -> Instance:
    """Add fleets to a classic instance, or more plans to one that has fleets.

    Args:
        instance: Either kind.
        plans: How many to add. A classic instance gets random ones, as in the paper. Any other gets
            those that best cover the mixes within its classes' ranges, or all that are left.
        special: The share of a classic instance's classes, the last ones, that become special.
        seed: Of the random numbers.

    Returns:
        A new instance.

    Raises:
        InputError: If an argument is out of range, or the result would be above a limit.
    """
    require_within("plans", plans, 0, limits.PLANS - 1)
    require_within("special", special, 1e-6, 1.0)
    require_within("seed", seed, 0, limits.SEED)
    rng = np.random.default_rng(seed)
    if instance.special:
        return instance.replace(plans=[*instance.plans, *_added_plans(instance, plans, rng)])
    if len(instance.plans) > 1:
        raise InputError("it has several plans, but no special class. Mark one, or keep one plan.")
    count = special_count(len(instance.classes), special)
    slots = sum(each.demand or 0 for each in instance.classes[-count:])
    return with_fleets(instance, count, [random_mix(slots, count, rng) for _ in range(plans)])


def named_plans(mixes: Ints, classes: Sequence[str], taken: Collection[str] = ()) -> list[Plan]:
    """Returns a plan for each mix, named plan01, plan02 and so on where those names are free."""
    names = (name for number in itertools.count(1) if (name := f"plan{number:02}") not in taken)
    return [
        Plan(name=name, demand=dict(zip(classes, mix, strict=True)))
        for mix, name in zip(mixes.tolist(), names, strict=False)
    ]


def _added_plans(instance: Instance, plans: int, rng: np.random.Generator) -> list[Plan]:
    mixes = covering_mixes(ranges_of(instance), plans, plan_mixes(instance), rng)
    return named_plans(mixes, instance.special, {plan.name.casefold() for plan in instance.plans})


def order_plans(instance: Instance, mixes: Ints, weights: Iterable[int]) -> list[Plan]:
    """Each is named by its order, so that a message about it says which that is."""
    special, taken, plans = instance.special, {plan.name for plan in instance.plans}, []
    for number, (mix, weight) in enumerate(zip(mixes.tolist(), weights, strict=False), start=1):
        name = mix_words(special, mix)
        if name in taken or len(name) > NAME_LENGTH:
            name = f"order {number}: {name}"[:NAME_LENGTH].strip()
        taken.add(name)
        demand = dict(zip(special, mix, strict=True))
        plans.append(Plan(name=name, demand=demand, weight=int(weight)))
    return plans


def require_fleets(instance: Instance) -> None:
    """Refuse what makes sense only with fleet orders."""
    if not instance.special:
        raise InputError(
            "there is no special class, and so no fleet order. Add some, as with rcsp extend."
        )


def with_every_order(instance: Instance) -> Instance:
    """The instance with each order within its ranges as a plan, in place of its own."""
    require_fleets(instance)
    if (mixes := all_mixes(ranges_of(instance), limits.PLANS)) is None:
        raise InputError(
            f"it has {count_mixes(ranges_of(instance)):,} possible orders. Each would be a plan, "
            f"and the limit is {limits.PLANS:,}. Narrow the special classes' least and most, or "
            "use rcsp.solve with robust, which takes any number."
        )
    return instance.replace(plans=order_plans(instance, mixes, itertools.repeat(1)))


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
    others = named_plans(np.array(mixes), names)
    special = [dict(each, demand=None, special=True) for each in fleet]
    return instance.replace(classes=[*regular, *special], plans=[reference, *others])


def with_actual_order(
    instance: Instance, order: Mapping[str, int], resize: bool = False
) -> Instance:
    """The instance with the real fleet order as its only plan."""
    instance = without_real_fleet(instance)
    require_order(instance, order, resize)
    require_resizable(instance, instance.cars - instance.slots + sum(order.values()))
    plant = instance.plant and dict(instance.plant, guarantee=False)  # no other order can come now
    return instance.replace(plans=[{"name": ACTUAL, "demand": dict(order)}], plant=plant)


def with_real_fleet(instance: Instance, solution: Solution) -> Instance:
    """With the fleet cars that the solution holds as its only plan, if it holds any."""
    if (cars := solution.run.get("fleet")) is None or not instance.origin.source:
        return instance
    is_table = isinstance(cars, list) and all(isinstance(car, dict) for car in cars)
    if not (is_table and all(isinstance(cell, str) for car in cars for cell in car.values())):
        raise InputError("fleet: this is no list of cars with their cells. Fill the line again.")
    return instance.origin.source.with_fleet(instance, cars, solution.is_resized)


def has_real_fleet(instance: Instance) -> bool:
    """Whether its fleet cars have identifiers."""
    return any(each.special and each.vehicles for each in instance.classes)


def without_real_fleet(instance: Instance) -> Instance:
    """With the same slots, but only the declared classes, and no identifier among them."""
    if not has_real_fleet(instance):
        return instance
    declared = instance.origin.source.declared if instance.origin.source else instance.special
    kept = [each for each in instance.classes if not each.special or each.name in declared]
    classes = [dict(each, vehicles=()) if each.special else each for each in kept]
    plan = {"name": ACTUAL, "demand": {next(c.name for c in kept if c.special): instance.slots}}
    names = {each.name for each in kept}
    patterns = [
        dict(each, symbols={name: at for name, at in each.symbols.items() if name in names})
        for each in instance.patterns
    ]
    return instance.replace(classes=classes, plans=[plan], patterns=patterns)


def require_order(instance: Instance, order: Mapping[str, int], resize: bool = False) -> None:
    """Refuse one that does not fit the slots. It may lie outside the ranges."""
    if not isinstance(order, Mapping):
        raise InputError(
            f"{quoted(order)} is no order. Give the cars by class, like {{'Taxi': 8}}."
        )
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
