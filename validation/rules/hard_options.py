"""Finds our cars that overload a hard option."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from instances.model.records import Option
from instances.model.stations import Station, stations
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.errors import listed, plural
from validation.rules import RuleCheck
from validation.windows import Windows


class HardOptions(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        options = list(instance.options)
        at = rng.integers(len(options))
        return instance.replace(options=[dict(o, hard=o.hard or o is options[at]) for o in options])

    def breaches(self, rows: Ints) -> Flags:
        hard = [each for each in self.instance.options if each.hard]
        return np.asarray(
            np.any([Windows(self.instance, o).overloading(rows) for o in hard], axis=0)
        )

    def marks(self, rows: Ints) -> Iterator[tuple[int, str]]:
        for station, option in self._hard_options():
            is_breach = Windows(self.instance, option).overloading(rows).any(axis=0)
            yield from ((place, station.words) for place in np.flatnonzero(is_breach).tolist())

    def explain(self, rows: Ints) -> Iterator[str]:
        for station, option in self._hard_options():
            is_in_blocks = option.within and option.step >= option.q
            find = _blocks_in_breach if is_in_blocks else _cars_in_breach
            for plan, where in find(Windows(self.instance, option), station, option, rows):
                yield f"{self.blame(plan, station.words)}{where}."

    def _hard_options(self) -> Iterator[tuple[Station, Option]]:
        for station in stations(self.instance):
            yield from ((station, option) for option in station.options if option.hard)


def _blocks_in_breach(
    windows: Windows, station: Station, option: Option, rows: Ints
) -> Iterator[tuple[int, str]]:
    loads = windows.loads(rows)
    for plan, at in np.argwhere(loads > option.p).tolist():
        cars, last = station.such_cars(option, loads[plan, at]), windows.ends[at]
        yield plan, f": {cars or 'none'} in positions {last + 1 - option.q} to {last}"


def _cars_in_breach(
    windows: Windows, station: Station, option: Option, rows: Ints
) -> Iterator[tuple[int, str]]:
    """Yields the cars in breach. Those less than a window apart are named together."""
    is_breach = windows.overloading(rows)
    for plan in np.flatnonzero(is_breach.any(axis=1)).tolist():
        positions = np.flatnonzero(is_breach[plan]) + 1
        for near in np.split(positions, np.flatnonzero(np.diff(positions) >= option.q) + 1):
            if option is station.least:
                such = "too few" if near[-1] + 1 - near[0] > len(near) else "none"
                yield plan, f": {such} in positions {near[0]} to {near[-1]}"
            else:
                yield plan, f" at {plural(len(near), 'position')} {listed(near.tolist())}"
