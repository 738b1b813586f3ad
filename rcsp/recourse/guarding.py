"""Says whether a line still has the guarantee that its plant file asks for."""

from instances.fleet.mixes import mix_words
from instances.model.instance import Instance
from rcsp.report.order_words import UNCHECKED, warning
from rcsp.robust.order_costs import LayoutCosts, can_fail
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime.arrays import Ints


def lost_guarantee(instance: Instance, line: Ints, may_search: bool = False) -> str:
    """Returns a warning, unless it is proven that every order has a fill on this valid line."""
    if not (instance.wants_guarantee and can_fail(instance)):
        return ""
    layout = LayoutCosts.of(instance, line, PARAMETERS.quick_table_seconds)
    failing, is_whole = layout.known_failing()
    if len(failing):
        example = mix_words(instance.special, failing[0])
        orders = layout.exact()
        return warning(orders) if orders else f"Some orders have no fill, such as {example}."
    if is_whole:
        return ""
    return warning(layout.sampled(1, 0)) if may_search else UNCHECKED
