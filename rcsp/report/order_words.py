"""What is said about all fleet orders: in the terminal, on the page and on the board."""

import math
from typing import Any

import numpy as np

from instances.fleet.mixes import COUNTLESS, NO_FILL, mix_words
from instances.model.solution import Solution
from rcsp.results import Orders
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted

UNCHECKED = "It is not proven that every order can be filled, as they are too many to check."
_MOST_LIMITS = 3
_LARGEST_EXACT_SUM = 2**51  # beyond it, two sums may give the same mean in floats


def order_sentences(orders: Orders) -> list[str]:
    """Whether they can be filled, and what they cost."""
    return [each for each in (warning(orders) or _all_filled(orders), costs(orders)) if each]


def without_warning(orders: Orders) -> str:
    """Returns the sentences on all orders, where the `warning` has been given before."""
    return costs(orders) if warning(orders) else " ".join(order_sentences(orders))


def aim(solution: Solution) -> str:
    """The bound on what a robust solve has just minimised. Empty for any other."""
    if "lower_bound" not in (figures := solution.run.get("every_order") or {}):
        return ""
    bound, name = figures["lower_bound"], solution.run["robust"]
    none, what = "No layout that takes every order", "mean" if name == "mean" else "worst case"
    if _meets_its_bound(figures, name):
        return f"{none} has a lower {what}: that is proven."
    shown = f"{math.floor(bound * 10) / 10:,.1f}" if name == "mean" else f"{bound:,}"
    return f"{none} has a {what} below {shown}."


def _meets_its_bound(figures: dict[str, Any], name: str) -> bool:
    """A mean and its bound are whole sums over one count, and compare as those do while small."""
    if not figures["exact"] or figures["without_fill"]:
        return False
    is_comparable = name != "mean" or figures["mean"] * figures["orders"] < _LARGEST_EXACT_SUM
    return is_comparable and figures["lower_bound"] >= figures[name]


def costs(orders: Orders) -> str:
    """Returns a sentence on what the orders cost, or nothing if none has a fill."""
    if orders.worst_order is None:
        return ""
    worst = mix_words(orders.classes, orders.worst_order.values())
    figures = f"{orders.mean:,.1f}, worst {orders.worst:,}, for {worst}."
    if orders.exact:
        return f"With a fill: mean {figures}" if orders.without_fill else f"Mean {figures}"
    return (
        f"They are too many to price exactly. In a sample of {len(orders):,} that includes the "
        f"ranges' corners, each filled by a short search: mean {figures}"
    )


def warning(orders: Orders) -> str:
    """Which orders have no fill and why, if there are any; or that this is not known."""
    if not orders.without_fill:
        is_open = orders.guaranteed is None and orders.chosen  # a sample, and no given orders
        return f"{UNCHECKED} A search found none that fails." if is_open else ""
    rules = " together with ".join(orders.rules) or "the hard rules"
    if not orders.exact:
        example = mix_words(orders.classes, orders.demands[orders.costs.argmin()])
        found = (
            f"For {orders.without_fill:,} of {counted(len(orders), 'sampled order')}, such as "
            f"{example}, no fill was found that keeps {rules}."
        )
        if orders.guaranteed is False:
            return f"This layout does not take every order: that is proven. {found}"
        if orders.guaranteed:
            return f"Every order can be filled, but the search fell short. {found}"
        return f"{UNCHECKED} {found}" if orders.chosen else found
    verb = "has" if orders.without_fill == 1 else "have"
    return (
        f"{orders.without_fill:,} of the {counted(len(orders), 'order')} {verb} no fill that keeps "
        f"{rules}: {_limits(orders)}."
    )


def limits_against(orders: Orders, mix: Ints) -> str:
    """Such as "at most 37 Postal", if one limit on a class accounts for a mix without a fill.

    The orders must be all those within the ranges. Of a mix beyond them, they say nothing.
    """
    is_within = (orders.demands == mix).all(axis=1).any()
    return ", and ".join(_class_limits(orders, mix[None])[0]) if is_within else ""


def _limits(orders: Orders) -> str:
    if orders.worst is None:
        return "this layout takes none of them"
    found, others = list[str](), orders.demands[orders.costs == NO_FILL]
    if orders.guaranteed is not None:  # then these are all the orders, not some that were given
        found, others = _class_limits(orders, others)
    if len(others):
        example = mix_words(orders.classes, others[0])
        if not found:
            return f"this layout cannot take {example}, for one"
        found.append(f"not {example}, for one")
    return f"this layout takes {', and '.join(found)}"


def _class_limits(orders: Orders, failing: Ints) -> tuple[list[str], Ints]:
    """The limits on single classes that account for most of these mixes, and the other mixes."""
    fillable, found = orders.demands[orders.costs != NO_FILL], list[str]()
    if not len(fillable):
        return found, failing
    most, least = fillable.max(axis=0), fillable.min(axis=0)
    while len(found) < _MOST_LIMITS:
        is_beyond = np.hstack([failing > most, failing < least])
        if not is_beyond.any():
            break
        best = int(is_beyond.sum(axis=0).argmax())
        is_least, at = divmod(best, len(most))
        limit = f"at least {least[at]:,}" if is_least else f"at most {most[at]:,}"
        found.append(f"{limit} {orders.classes[at]}")
        failing = failing[~is_beyond[:, best]]
    return found, failing


def _all_filled(orders: Orders) -> str:
    count = f"over {COUNTLESS:,}" if orders.possible >= COUNTLESS else f"{orders.possible:,}"
    if orders.guaranteed:
        return (
            f"All {count} orders can be filled." if orders.possible > 1 else "There is one order."
        )
    return "Each of these orders can be filled." if orders.exact else f"There are {count} orders."
