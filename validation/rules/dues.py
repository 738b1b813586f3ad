"""Counts the positions by which cars are early or late."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted, plural
from validation.rules import RuleCheck


class Dues(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        regular = [each.name for each in instance.classes if not each.special]
        spans = np.sort(rng.integers(1, instance.cars + 2, (len(regular), 2))).tolist()
        positions = {
            name: span for name, span in zip(regular, spans, strict=True) if rng.random() < 0.7
        }
        own = {"name": f"due {len(instance.dues) + 1}", "positions": positions}
        return instance.replace(dues=[*instance.dues, own | {"weight": rng.choice([1, 2, 50])}])

    def count(self, rows: Ints) -> Ints:
        return np.asarray(abs(self._lateness(rows)).sum(axis=1))

    def plain_words(self, number: int) -> str:
        return f"{plural(number, 'position')} missed in {self.rule.stated.name}"

    def remarks(self, row: Ints) -> Iterator[tuple[int, str]]:
        for position, late in enumerate(self._lateness(row).tolist(), start=1):
            if late:
                how = f"{counted(abs(late), 'position')} {'late' if late > 0 else 'early'}"
                yield position, f"{self.rule.stated.name}: this car is {how}"

    def _lateness(self, rows: Ints) -> Ints:
        """[row, position]; below 0 for a car that is early."""
        cars, stated = rows.shape[-1], self.rule.stated.positions
        first, last = np.array([stated.get(c.name, (1, cars)) for c in self.instance.classes]).T
        positions = np.arange(1, cars + 1)
        return np.asarray(positions - positions.clip(first[rows], last[rows]))
