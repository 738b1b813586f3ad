"""Each station's worst load, which the count of violations can hide."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from instances.formats.lines.line_table import LACKING, OVERLOADING, TICK
from instances.model.instance import Instance
from instances.model.records import Option
from instances.model.solution import Solution
from instances.model.stations import Station, stations
from rcsp_runtime.errors import listed
from validation.checker import class_numbers
from validation.windows import Windows


class Peak(NamedTuple):
    """The worst window of one station."""

    station: Station
    option: Option  # the one of its options that is worst off
    load: int
    first: int  # the window's positions, as far as they are the day's
    last: int
    plan: str

    @property
    def is_over(self) -> bool:
        """Whether it breaks the limit."""
        return self.load > self.option.p

    @property
    def is_far_above(self) -> bool:
        """At least twice what the station copes with, and two cars too many."""
        return self.load >= self.option.p + max(2, self.option.p)

    @property
    def cars(self) -> int:
        """The cars in the window that the station is about."""
        return self.station.such_cars(self.option, self.load)

    @property
    def words(self) -> str:
        """Such as "none in positions 41 to 48"."""
        if self.first == self.last and self.option.q > 1:
            return f"{self.cars or 'none'} in a window that holds position {self.first:,}"
        return f"{self.cars or 'none'} in positions {self.first:,} to {self.last:,}"


def peaks(instance: Instance, solution: Solution, only: str | None = None) -> list[Peak]:
    """For each station that has a window: in any plan, or `only` in the one of this name."""
    plans = [only] if only else [plan.name for plan in instance.plans]
    rows = class_numbers(instance, [solution.sequences[plan] for plan in plans])

    def worst(station: Station) -> Iterator[Peak]:
        for option in station.options:
            windows = Windows(instance, option)
            ends, cars = windows.ends, windows.loads(rows)
            if cars.size:
                # Of equal windows, one that lies wholly in the day is the easier to find.
                is_inside = (ends >= option.q) & (ends <= instance.cars)
                plan, at = divmod(int((2 * cars + is_inside).argmax()), len(ends))
                span = max(int(ends[at]) + 1 - option.q, 1), min(int(ends[at]), instance.cars)
                yield Peak(station, option, int(cars.max()), *span, plans[plan])

    found = (list(worst(station)) for station in stations(instance))
    return [max(each, key=lambda peak: peak.load - peak.option.p) for each in found if each]


def advice(instance: Instance, worst: list[Peak]) -> str:
    """What to do about the stations that are far above their ratio, if there are any."""
    if not (bunched := [peak.station.name for peak in worst if peak.is_far_above]):
        return ""
    steps = []
    if instance.measure == "windows":
        steps.append("solve with --measure excess, which charges every car too many")
    if not instance.following:
        steps.append("set 'count ends' to yes, so that the day's ends are no cheap place for them")
    fix = (
        ", and ".join(steps)
        or "give these options more weight, or move some of their cars to another day"
    )
    return f"Cars bunch up at {listed(bunched)}. To spread them, {fix}."


def ticks(instance: Instance, station: Station, row: np.ndarray) -> list[str]:
    """Such a car is marked where there are too many, and any other where there are too few."""
    is_inside = np.any([Windows(instance, o).overloading(row)[0] for o in station.options], axis=0)
    has = np.array([station.is_about(each.options) for each in instance.classes])[row[0]]
    return np.array(["", LACKING, TICK, OVERLOADING])[2 * has + is_inside].tolist()
