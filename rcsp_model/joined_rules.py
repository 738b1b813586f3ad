"""What the rules tell the joined bound. It starts from a line on which anything goes for free."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from instances.setups import NO_LIMIT, Setup
from rcsp_runtime.arrays import Ints

COST, HELD = range(2)  # the two sides of a cost: what is bounded, and what is held meanwhile


class HardRatio(NamedTuple):
    """None of our cars may be one too many in a window."""

    p: int
    q: int
    has: Ints  # [class]
    previous: Ints  # [car]


@dataclass
class JoinedRules:
    """One graph follows one setup. Values are that setup's."""

    setup: Setup
    change: Ints  # [side, from, to] what it costs
    is_barred: Ints  # [from, to]
    minimum: Ints  # [value] cars in a batch
    limit: Ints  # [value]
    lacking: Ints  # [side] the cost of a car that a batch lacks
    first: Ints  # [class] the positions between which it may stand, from 0
    last: Ints  # [class]
    running: int = 0  # the built cars in the first batch
    ratios: list[HardRatio] = field(default_factory=list)

    @classmethod
    def none(cls, setup: Setup, cars: int) -> Self:
        """Before any rule has spoken."""
        values, classes = len(setup.values), len(setup.of_class)
        return cls(
            setup=setup,
            change=np.zeros((2, values, values), np.int64),
            is_barred=np.zeros((values, values), bool),
            minimum=np.ones(values, np.int64),
            limit=np.full(values, NO_LIMIT),
            lacking=np.zeros(2, np.int64),
            first=np.zeros(classes, np.int64),
            last=np.full(classes, cars - 1),
        )
