"""Each rule's part in the search. `kernel/rule_calls.py` lists what its arrays may offer."""

from typing import Any, ClassVar

import numpy as np

from heuristics.kernel.rule_calls import Rules
from instances.problem import Problem
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.units import unit, unit_names

BARRED = 2**55  # a greedy step cannot look ahead, so it may still have to take such a car


class RuleSearch:
    """`total`, `insertions` and `removals` serve the repair, in plain numpy.

    There a line is [plan, position] class numbers, and may be incomplete. They give a hard rule's
    breaches, and any other's cost with all weights.
    """

    idle: ClassVar[Any]  # arrays of the right types, for when a problem lacks the rule
    restores_itself: ClassVar[bool] = False  # whether `restored` always succeeds

    def __init__(self, rule: Any, problem: Problem) -> None:
        self.rule, self.problem = rule, problem

    def arrays(self, sequences: Ints) -> Any:
        """What the kernels get."""
        raise NotImplementedError

    def traits(self, has_penalty: bool) -> list[Ints]:
        """[class] each. Swapping two cars that are equal in these, and in options, is not tried."""
        return [np.arange(len(self.problem.has))]

    def unsifted_gain(self) -> int:
        """What a move may gain in one plan beyond what `fan_deltas` shows."""
        return 2 * self.rule.dearest_car

    def restored(self, sequences: Ints) -> Ints:
        """The sequences, reordered to keep the rule as far as that takes no search."""
        return sequences

    def total(self, line: Ints) -> int:
        """Up to a constant, if the rule is soft."""
        raise NotImplementedError

    def insertions(self, line: Ints, cars: Ints) -> Reals | float:
        """[car, cut] what it adds to put each of the cars, [plan, car], before each position.

        This and `removals` only guide the repair, so they may be rough.
        """
        return 0.0

    def removals(self, line: Ints) -> Reals | float:
        """[position] what it adds to take each car out."""
        return 0.0


def searches(problem: Problem) -> list[RuleSearch]:
    """One for each of the problem's rules."""
    return [unit(__name__, rule.name)(rule, problem) for rule in problem.rules]


def rule_arrays(problem: Problem, sequences: Ints) -> Rules:
    """The kernels of a problem without rules hold no code for any."""
    own = {each.rule.name: each.arrays(sequences) for each in searches(problem)}
    names = unit_names("instances.rules") if own else []
    active = sum(1 << at for at, name in enumerate(names) if name in own)
    return Rules(active, tuple(own.get(name, unit(__name__, name).idle) for name in names))
