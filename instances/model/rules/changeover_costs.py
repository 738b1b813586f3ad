"""A car whose value differs from the one before costs the setup's weight, or its changeover's."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from instances import limits
from instances.model.outline import Outline
from instances.model.records import InstanceData
from instances.model.rules import Setting, SetupRule
from instances.model.setups import NO_VALUE, Setup
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted


@dataclass(frozen=True, eq=False)
class ChangeoverCosts(SetupRule):
    off = {"weight": 0, "changeovers": lambda stated: [c for c in stated if c.forbidden]}
    is_hard = False
    help = "What one change of colour costs, beside the options' weights."
    settings = (Setting("colour change weight", "weight", 0, limits.WEIGHT, help),)
    listed: dict[tuple[int, int], int]  # the changes with a weight of their own
    usual: int  # the weight of any other

    @classmethod
    def of_setup(cls, setup: Setup) -> Self | None:
        if setup.rule_words:
            return None
        usual, stated = setup.stated.weight, setup.changeovers.items()
        own = {pair: c.weight for pair, c in stated if not c.forbidden and c.weight != usual}
        return cls(setup, own, usual)

    @cached_property
    def weight(self) -> int:
        return math.gcd(self.usual, *self.listed.values())

    @property
    def usual_cost(self) -> int:
        return self.usual or self.dearest_car

    @property
    def dearest_car(self) -> int:
        return max([self.usual, *self.listed.values()])

    @property
    def words(self) -> str:
        changes = f"{self.setup.name} changes"
        return f"weighted {changes}" if self.listed else changes

    @property
    def is_directed(self) -> bool:
        return self.setup.previous != NO_VALUE or bool(self.listed)

    def sketch(self, outline: Outline) -> None:
        terms = outline.setups[self.setup.number]
        terms.usual, terms.listed = self.usual, self.listed

    def describe(self, instance: InstanceData) -> str:
        if not self.listed:
            return ""
        return f"{self.setup.named_in(counted(len(self.listed), 'changeover'))} with a weight"

    def costs(self) -> Ints:
        """[from, to]."""
        costs = self.usual * (1 - np.eye(len(self.setup.values), dtype=np.int64))
        for pair, weight in self.listed.items():
            costs[pair] = weight
        return costs
