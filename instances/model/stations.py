"""The options as their user named them. A plant's rule may stand behind one option or two."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from instances.model.records import InstanceData, Option


class Station(NamedTuple):
    """A limit on how many such cars any q in a row may hold, or must hold, or both."""

    name: str
    limit: str  # such as "at least 1 in 8"
    most: Option | None  # such cars have this option
    least: Option | None  # all other cars have this one

    @property
    def options(self) -> list[Option]:
        """The station's one or two options, which have the same windows, weight and rank."""
        return [each for each in (self.most, self.least) if each]

    @property
    def words(self) -> str:
        """What a hard one is called after "keep"."""
        is_bare = self.limit[0].isdigit() and not self.options[0].within
        return f"{self.name} at {self.limit}" if is_bare else f"{self.name} ({self.limit})"

    def count(self, by_option: Mapping[str, int]) -> int:
        """Returns the station's part of a plan's violations."""
        return sum(by_option[each.name] for each in self.options)

    def such_cars(self, option: Option, load: int) -> int:
        """In a window with this load of one of its options."""
        return load if option is self.most else option.q - load

    def is_about(self, car: tuple[str, ...]) -> bool:
        """Whether a car with these options is such a car."""
        return self.most.name in car if self.most else not (self.least and self.least.name in car)


def stations(instance: InstanceData) -> Iterator[Station]:
    """Yields the stations in the order of the options. An option without a term is its own."""
    named = {each.name: each for each in instance.options}
    times = Counter(name for term in instance.terms for name in (term.most, term.least))
    stated = {
        own[0]: term
        for term in instance.terms
        if (own := [name for name in (term.most, term.least) if name])
        and set(own) <= named.keys()
        and all(times[name] == 1 for name in own)
        and len({_standing(named[name]) for name in own}) == 1
    }
    seconds = {term.least for term in stated.values() if term.most}
    for option in instance.options:
        if term := stated.get(option.name):
            sides = named.get(term.most or ""), named.get(term.least or "")
            yield Station(term.name, term.words, *sides)
        elif option.name not in seconds:
            yield Station(option.name, _limit(option), option, None)


def _standing(option: Option) -> tuple[object, ...]:
    """What the two sides of one station share."""
    return option.q, option.within, option.step, option.weight, option.hard, option.rank


def _limit(option: Option) -> str:
    words = f"{option.p} in {option.q}"
    if option.within:
        words += f" within {option.within[0]} to {option.within[1]}"
    return f"{words}, every {option.step}" if option.step > 1 else words


def most_cars_with(instance: InstanceData) -> dict[str, int]:
    """By option: no plan or stated range has more cars with it, the fixed ones included."""
    most = {each.name: 0 for each in instance.options}
    for each in instance.classes:
        cars = each.demand or max(plan.demand.get(each.name, 0) for plan in instance.plans)
        for name in each.options:
            most[name] += max(cars, each.most or 0)
    for name in (name for car in instance.previous + instance.following for name in car):
        most[name] += 1
    return most


def by_station(
    instance: InstanceData, violations: Mapping[str, Mapping[str, int]]
) -> dict[str, dict[str, int]]:
    """The checker's counts by plan and option, under the stations' names."""
    found = list(stations(instance))
    return {plan: {s.name: s.count(row) for s in found} for plan, row in violations.items()}
