"""Each rule's part of the MILP, the same in both formulations, and its bound."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from instances.arrays.problem import Problem
from instances.model.instance import Instance
from instances.model.rules import Rule, rules_of
from instances.model.setups import Setup
from instances.model.solution import Sequences
from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.fills.effort import Effort
from rcsp_model.fills.graph import FillGraph
from rcsp_model.fills.steps import CarStep, Layout, car_by_car
from rcsp_model.setups import component_name
from rcsp_runtime.arrays import Ints
from rcsp_runtime.units import unit

COEFFICIENTS_PER_ROW = 5  # what Pyomo spends on a row or variable, in coefficients
FillGraphs = list[tuple[str, FillGraph]]  # each with the words for its part of the rule


class RuleModel:
    """A hard rule needs `add` alone. Any other also says which variables it `charges`."""

    def __init__(self, rule: Any) -> None:
        self.rule = rule

    def add(self, m: Model) -> None:
        """Add its components. It may use `m.x`, `m.x_special` and `m.cars_with_(m, j, ts, e)`."""
        raise NotImplementedError

    def charges(self, m: Model, e: str) -> Iterable[tuple[Any, int]]:
        """The variables and factors that add up to its count in plan e."""
        return ()

    def charging(self) -> list[str]:
        """The names of the constraints that keep those variables from being too low."""
        return []

    def values(self, data: Data, sequences: Sequences) -> dict[str, Callable[..., int]]:
        """By name, what its variables are under these sequences. Without it, solvers find out."""
        return {}

    def size(self, instance: Instance) -> int:
        """About how many coefficients it has for each position."""
        return len(instance.plans) * (2 * len(instance.classes) + COEFFICIENTS_PER_ROW)

    def floor(self, problem: Problem) -> Ints:
        """[plan] what its count is at least."""
        return np.zeros(len(problem.demand), np.int64)

    def fill_graphs(self, layout: Layout, effort: Effort) -> FillGraphs | None:
        """What it charges or bars as the slots are filled. Without it, orders are sampled."""
        return None


class SetupModel(RuleModel):
    """The part of a rule that exists once for each setup. An index k is one of its values."""

    def __init__(self, rule: Any) -> None:
        super().__init__(rule)
        self.setup: Setup = rule.setup
        self.number = {value: at for at, value in enumerate(self.setup.values)}

    def named(self, part: str) -> str:
        """What the model calls one of the setup's components."""
        return component_name(self.setup, part)

    def add_rows(self, m: Model, rows: Callable[..., Any], *sets: Any) -> None:
        """Add a constraint, under the setup's name for it."""
        add_constraint(m, rows, *sets, name=self.named(rows.__name__))

    def of_cars(self, m: Model) -> Any:
        """The set of the values that some class has."""
        return m.component(self.named("values"))

    def has(self, m: Model, k: str, t: int, e: str) -> Any:
        """The variable that says whether plan e's car at position t has the value k."""
        return m.component(self.named("value"))[k, t, e]

    def stepped(self, layout: Layout, state: Hashable, step: CarStep, effort: Effort) -> FillGraphs:
        """Returns `fill_graphs`, from the first state and a step by each car's value."""
        return [(self.rule.words, car_by_car(layout, self.setup.of_class, state, step, effort))]


def model_of(rule: Rule) -> RuleModel:
    """From the file of the rule's name."""
    return unit(__name__, rule.name)(rule)


def models_of(instance: Instance) -> list[RuleModel]:
    """One for each of the instance's rules."""
    return list(map(model_of, rules_of(instance)))


def charged(m: Model, e: str, rank: int = 0) -> list[tuple[Any, int]]:
    """Each variable that the rules charge in plan e, and its weight before the plan's.

    That weight is 0 unless the rule is in the rank at this place.
    """
    return [
        (variable, each.rule.weight * n * (each.rule.rank == m.data_.ranks[rank]))
        for each in m.rules_
        for variable, n in each.charges(m, e)
    ]
