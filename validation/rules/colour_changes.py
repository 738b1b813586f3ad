"""Counts the colour changes."""

import numpy as np

from instances.instance import Instance
from rcsp_runtime.arrays import Ints
from validation.colours import is_change, painted
from validation.rules import RuleCheck


class ColourChanges(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        return painted(instance, rng, weight=rng.choice([0, 1, 2, 1000]))

    def count(self, rows: Ints) -> Ints:
        return is_change(self.instance, rows).sum(axis=1)
