"""`orders`: what every fleet order costs on one layout."""

from collections.abc import Iterable, Mapping

import numpy as np

from instances import limits
from instances.fleet.plans import require_order
from instances.model.held import without_held
from instances.model.instance import Instance
from instances.model.solution import Sequences, Solution
from rcsp.results import Orders
from rcsp.robust.layouts import layout_line
from rcsp.robust.order_costs import SAMPLES, LayoutCosts
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, located, require_within


def orders(
    instance: Instance,
    solution: Solution | Sequences,
    demands: Iterable[Mapping[str, int]] | None = None,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
) -> Orders:
    """Price every fleet order on one layout: the cost of its best fill, without a plan's weight.

    Args:
        instance: The problem.
        solution: A `Solution`, or class names by plan name. Only its layout counts, so it may have
            been made for other plans.
        demands: The orders to price, each the cars by special class. By default, all within the
            classes' ranges.
        samples: If the orders are too many, so many are drawn, beside the ranges' corners.
        seed: Of the random numbers.

    Returns:
        The orders. Iterating gives each one's demand and its cost, which is None without a fill.
            It also has `exact`, `without_fill`, `mean`, `worst` and `worst_order`, and `rows()`
            for `pandas.DataFrame`.

    Raises:
        InputError: If there are no fleets, or the layout or an order does not fit the instance.
    """
    require_within("samples", samples, 1, limits.PLANS)
    require_within("the seed", seed, 0, limits.SEED)
    instance = without_held(instance, solution)
    layout = LayoutCosts.of(instance, layout_line(instance, solution), PARAMETERS.table_seconds)
    if demands is None:
        return layout.exact() or layout.sampled(samples, seed)
    return layout.given(_mixes(instance, demands), seed)


def _mixes(instance: Instance, demands: Iterable[Mapping[str, int]]) -> Ints:
    mixes = []
    for number, demand in enumerate(demands, start=1):
        with located(f"order {number}"):
            require_order(instance, demand)
        mixes.append([demand.get(name, 0) for name in instance.special])
    if not mixes:
        raise InputError("demands: the list is empty. Give an order, or leave it out for all.")
    return np.array(mixes, np.int64)
