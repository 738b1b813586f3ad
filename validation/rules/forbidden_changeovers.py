"""Finds the cars that follow a value which they may not."""

from collections.abc import Iterator

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Flags, Ints
from validation.rules import RuleCheck
from validation.setups import drawn_changeovers, drawn_setup, values_before, with_terms


class ForbiddenChangeovers(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        instance, setup = drawn_setup(instance, rng)
        bans = [pair | {"forbidden": True} for pair in drawn_changeovers(setup, rng)]
        changeovers = [*setup.stated.changeovers, *bans[: rng.integers(1, 3)]]
        return with_terms(instance, setup, changeovers=changeovers)

    def breaches(self, rows: Ints) -> Flags:
        setup = self.rule.setup
        is_forbidden = np.zeros((len(setup.values), len(setup.values)), bool)
        for pair, changeover in setup.changeovers.items():
            is_forbidden[pair] = changeover.forbidden
        return is_forbidden[values_before(setup, rows)]

    def explain(self, rows: Ints) -> Iterator[str]:
        before, own = values_before(self.rule.setup, rows)
        for plan, at in np.argwhere(self.breaches(rows)).tolist():
            ban = self.rule.words_for([[before[plan, at], own[plan, at]]])
            yield f"{self.blame(plan, ban)} at position {at + 1}."
