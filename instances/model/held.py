"""Cars that a line holds back for a later day, and the instance that is left without them.

A held car goes by its vehicle, or by its class if that names none. The classes stay as they are,
though some may have no cars left.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from instances.model.instance import Instance
from instances.model.records import Option
from instances.model.solution import Sequences, Solution
from instances.model.stations import stations
from instances.model.vehicles import Vehicles
from rcsp_runtime.errors import InputError


def without_held(instance: Instance, solution: Solution | Sequences) -> Instance:
    """Returns the instance without the cars that the solution holds back, if it still has them."""
    held = solution.run.get("held", []) if isinstance(solution, Solution) else []
    if not (isinstance(held, list) and all(isinstance(car, str) for car in held)):
        raise InputError("held: this is no list of vehicles or classes. Solve the day again.")
    if not held:
        return instance
    names = Counter(map(Vehicles(instance).spelt, held)) - Counter(instance.origin.held)
    return without_cars(instance, names.elements())


def without_cars(instance: Instance, cars: Iterable[str]) -> Instance:
    """Returns the shorter day. A car that it does not have is passed over."""
    own = Counter[str]()
    for each in instance.classes:
        own.update(each.vehicles or {each.name: each.demand or 0} if not each.special else ())
    if not (gone := Counter(cars) & own):
        return instance
    source = instance.origin.source
    day = source and source.without(instance, set(gone))
    day = day or instance.replace(**_fields_without(instance, gone))
    held = (*instance.origin.held, *gone.elements())
    return day.model_copy(update={"origin": replace(day.origin, held=held)})


def _fields_without(instance: Instance, gone: Counter[str]) -> dict[str, Any]:
    """Where no plant file says otherwise, positions count from the day's start."""
    classes, cars = [], instance.cars - gone.total()
    for each in instance.classes:
        vehicles = [car for car in each.vehicles if car not in gone]
        left = len(vehicles) if each.vehicles else (each.demand or 0) - gone[each.name]
        classes.append(dict(each) if each.special else dict(each, demand=left, vehicles=vehicles))
    lower = {each.least for each in stations(instance)}
    options = [_cut_at(each, cars, each in lower) for each in instance.options]
    return {"classes": classes, "options": options}


def _cut_at(option: Option, cars: int, is_lower_limit: bool) -> Option:
    """A quota would lapse if its one window reached past the day's end."""
    first, last = option.within or (1, 0)
    if not (option.q == last + 1 - first and first <= cars < last):
        return option
    lost = last - cars
    p = max(option.p - lost, 0) if is_lower_limit else option.p
    return option.model_copy(update={"within": (first, cars), "q": option.q - lost, "p": p})
