"""Finds our cars that overload a hard option."""

from collections.abc import Iterator

import numpy as np

from instances.errors import listed, plural
from instances.instance import Instance
from instances.stations import stations
from rcsp_runtime.arrays import Ints
from validation.rules import RuleCheck
from validation.windows import Windows


class HardOptions(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        options = list(instance.options)
        at = rng.integers(len(options))
        return instance.replace(options=[dict(o, hard=o.hard or o is options[at]) for o in options])

    def breaches(self, rows: Ints) -> Ints:
        hard = [each for each in self.instance.options if each.hard]
        return np.asarray(
            np.any([Windows(self.instance, o).overloading(rows) for o in hard], axis=0)
        )

    def explain(self, rows: Ints) -> Iterator[str]:
        for station in stations(self.instance):
            for option in (each for each in station.options if each.hard):
                is_breach = Windows(self.instance, option).overloading(rows)
                for plan in np.flatnonzero(is_breach.any(axis=1)).tolist():
                    positions = np.flatnonzero(is_breach[plan]) + 1
                    gaps = np.diff(positions) >= option.q
                    for near in np.split(positions, np.flatnonzero(gaps) + 1):
                        where = f" at {plural(len(near), 'position')} {listed(near.tolist())}"
                        if option is station.least:
                            such = "too few" if near[-1] + 1 - near[0] > len(near) else "none"
                            where = f": {such} in positions {near[0]} to {near[-1]}"
                        yield f"{self.blame(plan, station.words)}{where}."
