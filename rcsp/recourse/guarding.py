"""Says whether a line still takes every fleet order."""

from typing import NamedTuple

from instances.fleet.mixes import mix_words
from instances.model.instance import Instance
from rcsp.report.order_words import UNCHECKED, warning
from rcsp.robust.order_costs import LayoutCosts, can_fail
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime.arrays import Ints


class Unfilled(NamedTuple):
    """The orders that a layout leaves without a fill."""

    orders: int  # at least so many
    words: str


def lost_guarantee(instance: Instance, line: Ints, may_search: bool = False) -> str:
    """Returns a warning, unless it is proven that every order has a fill on this valid line."""
    return unfilled(instance, line, may_search).words if instance.wants_guarantee else ""


def unfilled(instance: Instance, line: Ints, may_search: bool = False) -> Unfilled:
    """For a valid line. What is not known is said only where a guarantee is asked for."""
    if not (can_fail(instance) and (instance.wants_guarantee or instance.plans[1:])):
        return Unfilled(0, "")
    layout = LayoutCosts.of(instance, line, PARAMETERS.quick_table_seconds)
    failing, is_whole = layout.known_failing()
    if len(failing):
        if orders := layout.exact():
            return Unfilled(orders.without_fill, warning(orders))
        example = mix_words(instance.special, failing[0])
        return Unfilled(1, f"Some orders have no fill, such as {example}.")
    if is_whole or not instance.wants_guarantee:
        return Unfilled(0, "")
    return Unfilled(0, warning(layout.sampled(1, 0)) if may_search else UNCHECKED)
