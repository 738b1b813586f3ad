"""Finds the batches that are too long."""

from collections.abc import Iterator

import numpy as np

from instances.errors import quoted
from instances.instance import Instance
from rcsp_runtime.arrays import Ints
from validation.colours import batch_so_far, is_change, painted
from validation.rules import RuleCheck


class BatchLimit(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        return painted(instance, rng, batch_limit=rng.integers(2, 5))

    def breaches(self, rows: Ints) -> Ints:
        return batch_so_far(self.instance, rows) > self.rule.longest_batch

    def explain(self, rows: Ints) -> Iterator[str]:
        sizes = batch_so_far(self.instance, rows)
        is_last = np.pad(is_change(self.instance, rows)[:, 1:], ((0, 0), (0, 1)), constant_values=1)
        for plan, at in np.argwhere(is_last & (sizes > self.rule.longest_batch)).tolist():
            cars, colour = int(sizes[plan, at]), self.instance.classes[rows[plan, at]].colour
            built = f", {cars - at - 1} of them built before the day," if cars > at + 1 else ""
            yield (
                f"{self.blame(plan)}: the {cars} cars from position {max(at + 2 - cars, 1)} to "
                f"{at + 1}{built} are all {quoted(colour)}."
            )
