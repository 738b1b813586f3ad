"""Finds the batches that are too long."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.errors import quoted
from validation.rules import RuleCheck
from validation.setups import batch_so_far, drawn_setup, drawn_sizes, is_change, with_terms


class BatchLimit(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        instance, setup = drawn_setup(instance, rng)
        limit, own = rng.integers(2, 5), drawn_sizes(setup, "limit", rng)
        return with_terms(instance, setup, batch_limit=limit, batches=own)

    def breaches(self, rows: Ints) -> Flags:
        setup = self.rule.setup
        return batch_so_far(setup, rows) > setup.limit[setup.of_class][rows]

    def explain(self, rows: Ints) -> Iterator[str]:
        setup = self.rule.setup
        if setup.rule_words:  # its values are none that a user knows
            yield from super().explain(rows)
            return
        sizes = batch_so_far(setup, rows)
        is_last = np.pad(is_change(setup, rows)[:, 1:], ((0, 0), (0, 1)), constant_values=True)
        for plan, at in np.argwhere(is_last & self.breaches(rows)).tolist():
            cars, value = int(sizes[plan, at]), setup.of_class[rows[plan, at]]
            built = f", {cars - at - 1} of them built before the day," if cars > at + 1 else ""
            yield (
                f"{self.blame(plan, self.rule.words_for(value))}: the {cars} cars from position "
                f"{max(at + 2 - cars, 1)} to {at + 1}{built} are all {quoted(setup.values[value])}."
            )
