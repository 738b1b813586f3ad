"""Counts the cars that batches lack."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted, plural
from validation.rules import RuleCheck
from validation.setups import batch_so_far, drawn_setup, drawn_sizes, values_before, with_terms


class ShortBatches(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        instance, setup = drawn_setup(instance, rng)
        weight, minimum = rng.choice([0, 1, 1, 3, 1000]), rng.integers(2, 5)
        own = drawn_sizes(setup, "minimum", rng)
        return with_terms(instance, setup, batch_minimum=minimum, short_weight=weight, batches=own)

    def count(self, rows: Ints) -> Ints:
        return self._lacking(rows).sum(axis=1)

    def plain_words(self, number: int) -> str:
        return self.rule.setup.named_in(f"{plural(number, 'car')} lacking in short batches")

    def remarks(self, row: Ints) -> Iterator[tuple[int, str]]:
        setup = self.rule.setup
        (lacking,), ((before,), _) = self._lacking(row[None]), values_before(setup, row[None])
        for at in np.flatnonzero(lacking).tolist():
            cars = counted(int(setup.minimum[before[at]] - lacking[at]), "car")
            yield max(at, 1), f"short batch: {setup.value_words(before[at])} ends after {cars}"

    def _lacking(self, rows: Ints) -> Ints:
        """[row, position] what the batch lacks that this car breaks off."""
        setup = self.rule.setup
        before, own = values_before(setup, rows)
        sizes = np.roll(batch_so_far(setup, rows), 1, axis=1)
        sizes[:, 0] = setup.stated.previous_run
        is_broken_off = (before != own) & (sizes > 0)
        return np.where(is_broken_off, np.maximum(setup.minimum[before] - sizes, 0), 0)
