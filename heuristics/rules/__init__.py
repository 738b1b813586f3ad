"""Each rule's part in the search. `kernel/rule_calls.py` lists what its arrays may offer."""

from typing import Any, ClassVar

import numpy as np

from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.dispatch import Group, group_of
from rcsp_runtime.units import unit, unit_names


class RuleSearch:
    """`total`, `insertions` and `removals` serve the repair, in plain numpy.

    There a line is [plan, position] class numbers, and may be incomplete. They give a hard rule's
    breaches, and any other's cost with all weights.
    """

    idle: ClassVar[Any]  # arrays of the right types, for when a problem lacks the rule
    is_rare: ClassVar[bool] = False  # whether the kernel for most problems should do without it
    is_walked: ClassVar[bool] = False  # whether only the kernel for patterns and dues has it
    restores_itself: ClassVar[bool] = False  # whether `restored` always succeeds

    def __init__(self, rule: Any, problem: Problem) -> None:
        self.rule, self.problem, self.is_hard = rule, problem, rule.is_hard

    def arrays(self, line: Ints) -> Any:
        """What the kernels get: a named tuple of whole numbers, arrays and such tuples."""
        raise NotImplementedError

    def members(self, line: Ints) -> list[Any]:
        """In place of `arrays`, for a rule that has several."""
        return [self.arrays(line)]

    def traits(self, has_penalty: bool) -> list[Ints]:
        """[class] each. Swapping two cars that are equal in these, and in options, is not tried."""
        return [np.arange(len(self.problem.has))]

    def unsifted_gain(self) -> int:
        """What a move may gain in one plan beyond what `sift_deltas` shows."""
        return 2 * self.rule.dearest_car

    def restored(self, line: Ints) -> Ints:
        """The line, reordered to keep the rule as far as that takes no search."""
        return line

    def total(self, line: Ints) -> int:
        """Up to a constant, if the rule is soft."""
        raise NotImplementedError

    def insertions(self, line: Ints, cars: Ints) -> Numbers | float:
        """[car, cut] what it adds to put each of the cars, [plan, car], before each position.

        This and `removals` only guide the repair, so they may be rough.
        """
        return 0.0

    def removals(self, line: Ints) -> Numbers | float:
        """[position] what it adds to take each car out."""
        return 0.0


def searches(problem: Problem) -> list[RuleSearch]:
    """One for each of the problem's rules, one for its options within a stretch, and the joints."""
    found = [unit(__name__, rule.name)(rule, problem) for rule in problem.rules]
    if problem.in_stretch.any():
        found.append(unit(__name__, "stretches")(problem.stretched(), is_hard=False))
    if problem.has_walks:
        found.append(unit(__name__, "joints")(problem))
    return found


def rule_group(problem: Problem, line: Ints, with_rare: bool = False) -> Group:
    """A kernel holds no rule, the common ones, the rare ones too, or all. So few are compiled."""
    members = [member for each in searches(problem) for member in each.members(line)]
    every = [unit(__name__, name) for name in unit_names(__name__)] if members else []
    every = [each for each in every if problem.has_walks or not each.is_walked]
    common = [each.idle for each in every if not each.is_rare]
    if not with_rare and {type(each) for each in members} <= {type(each) for each in common}:
        return group_of(common, members)
    return group_of([each.idle for each in every], members)
