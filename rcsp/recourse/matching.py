"""Sets an earlier line against today's instance: which cars stay, which went, and which came.

Cars are matched by their vehicle where both sides have identifiers, and else by their class. Where
a class has fewer cars today, the repair chooses which of them go.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from heuristics.repair.search import Change
from instances.model.instance import Instance
from instances.model.pins import pinned_places
from instances.model.solution import Solution
from instances.model.vehicles import Vehicles, loosely
from rcsp_runtime.errors import InputError, quoted

SLOT = "slot"
Wanted = Counter[tuple[str | None, str]]  # by a car's class and vehicle


class Car(NamedTuple):
    """`name` is its class, or None for a slot. `position` counts from 1, if it had one."""

    name: str | None
    vehicle: str
    position: int | None


class Matching(NamedTuple):
    """`cars` are in the order of `change`'s numbers."""

    change: Change
    cars: list[Car]
    gone: list[Car]  # those that could be told at once
    built: int  # so many of them, at the front


def match(
    instance: Instance, earlier: Solution, frozen: int, pins: Iterable[int], most_moves: int
) -> Matching:
    """`frozen` and `pins` count the earlier line's positions."""
    line = _old_line(instance, earlier)
    wanted = Wanted()
    by_vehicle, demands = any(car.vehicle for car in line), instance.demands(instance.plans[0])
    for each in instance.classes:
        name = None if each.special and len(instance.plans) > 1 else each.name
        vehicles = each.vehicles if by_vehicle and each.vehicles else [""] * demands[each.name]
        wanted.update((name, vehicle) for vehicle in vehicles)
    built = _built(instance, line, wanted)
    gone = line[:built] + [car for car in line[built:] if car[:2] not in wanted]
    kept = [car for car in line[built:] if car[:2] in wanted]
    held_cars = [line[at] for at in pinned_places(len(line), frozen, pins) if at >= built]
    _require_ordered(held_cars, wanted, frozen)
    front = len(line[built:frozen])
    held = Counter(car[:2] for car in kept)
    cars = kept + [Car(*key, None) for key in (wanted - held).elements()]
    group = {key: at for at, key in enumerate(held)}
    change = Change(
        cars=_class_numbers(instance, earlier, cars),
        old=len(kept),
        group=np.array([group[car[:2]] for car in kept], np.int64),
        surplus={group[key]: extra for key, extra in (held - wanted).items()},
        frozen=front,
        most_moves=most_moves,
        pins=tuple(_pinned(held_cars[front:], kept, built, instance.cars)),
    )
    return Matching(change, cars, gone, built)


def _old_line(instance: Instance, earlier: Solution) -> list[Car]:
    """A vehicle has today's class, whatever its class was called then."""
    first = next(iter(earlier.sequences.values()), [])
    lengths = {len(first), len(earlier.vehicles or first), *map(len, earlier.sequences.values())}
    if len(lengths) > 1:
        raise InputError(
            "the earlier solution's sequences differ in length. Use one that rcsp wrote."
        )
    known, special = Vehicles(instance), set(instance.special if len(instance.plans) > 1 else ())
    vehicles = earlier.vehicles if earlier.vehicles and known.class_of else [""] * len(first)
    line = []
    for at, (name, vehicle) in enumerate(zip(first, map(known.spelt, vehicles), strict=True)):
        varies = any(cars[at] != name for cars in earlier.sequences.values())
        is_slot = not vehicle and special and (name in special or varies)
        line.append(Car(None if is_slot else known.class_of.get(vehicle, name), vehicle, at + 1))
    return line


def _built(instance: Instance, line: list[Car], wanted: Wanted) -> int:
    """How far the cars at the very front that have left the list are built by now.

    Identifiers tell. Without them, all are if as many are previous. So are the slots between them,
    if the plans have that many fewer cars.
    """
    stated = instance.plant.built if instance.plant else instance.origin.built
    known = stated if any(car.vehicle for car in line) else None
    on_line = set(map(loosely, known or ()))
    spare_slots = sum(car.name is None for car in line) - wanted[None, ""]
    built = 0
    for at, car in enumerate(line, start=1):
        spare_slots -= car.name is None
        if car[:2] not in wanted:
            built = at if known is None or loosely(car.vehicle) in on_line else built
        elif car.name is not None or spare_slots < 0:
            break
    return built if known is not None or built <= len(instance.previous) else 0


def _require_ordered(held: list[Car], wanted: Wanted, frozen: int) -> None:
    seen = Wanted()
    for car in held:
        seen[car[:2]] += 1
        if seen[car[:2]] > wanted[car[:2]]:
            position, why, fix = car.position or 1, "it is pinned", "free it"
            if position <= frozen:
                why, fix = (
                    f"the first {frozen} positions are frozen",
                    f"use --frozen {position - 1}",
                )
            raise InputError(
                f"{quoted(car.vehicle or car.name or SLOT)} at position {position} is no longer "
                f"ordered, but {why}. Keep it in the instance, or {fix}."
            )


def _pinned(pinned: list[Car], kept: list[Car], built: int, cars: int) -> Iterator[tuple[int, int]]:
    """Each one's place in today's line, which lacks the built cars, and its number."""
    number = {car.position: at for at, car in enumerate(kept)}
    for car in pinned:
        if (place := (car.position or 1) - 1 - built) >= cars:
            raise InputError(
                f"position {car.position} is pinned, but the line now ends before it. Free it."
            )
        yield place, number[car.position]


def _class_numbers(instance: Instance, earlier: Solution, cars: list[Car]) -> np.ndarray:
    """An old slot keeps each plan's fill where it can. New ones get what the plans then lack."""
    number = {each.name: at for at, each in enumerate(instance.classes)}
    special = set(instance.special)
    rows = np.tile([number.get(car.name or "", -1) for car in cars], (len(instance.plans), 1))
    slots = [(at, car.position) for at, car in enumerate(cars) if car.name is None]
    for row, plan in zip(rows, instance.plans, strict=True):
        before = earlier.sequences.get(plan.name) or next(iter(earlier.sequences.values()))
        fills = [before[position - 1] if position else None for _, position in slots]
        lacking = (Counter(plan.demand) - Counter(filter(None, fills))).elements()
        for (at, _), fill in zip(slots, fills, strict=True):
            row[at] = number[fill if fill and fill in special else next(lacking, min(special))]
    return rows
