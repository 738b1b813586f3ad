"""Counts a setup's changes."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import plural
from validation.rules import RuleCheck
from validation.setups import drawn_changeovers, drawn_setup, is_change, values_before, with_terms


class ChangeoverCosts(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        instance, setup = drawn_setup(instance, rng)
        own = [pair | {"weight": rng.choice([0, 1, 5])} for pair in drawn_changeovers(setup, rng)]
        changeovers = [*setup.stated.changeovers, *own[: rng.integers(4)]]
        weight = rng.choice([0, 1, 2, 1000])
        return with_terms(instance, setup, weight=weight, changeovers=changeovers)

    def count(self, rows: Ints) -> Ints:
        if not self.rule.weight:
            return is_change(self.rule.setup, rows).sum(axis=1)
        return self._costs(rows).sum(axis=1) // self.rule.weight

    def plain_count(self, rows: Ints) -> Ints:
        return is_change(self.rule.setup, rows).sum(axis=1)

    def plain_words(self, number: int) -> str:
        return f"{self.rule.setup.name} {plural(number, 'change')}"

    def remarks(self, row: Ints) -> Iterator[tuple[int, str]]:
        setup = self.rule.setup
        (costs,), ((before,), (own,)) = self._costs(row[None]), values_before(setup, row[None])
        for at in np.flatnonzero(costs > setup.stated.weight).tolist():
            one, other = setup.value_words(before[at]), setup.values[own[at]]
            yield at + 1, f"dear changeover: {one} to {other} costs {costs[at]:,}"

    def _costs(self, rows: Ints) -> Ints:
        """[row, position] of the change before each car."""
        setup = self.rule.setup
        if not setup.changeovers:
            return setup.stated.weight * is_change(setup, rows)
        costs = setup.stated.weight * (1 - np.eye(len(setup.values), dtype=np.int64))
        for pair, changeover in setup.changeovers.items():
            costs[pair] = setup.stated.weight if changeover.forbidden else changeover.weight
        return costs[values_before(setup, rows)]
