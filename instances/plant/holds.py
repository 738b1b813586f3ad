"""Vehicles that a line holds until a time or a position. Positions count from 1.

The cars of a class are alike, so no class is split. Where k of its n cars may not stand before
position t, the positions before t take at most n - k of them. Their identifiers follow afterwards.
"""

from collections.abc import Mapping, Sequence

from instances import limits
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.vehicles import Vehicles
from instances.plant.schema.shifts import first_from
from rcsp_runtime.errors import InputError, located, quoted

Firsts = Mapping[str, int]  # by vehicle: the first position that it may have


def first_position(instance: Instance, until: str) -> int:
    """`until` is a position, or a time such as "10:50"."""
    if not (until := until.strip()).isdecimal():
        return first_from(instance.clock, until)
    if len(until) > len(str(limits.CARS)) or not 1 <= int(until) <= limits.CARS:
        raise InputError(f"{quoted(until)} is no position. Give one from 1 to {instance.cars:,}.")
    return int(until)


def firsts_of(instance: Instance, solution: Solution) -> dict[str, int]:
    """Returns the solution's holds, for the vehicles that the instance still has."""
    stated = solution.run.get("held_until", {})
    if not (isinstance(stated, dict) and all(isinstance(each, str) for each in stated.values())):
        raise InputError("held_until: this is no table of vehicles and times. Remove it.")
    known, firsts = Vehicles(instance) if stated else None, {}
    for car, until in stated.items():
        if known and known.spelt(car) in known.class_of:
            with located(f"the hold on {quoted(car)}"):
                firsts[known.spelt(car)] = first_position(instance, until)
    return firsts


def early_places(vehicles: Sequence[str] | None, firsts: Firsts) -> list[int]:
    """Returns the places, from 0, of the vehicles that stand before their time."""
    return [at for at, car in enumerate(vehicles or ()) if at + 1 < firsts.get(car, 0)]


def with_holds(instance: Instance, firsts: Firsts, fixed: Firsts) -> Instance:
    """Returns the instance whose lines can keep the holds. `fixed` vehicles do not move."""
    classes, quotas = [], list[dict[str, object]]()
    for each in instance.classes:
        own = [firsts.get(car, 1) for car in each.vehicles] or [1]
        fields, is_whole = dict(each), min(own) > 1 and not each.special
        if is_whole:
            fields["earliest"] = max(min(own), each.earliest or 1)
        for first in sorted(set(own) - {1, min(own) if is_whole else 1}):
            allowed = sum(fixed.get(car, firsts.get(car, 1)) < first for car in each.vehicles)
            name = f"hold {len(quotas) + 1}"
            before = {"q": first - 1, "within": (1, first - 1), "weight": 0, "hard": True}
            quotas.append({"name": name, "p": allowed} | before)
            fields["options"] = (*fields["options"], name)
        classes.append(fields)
    return instance.replace(classes=classes, options=[*instance.options, *quotas])


def in_time(
    vehicles: Sequence[str], classes: Sequence[str], firsts: Firsts, fixed: Firsts
) -> list[str]:
    """Returns the identifiers once each early car has changed places with the next one like it."""
    vehicles = list(vehicles)
    while early := early_places(vehicles, firsts):
        first = firsts[vehicles[at := early[0]]]
        other = next(
            place
            for place, car in enumerate(vehicles)
            if place + 1 >= first > firsts.get(car, 1)
            and classes[place] == classes[at]
            and car not in fixed
        )
        vehicles[at], vehicles[other] = vehicles[other], vehicles[at]
    return vehicles
