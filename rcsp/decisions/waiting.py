"""Which cars may wait for a later day, and how much it would matter for each."""

from collections import Counter, defaultdict
from typing import NamedTuple

from instances.model.instance import Instance
from instances.model.records import CarClass
from instances.model.stations import stations

_CARRIED, _DUE = 1e5, 1e2  # each outweighs the next for as many cars as are commonly held


class Waiter(NamedTuple):
    """A car that may be held. The lowest regret is held first."""

    regret: float
    name: str  # its vehicle, or else its class
    car_class: int


def waiters(instance: Instance, staying: Counter[str]) -> list[Waiter]:
    """Returns all regular cars but those `staying` and those with a hard deadline, best first.

    A car that has waited already comes last. Before that it counts how soon a car is due, and then
    how much it would load tomorrow's stations.
    """
    carried, urgency = set(instance.plant.carried if instance.plant else ()), _urgency(instance)
    loads, open_ended, found = _loads(instance), _open_ended(instance), []
    for at, each in enumerate(instance.classes):
        if each.special or (each.latest and each.name not in open_ended):
            continue
        cars = Counter(each.vehicles[::-1] or [each.name] * (each.demand or 0)) - staying
        regret = _DUE * urgency[each.name] + _load_of(each, loads)
        found += [Waiter(regret + _CARRIED * (car in carried), car, at) for car in cars.elements()]
    return sorted(found, key=lambda each: each.regret)


def _open_ended(instance: Instance) -> set[str]:
    """The classes whose last position is merely the day's end."""
    is_open = defaultdict[str, list[bool]](list)
    for term in instance.terms:
        reaches_end = bool(term.positions and term.positions[1] >= instance.cars)
        for name in term.classes:
            is_open[name].append(term.from_the_end and reaches_end)
    return {name for name, terms in is_open.items() if all(terms)}


def _urgency(instance: Instance) -> defaultdict[str, int]:
    """By class: 0 without a due position, 1 for the last of those, and so on."""
    lasts: dict[str, int] = {}
    for name, (_, last) in (each for due in instance.dues for each in due.positions.items()):
        lasts[name] = min(last, lasts.get(name, last))
    order = {last: at for at, last in enumerate(sorted(set(lasts.values()), reverse=True), start=1)}
    return defaultdict(int, {name: order[last] for name, last in lasts.items()})


def _loads(instance: Instance) -> dict[str, float]:
    """By option: the share of the cars that may not have it. A hard one counts double."""
    upper = (each.most for each in stations(instance) if each.most and not each.most.within)
    return {each.name: (1 + each.hard) * max(0.0, 1 - each.p / each.q) for each in upper}


def _load_of(car: CarClass, loads: dict[str, float]) -> float:
    """From 0 to 1."""
    return sum(loads.get(name, 0) for name in car.options) / (sum(loads.values()) or 1)
