"""What every bound returns."""

from dataclasses import dataclass, replace

import numpy as np

from instances.problem import Problem
from rcsp_runtime.arrays import Ints


@dataclass(frozen=True)
class Bound:
    """Each part holds for its plan taken alone, before the plan's weight. `value` can be more."""

    by_option: Ints  # [plan, option] before the option's weight too
    by_plan: Ints  # [plan]
    value: int
    proof: str
    by_tier: tuple[int, ...] = ()  # for each tier of options alone, with all weights

    def raised(self, value: int, proof: str) -> "Bound":
        """With this value, if it is higher."""
        return replace(self, value=value, proof=proof) if value > self.value else self

    def raised_by_plan(self, problem: Problem, by_plan: Ints, proof: str) -> "Bound":
        """With the better of the two in each plan."""
        by_plan = np.maximum(by_plan, self.by_plan)
        return replace(self, by_plan=by_plan).raised(int(by_plan @ problem.plan_weight), proof)
