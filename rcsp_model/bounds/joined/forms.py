"""What the joined bound knows of the rules, from their outline."""

from typing import NamedTuple, Self

import numpy as np

from instances.arrays.levels import Tier
from instances.arrays.problem import Problem
from instances.model.outline import HardRatio
from instances.model.setups import Setup
from rcsp_runtime.arrays import Ints

COST, HELD = range(2)  # the two sides of a cost: what is bounded, and what is held meanwhile


class JoinedRules(NamedTuple):
    """One graph follows one setup. Values are that setup's."""

    setup: Setup
    change: Ints  # [side, from, to] what it costs
    is_barred: Ints  # [from, to]
    minimum: Ints  # [value] cars in a batch
    limit: Ints  # [value]
    lacking: Ints  # [side] the cost of a car that a batch lacks
    first: Ints  # [class] the positions between which it may stand, from 0
    last: Ints  # [class]
    running: int  # the built cars in the first batch
    ratios: list[HardRatio]  # the sliding ones, as the graph's states do not know their position

    @classmethod
    def of(cls, problem: Problem, setup: Setup, sides: list[Tier]) -> Self:
        """The hard rules, and the soft rules of each side."""
        soft = [each.rules for each in sides] + [()] * (2 - len(sides))
        whole = problem.outline(
            [*(r for r in problem.rules if r.is_hard), *soft[COST], *soft[HELD]]
        )
        terms = whole.setups[setup.number]
        by_side = [problem.outline(rules).setups[setup.number] for rules in soft]
        return cls(
            setup=setup,
            change=np.array([each.changes() for each in by_side]),
            is_barred=terms.bans(),
            minimum=terms.minimum,
            limit=terms.limit,
            lacking=np.array([each.lacking for each in by_side], np.int64),
            first=whole.first,
            last=whole.last,
            running=terms.running,
            ratios=[each for each in whole.ratios if each.is_sliding],
        )
