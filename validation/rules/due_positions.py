"""Finds the cars that are early or late."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.errors import quoted
from validation.rules import RuleCheck


class DuePositions(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        first, *others = instance.classes
        earliest, latest = np.sort(rng.integers(1, instance.cars + 1, 2))
        due = first if first.special else dict(first, earliest=earliest, latest=latest)
        return instance.replace(classes=[due, *others])

    def breaches(self, rows: Ints) -> Flags:
        positions, cars = np.arange(1, rows.shape[1] + 1), rows.shape[1]
        earliest = np.array([each.earliest or 1 for each in self.instance.classes], np.int32)
        latest = np.array([each.latest or cars for each in self.instance.classes], np.int32)
        return (positions < earliest[rows]) | (positions > latest[rows])

    def explain(self, rows: Ints) -> Iterator[str]:
        for position in np.flatnonzero(self.breaches(rows[:1])) + 1:
            car = self.instance.classes[rows[0, position - 1]]
            rule = f"after its latest, {car.latest}"
            if position < (car.earliest or 1):
                rule = f"before its earliest, {car.earliest}"
            which = quoted(car.name) + (
                f" ({quoted(*car.vehicles)})" if len(car.vehicles) == 1 else ""
            )
            named = self.rule.named.get(car.name)
            under = f", under the rule {' and '.join(named)}" if named else ""
            yield f"A car of class {which} stands at position {position}, {rule}{under}."
