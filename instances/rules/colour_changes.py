"""A car whose colour differs from the one before costs paint's `weight`, or its changeover's."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from instances import limits
from instances.errors import counted
from instances.rules import Rule, Setting
from rcsp_runtime.arrays import Ints

if TYPE_CHECKING:
    from instances.instance import Instance


@dataclass(frozen=True, eq=False)
class ColourChanges(Rule):
    off = {"paint": {"weight": 0, "changeovers": lambda stated: [c for c in stated if c.forbidden]}}
    is_hard = False
    help = "What one change of colour costs, beside the options' weights."
    settings = (Setting("colour change weight", "weight", 0, limits.WEIGHT, help),)

    colours: int
    listed: dict[tuple[int, int], int]  # the changes with a weight of their own
    usual: int  # the weight of any other
    has_previous: bool

    @classmethod
    def of(cls, instance: "Instance") -> Self | None:
        if not (paint := instance.paint):
            return None
        stated = instance.changeovers().items()
        own = {at: c.weight for at, c in stated if not c.forbidden and c.weight != paint.weight}
        return cls(len(instance.palette), own, paint.weight, bool(paint.previous))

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
        return "weighted colour changes" if self.listed else "colour changes"

    @property
    def is_directed(self) -> bool:
        return self.has_previous or bool(self.listed)

    def describe(self, instance: "Instance") -> str:
        return f"{counted(len(self.listed), 'changeover')} with a weight" if self.listed else ""

    def costs(self) -> Ints:
        """[from, to]."""
        costs = self.usual * (1 - np.eye(self.colours, dtype=np.int32))
        for pair, weight in self.listed.items():
            costs[pair] = weight
        return costs
