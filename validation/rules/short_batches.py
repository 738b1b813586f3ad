"""Counts the cars that batches lack."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from instances.errors import counted
from instances.instance import Instance
from rcsp_runtime.arrays import Ints
from validation.colours import batch_so_far, colours_before, is_change, painted
from validation.rules import RuleCheck


class ShortBatches(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        weight = rng.choice([0, 1, 1, 3, 1000])
        return painted(instance, rng, batch_minimum=rng.integers(2, 5), short_weight=weight)

    def count(self, rows: Ints) -> Ints:
        return self._lacking(rows).sum(axis=1)

    def remarks(self, row: Ints) -> Iterator[tuple[int, str]]:
        paint: Any = self.instance.paint
        (lacking,), (before,) = (
            self._lacking(row[None]),
            colours_before(self.instance, row[None])[0],
        )
        for at in np.flatnonzero(lacking).tolist():
            cars = counted(paint.batch_minimum - int(lacking[at]), "car")
            yield max(at, 1), f"short batch: {self.instance.palette[before[at]]} ends after {cars}"

    def _lacking(self, rows: Ints) -> Ints:
        """[row, position] what the batch lacks that this car breaks off."""
        paint: Any = self.instance.paint
        before = np.roll(batch_so_far(self.instance, rows), 1, axis=1)
        before[:, 0] = paint.previous_run or paint.batch_minimum
        return is_change(self.instance, rows) * np.maximum(paint.batch_minimum - before, 0)
