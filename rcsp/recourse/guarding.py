"""Says whether a line still has the guarantee that its plant file asks for."""

from instances.fleet.mixes import mix_words
from instances.model.instance import Instance
from rcsp.report.order_words import warning
from rcsp.robust.hard_orders import can_fail
from rcsp.robust.order_costs import LayoutCosts
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime.arrays import Ints


def lost_guarantee(instance: Instance, line: Ints) -> str:
    """Returns a warning if some order has no fill on this valid line's layout, and else nothing."""
    if not (instance.wants_guarantee and can_fail(instance)):
        return ""
    layout = LayoutCosts.of(instance, line, PARAMETERS.quick_table_seconds)
    if (failing := layout.failing()) is None or not len(failing):
        return ""
    if orders := layout.exact():
        return warning(orders)
    return f"Some orders have no fill, such as {mix_words(instance.special, failing[0])}."
