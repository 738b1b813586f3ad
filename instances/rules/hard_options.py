"""Hard: no overloaded window of such an option holds one of our cars with it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from instances.errors import InputError, counted, listed, quoted
from instances.rules import Rule
from instances.stations import Station, stations
from rcsp_runtime.arrays import Ints

if TYPE_CHECKING:
    from instances.instance import Instance, Option
    from instances.problem import Problem


@dataclass(frozen=True, eq=False)
class HardOptions(Rule):
    off = {"options": {"hard": False}}
    is_directed = False

    options: tuple["Option", ...]
    has: Ints  # [class, hard option]
    previous: Ints  # [car, hard option]
    following: Ints
    rooms: tuple[Ints, ...]  # [hard option][window] for our cars
    stations: tuple[Station, ...]
    free_options: frozenset[int] = frozenset()

    @classmethod
    def of(cls, instance: "Instance") -> Self | None:
        if not (hard := {at: each for at, each in enumerate(instance.options) if each.hard}):
            return None
        groups = [each.options for each in instance.classes], instance.previous, instance.following
        has, before, after = (
            np.array([[o.name in car for o in hard.values()] for car in cars], np.int8).reshape(
                len(cars), len(hard)
            )
            for cars in groups
        )
        cars = instance.cars
        rooms = [_rooms(o, before[:, n], cars, after[:, n]) for n, o in enumerate(hard.values())]
        # What the fixed cars overload alone still costs its weight.
        free = [at for at, room in zip(hard, rooms, strict=True) if room.min(initial=0) >= 0]
        named = tuple(each for each in stations(instance) if each.options[0].hard)
        return cls(tuple(hard.values()), has, before, after, tuple(rooms), named, frozenset(free))

    @property
    def words(self) -> str:
        return " and ".join(each.words for each in self.stations)

    @property
    def binding(self) -> list[int]:
        """The places among its options of those that can be overloaded."""
        return [at for at, o in enumerate(self.options) if len(self.rooms[at]) and o.p < o.q]

    def describe(self, instance: "Instance") -> str:
        return counted(len(self.stations), "hard option")

    def binds(self, problem: "Problem") -> bool:
        return bool(self.binding)

    def require_possible(self, instance: "Instance") -> None:
        demands = np.array([list(instance.demands(plan).values()) for plan in instance.plans])
        for at, option in enumerate(self.options):
            wanted, fitting = demands @ self.has[:, at], self._most_that_fit(at, instance.cars)
            if (surplus := wanted.max() - fitting) <= 0:
                continue
            plan, cars = instance.plans[wanted.argmax()], instance.cars
            station = next(each for each in self.stations if option in each.options)
            place = f" of plan {quoted(plan.name)}" if len(instance.plans) > 1 else ""
            is_upper = option == station.most
            kinds = np.flatnonzero(demands[wanted.argmax()] * (self.has[:, at] == is_upper))
            classes = [instance.classes[kind] for kind in kinds]
            names = listed(name for each in classes for name in each.vehicles or [each.name])
            such, room = wanted.max(), f"there is room for {fitting}"
            fix = f"Move {surplus} to another day"
            if not is_upper:
                such, room, fix = cars - such, f"it needs {cars - fitting}", f"Add {surplus} more"
            raise InputError(
                f"no sequence can keep {station.words}: it counts {such} of the {cars} cars"
                f"{place}, and {room}. {f'They are {names}. ' if names else ''}{fix}, or make the "
                "rule soft."
            )

    def _most_that_fit(self, at: int, cars: int) -> int:
        """Each car goes as early as its windows allow. `most[t]` counts them up to position t."""
        q, rooms = self.options[at].q, self.rooms[at].clip(0).tolist()
        first, most = max(1, q - len(self.previous)), [0]
        for position in range(1, cars + 1):
            most.append(most[-1] + 1)
            last = first + len(rooms) - 1 if position == cars else max(position, first)
            for end in range(max(position, first), last + 1) if rooms else ():
                most[-1] = min(most[-1], most[max(end - q, 0)] + rooms[end - first])
        return most[-1]


def _rooms(option: "Option", before: Ints, cars: int, after: Ints) -> Ints:
    """[window] p less its fixed cars with the option, for each window that counts."""
    reach = option.q - 1
    fixed = np.concatenate([[0], before[::-1][:reach][::-1], np.zeros(cars, int), after[:reach]])
    so_far = fixed.cumsum()
    return option.p - (so_far[option.q :] - so_far[: max(len(so_far) - option.q, 0)])
