"""Each rule's part of the MILP, the same in both formulations, and its bound."""

from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import numpy as np

from instances.instance import Instance
from instances.problem import Problem
from instances.rules import Rule, rules_of
from instances.solution import Sequences
from rcsp_model.building import Data, Model
from rcsp_model.shop import Shop
from rcsp_runtime.arrays import Ints
from rcsp_runtime.units import unit

COEFFICIENTS_PER_ROW = 5  # what Pyomo spends on a row or variable, in coefficients


class RuleModel:
    """A hard rule needs `add` alone. Any other also says which variables it `charges`."""

    charging: ClassVar[tuple[str, ...]] = ()  # the constraints that keep those from being too low

    def __init__(self, rule: Any) -> None:
        self.rule = rule

    def add(self, m: Model) -> None:
        """Add its components. It may use `m.colour[k, t, e]` and `m.cars_with_(m, j, ts, e)`."""
        raise NotImplementedError

    def charges(self, m: Model, e: str) -> Iterable[tuple[Any, int]]:
        """The variables and factors that add up to its count in plan e."""
        return ()

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        """By name, what its variables are under these sequences. Without it, solvers find out."""
        return {}

    def size(self, instance: Instance) -> int:
        """About how many coefficients it has for each position."""
        return len(instance.plans) * (2 * len(instance.classes) + COEFFICIENTS_PER_ROW)

    def floor(self, problem: Problem) -> Ints:
        """[plan] what its count is at least."""
        return np.zeros(len(problem.demand), np.int64)

    def tighten(self, shop: Shop, side: int) -> None:
        """Tell the joined bound what it bars, or what it costs on this side. Silence is safe."""


def model_of(rule: Rule) -> RuleModel:
    """From the file of the rule's name."""
    return unit(__name__, rule.name)(rule)


def models_of(instance: Instance) -> list[RuleModel]:
    """One for each of the instance's rules."""
    return list(map(model_of, rules_of(instance)))


def charged(m: Model, e: str) -> list[tuple[Any, int]]:
    """Each variable that the rules charge in plan e, and its weight before the plan's."""
    return [(v, each.rule.weight * n) for each in m.rules_ for v, n in each.charges(m, e)]
