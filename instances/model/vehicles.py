"""Which vehicle stands where. A sequence names only classes, whose cars are alike."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable

from instances.model.instance import Instance
from instances.model.solution import Sequences, Solution


class Vehicles:
    """Finds an instance's vehicle, even if a spreadsheet has dropped its leading zeros."""

    def __init__(self, instance: Instance) -> None:
        self.class_of = {car: each.name for each in instance.classes for car in each.vehicles}
        self.has_quantities = bool(instance.plant and instance.plant.has_quantities)
        self._loose: dict[str, str | None] = {}
        for car in self.class_of:
            self._loose[loosely(car)] = None if loosely(car) in self._loose else car

    def spelt(self, identifier: str) -> str:
        """As the instance spells it, if it has it."""
        if identifier in self.class_of or not identifier:
            return identifier
        return self._loose.get(loosely(identifier)) or identifier

    def in_line(self, identifiers: Iterable[str]) -> list[str]:
        """Returns a line's identifiers as the instance spells them, and numbers repeats."""
        spelt = list(map(self.spelt, identifiers))
        return numbered(spelt) if self.has_quantities else spelt

    def classes(self, identifiers: Iterable[str]) -> list[str]:
        """A vehicle that the instance lacks gets a class that it lacks too."""
        return [self.class_of.get(self.spelt(each), unknown_class(each)) for each in identifiers]


def unknown_class(vehicle: str) -> str:
    """What stands for the class of a vehicle that the instance lacks."""
    return f"vehicle {vehicle}"


def vehicles_in_order(instance: Instance, solution: Solution) -> list[str] | None:
    """The identifier at each position of a valid solution, if the instance has any."""
    if not any(each.vehicles for each in instance.classes):
        return None
    if fits_classes(instance, solution):
        return list(map(Vehicles(instance).spelt, solution.vehicles or ()))
    waiting = {each.name: iter(each.vehicles) for each in instance.classes}
    return [next(waiting[name], "") for name in solution.sequences[instance.plans[0].name]]


def vehicles_kept(
    instance: Instance, earlier: Solution, later: Solution, pinned: Iterable[int]
) -> list[str] | None:
    """The later line's identifiers: the `pinned` places keep theirs, and each class its order."""
    if not (vehicles := vehicles_in_order(instance, earlier)):
        return None
    sources = source_places(instance, earlier.sequences, later.sequences, pinned)
    return [vehicles[place] for place in sources]


def source_places(
    instance: Instance, earlier: Sequences, later: Sequences, pinned: Iterable[int]
) -> list[int]:
    """[place] where its car stood in the earlier line, if equal cars and slots keep their order."""
    plan, kept = instance.plans[0].name, set(map(int, pinned))
    slot_classes = set(instance.special) if len(instance.plans) > 1 else set()
    before, after = (
        [None if name in slot_classes else name for name in each[plan]] for each in (earlier, later)
    )
    waiting = defaultdict[str | None, deque[int]](deque)
    for place, car in enumerate(before):
        if place not in kept:
            waiting[car].append(place)
    return [place if place in kept else waiting[car].popleft() for place, car in enumerate(after)]


def fits_classes(instance: Instance, solution: Solution) -> bool:
    """Whether the solution names each vehicle once, at a position of that vehicle's class."""
    known, cars = Vehicles(instance), next(iter(solution.sequences.values()), [])
    stated = list(map(known.spelt, solution.vehicles or ()))
    placed = {car: name for car, name in zip(stated, cars, strict=False) if car}
    return (
        len(stated) == len(cars)
        and sum(map(bool, stated)) == len(placed)
        and placed == known.class_of
    )


def numbered(identifiers: Iterable[str]) -> list[str]:
    """An identifier that comes again gets a number, as in A7, A7#2 and A7#3."""
    found, times = [], Counter[str]()
    for each in identifiers:
        times[each] += 1
        found.append(f"{each}#{times[each]}" if each and times[each] > 1 else each)
    return found


def loosely(identifier: str) -> str:
    """What a spreadsheet leaves of it for sure."""
    return identifier.casefold().removeprefix('="').removesuffix('"').lstrip("0")
