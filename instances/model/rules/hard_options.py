"""Hard: no overloaded window of such an option holds one of our cars with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from instances.errors import Infeasible
from instances.model.outline import HardRatio, Outline
from instances.model.quotas import Quota
from instances.model.records import InstanceData, Option, demand_table, flag_table, naming_plan
from instances.model.rules import Rule
from instances.model.stations import Station, stations
from instances.model.windows import fixed_loads, most_that_fit, window_ends
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted, listed


@dataclass(frozen=True, eq=False)
class HardOptions(Rule):
    off = {"options": {"hard": False}}
    dearest_car = 0
    options: tuple[Option, ...]
    has: Ints  # [class, hard option]
    previous: Ints  # [car, hard option]
    following: Ints  # [car, hard option]
    ends: tuple[range, ...]  # [hard option] the last position of each window, from 1
    rooms: tuple[Ints, ...]  # [hard option][window] p, less its fixed cars with the option
    stations: tuple[Station, ...]
    free_options: frozenset[int] = frozenset()

    @classmethod
    def of(cls, instance: InstanceData) -> Self | None:
        if not (hard := {at: each for at, each in enumerate(instance.options) if each.hard}):
            return None
        options = tuple(hard.values())
        rooms = tuple(each.p - fixed_loads(instance, each) for each in options)
        # What the fixed cars overload alone still costs its weight.
        free = [at for at, room in zip(hard, rooms, strict=True) if room.min(initial=0) >= 0]
        return cls(
            options=options,
            has=flag_table([each.options for each in instance.classes], options),
            previous=flag_table(instance.previous, options),
            following=flag_table(instance.following, options),
            ends=tuple(window_ends(instance, each) for each in options),
            rooms=rooms,
            stations=tuple(each for each in stations(instance) if each.options[0].hard),
            free_options=frozenset(free),
        )

    @property
    def words(self) -> str:
        *others, last = self.listed_as
        return f"{', '.join(others)} and {last}" if others else last

    @property
    def listed_as(self) -> list[str]:
        return [each.words for each in self.stations]

    @property
    def terms(self) -> dict[str, str]:
        return {}  # each of its stations is a term already

    @property
    def is_directed(self) -> bool:
        return self.has_stretches

    @property
    def has_stretches(self) -> bool:
        return any(each.within for each in self.options)

    @property
    def binding(self) -> list[int]:
        """The places among its options of those that can be overloaded."""
        return [at for at, each in enumerate(self.options) if self.ends[at] and each.p < each.q]

    def station_of(self, option: Option) -> Station:
        """The limit that one of its options stands for."""
        return next(each for each in self.stations if option in each.options)

    def describe(self, instance: InstanceData) -> str:
        return counted(len(self.stations), "hard option")

    def binds(self, demand: Ints) -> bool:
        return bool(self.binding)

    def sketch(self, outline: Outline) -> None:
        for at in self.binding:
            option, ends = self.options[at], self.ends[at]
            from_zero = range(ends.start - 1, ends.stop - 1, ends.step)
            has, previous, is_sliding = self.has[:, at], self.previous[:, at], not option.within
            outline.ratios.append(
                HardRatio(option.p, option.q, has, previous, from_zero, is_sliding)
            )

    def quotas(self, instance: InstanceData) -> Iterator[Quota]:
        for at in self.binding:
            option, ends = self.options[at], np.array(self.ends[at])
            station = self.station_of(option)
            first, last = (ends + 1 - option.q).clip(1), ends.clip(max=instance.cars)
            has, rooms = self.has[:, at] == 1, self.rooms[at].clip(0)
            yield Quota(station.words, has, first, last, rooms, option == station.least)

    def require_possible(self, instance: InstanceData) -> None:
        demand, cars = demand_table(instance), instance.cars
        for at, option in enumerate(self.options):
            wanted, rooms = demand @ self.has[:, at], self.rooms[at].clip(0).tolist()
            fitting = most_that_fit(self.ends[at], option.q, rooms, cars)
            if (surplus := wanted.max() - fitting) <= 0:
                continue
            plan = int(wanted.argmax())
            station = self.station_of(option)
            is_upper = option == station.most
            numbers = np.flatnonzero(demand[plan] * (self.has[:, at] == is_upper))
            classes = [instance.classes[number] for number in numbers]
            names = listed(name for each in classes for name in each.vehicles or [each.name])
            such, room = wanted.max(), f"there is room for {fitting}"
            fix = f"Move {surplus} to another day"
            if not is_upper:
                such, room, fix = cars - such, f"it needs {cars - fitting}", f"Add {surplus} more"
            raise Infeasible(
                f"no sequence can keep {station.words}: it counts {such} of the {cars} cars"
                f"{naming_plan(instance, plan, 'of')}, and {room}. "
                f"{f'They are {names}. ' if names else ''}{fix}, or make the rule soft."
            )
