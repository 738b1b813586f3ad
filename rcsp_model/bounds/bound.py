"""What every bound returns."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints


class Found(NamedTuple):
    """A graph's bound on a tier, with all weights. Under an allowance, only the whole is known."""

    value: int
    by_plan: Ints | None


class TierBound(NamedTuple):
    """What is proven of one tier of the objective, with all weights."""

    least: int  # of its weights
    alone: int
    with_heavier: int = 0  # of this and all heavier tiers together
    allowance: int = -1  # while the heavier tiers cost no more than this,
    conditional: int = 0  # ... this one costs at least so much


@dataclass(frozen=True)
class Bound:
    """Each part holds for its plan taken alone, before the plan's weight. `value` can be more."""

    by_option: Ints  # [plan, option] before the option's weight too
    by_plan: Ints  # [plan]
    value: int
    proof: str
    by_tier: tuple[int, ...] = ()  # for each tier of options alone, with all weights
    tiers: tuple[TierBound, ...] = ()  # of options and rules, once the joined bound has run

    def raised(self, value: int, proof: str) -> "Bound":
        """With this value, if it is higher."""
        return replace(self, value=value, proof=proof) if value > self.value else self

    def raised_by_plan(self, problem: Problem, by_plan: Ints, proof: str) -> "Bound":
        """With the better of the two in each plan."""
        by_plan = np.maximum(by_plan, self.by_plan)
        return replace(self, by_plan=by_plan).raised(int(by_plan @ problem.plan_weight), proof)
