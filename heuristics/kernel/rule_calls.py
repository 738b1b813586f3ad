"""How kernels ask the rules. A rule's arrays are a named tuple, with those methods that it needs.

Each method takes the `Cars` first. `plan` is `EVERY_PLAN` for a move of the layout, or a plan's
number for the same move in that plan alone. Costs are with all weights; breaches have none.
"""

from typing import Any, NamedTuple

from rcsp_runtime.dispatch import summed


class Rules(NamedTuple):
    """All rules are always there, so that one compiled kernel serves any mix of them."""

    active: int  # a bit for each; the others cost one test of it
    arrays: tuple[Any, ...]


cost = summed("cost")  # (cars): what a soft rule costs
cost_delta = summed("cost_delta")  # (cars, move, plan): what a move adds to that
fan_deltas = summed("fan_deltas", initial=True)  # (cars, fan, plan): if all plans were like it
breaches = summed("breaches")  # (cars): how far a hard rule is broken
breach_delta = summed("breach_delta")  # (cars, move, plan): what a move adds to that, or NEVER
apply = summed("apply")  # (cars, move, plan): follow a move in arrays of its own
greedy = summed("greedy")  # (cars, index, added): raise added[class] for a car put at the end
