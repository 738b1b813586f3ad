"""The fleet orders that the hard rules make hardest to fill."""

from itertools import repeat

from instances import limits
from instances.conflicts.counting import require_possible
from instances.errors import Infeasible
from instances.fleet.mixes import corners, ranges_of
from instances.fleet.plans import order_plans
from instances.model.instance import Instance
from rcsp.robust.order_costs import limited_sets
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime.arrays import Ints


def require_possible_orders(instance: Instance) -> None:
    """Refuse ranges with an order for which, by counting, no line keeps the hard rules."""
    mixes = corners(ranges_of(instance), limited_sets(instance))
    at_once = max(1, most_plans(instance) - 1)
    for first in range(0, len(mixes), at_once):
        plans = order_plans(instance, mixes[first : first + at_once], repeat(0))
        planned = instance.replace(plans=[instance.plans[0], *plans])
        try:
            require_possible(planned)
        except Infeasible as error:
            raise no_guarantee(instance, error) from None


def most_plans(instance: Instance) -> int:
    """As many as the limits allow on this line."""
    windows = instance.cars * (
        len(instance.options) + len(instance.setups) + len(instance.patterns) + 1
    )
    return min(limits.PLANS, limits.PLAN_POSITIONS // instance.cars, limits.WINDOWS // windows)


def no_guarantee(instance: Instance, cause: Infeasible) -> Infeasible:
    """The cause is about a plan that is named by its order."""
    way_out = ", or set guarantee = false under [fleet]" if instance.wants_guarantee else ""
    return Infeasible(
        f"no layout takes every order within the fleet's ranges, as {cause} You may also narrow "
        f"the ranges{way_out}."
    )


def hardest_corners(instance: Instance, given: Ints) -> Ints:
    """A few that hold the most cars of each limited set, where no `given` mix does."""
    sets = limited_sets(instance)
    mixes = corners(ranges_of(instance), sets)
    loads = mixes @ sets.T
    most = loads.max(axis=0)
    is_fullest, chosen = (
        (loads == most) & ((given @ sets.T).max(axis=0, initial=0) < most),
        list[int](),
    )
    while is_fullest.any() and len(chosen) < PARAMETERS.first_corners:
        chosen.append(best := int(is_fullest.sum(axis=1).argmax()))
        is_fullest = is_fullest & ~is_fullest[best]
    return mixes[chosen]
