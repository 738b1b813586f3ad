"""How a layout holds up across its own plans, and on plans that it was not built for."""

from contextlib import suppress
from statistics import fmean

import numpy as np

from instances import limits
from instances.arrays.problem import to_numbers
from instances.fleet.mixes import NO_FILL, count_mixes, places_among, ranges_of
from instances.model.held import without_held
from instances.model.instance import Instance
from instances.model.solution import Sequences, Solution, plain_sequences
from rcsp.results import Orders, Robustness, Spread
from rcsp.robust.order_costs import LayoutCosts, has_choice, uniform_sample
from rcsp.solver.parameters import PARAMETERS
from rcsp_model.fills.effort import TooLarge
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import require_within
from validation.checker import plan_costs, require_valid

FRESH_PLANS = 50
_MOST_FILLED_CELLS = 300_000  # orders x cars


def robustness(
    instance: Instance,
    solution: Solution | Sequences,
    *,
    fresh_plans: int = FRESH_PLANS,
    seed: int = 0,
) -> Robustness:
    """Try a layout on its own plans, and on mixes that it was not built for.

    Args:
        instance: The problem.
        solution: A `Solution`, or class names by plan name.
        fresh_plans: So many are drawn uniformly within the ranges. `orders` prices them all.
        seed: Of the random numbers.

    Returns:
        `own` and `fresh`, each with `plans`, `mean`, `worst` and `share_without_violation`; and
            `worst_plan`, `slots`, `changed_slots` and `fresh_unpaintable`.

    Raises:
        InputError: If the solution is invalid, or an argument out of range.
    """
    require_within("fresh_plans", fresh_plans, 0, limits.PLANS)
    require_within("the seed", seed, 0, limits.SEED)
    return survey(without_held(instance, solution), solution, fresh_plans, seed)[0]


def survey(
    instance: Instance,
    solution: Solution | Sequences,
    fresh_plans: int = FRESH_PLANS,
    seed: int = 0,
    table_seconds: float = PARAMETERS.quick_table_seconds,
) -> tuple[Robustness, Orders | None]:
    """Returns the figures of `robustness`, and the orders behind them if there is more than one."""
    costs = plan_costs(instance, require_valid(instance, solution))
    numbers = to_numbers(instance, plain_sequences(solution))
    orders, fresh = None, list[int]()
    if has_choice(instance) and fresh_plans:
        layout = LayoutCosts.of(instance, numbers[0], table_seconds)
        if orders := layout.exact():
            sample = uniform_sample(instance, fresh_plans, seed)
            fresh = orders.costs[places_among(sample, orders.demands)].tolist()
        else:
            orders = layout.sampled(fresh_plans, seed)
            fresh = orders.costs[orders.chosen :].tolist()
    filled = [cost for cost in fresh if cost != NO_FILL]
    figures = Robustness(
        own=_spread(list(costs.values())),
        worst_plan=max(costs, key=lambda plan: costs[plan]),
        slots=instance.slots,
        changed_slots=dict(zip(costs, (numbers != numbers[0]).sum(axis=1).tolist(), strict=True)),
        fresh=_spread(filled) if filled else None,
        fresh_unpaintable=len(fresh) - len(filled),
    )
    return figures, orders


def order_lines(instance: Instance, solution: Solution) -> Ints | None:
    """[order, position] the best fill of every order that has one, if those are few."""
    if len(instance.plans) == 1 and not instance.wants_guarantee:
        return None
    if (
        not has_choice(instance)
        or count_mixes(ranges_of(instance)) * instance.cars > _MOST_FILLED_CELLS
    ):
        return None
    line = to_numbers(instance, solution.sequences)[0]
    layout = LayoutCosts.of(instance, line, PARAMETERS.quick_table_seconds)
    if (orders := layout.exact()) and len(mixes := orders.demands[orders.costs != NO_FILL]):
        with suppress(TooLarge):
            return np.array(layout.fills.best_lines(mixes))
    return None


def _spread(costs: list[int]) -> Spread:
    return Spread(len(costs), fmean(costs), max(costs), costs.count(0) / len(costs))
