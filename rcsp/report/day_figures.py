"""What a day will have, in cars and changes, with no weights and not summed over plans.

The terminal, the board, the page and the workbook all take their figures from here.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from instances.fleet.mixes import count_mixes, ranges_of
from instances.model.instance import Instance
from instances.model.ranks import is_ranked, ranks_of
from instances.model.records import ACTUAL, Plan
from instances.model.stations import by_station
from instances.model.terms import terms_of
from rcsp.report.plan_names import mix_of, plan_words
from rcsp.report.wording import unit
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted, plural, quoted
from validation.rules import soft_checks
from validation.windows import Windows

_MOST_PARTS = 6


class Figure(NamedTuple):
    """One count in the line in hand, and its range over other lines on the same layout."""

    name: str
    value: int
    least: int
    most: int

    @property
    def span(self) -> str:
        """Such as "31 to 36"."""
        return f"{self.least:,} to {self.most:,}" if self.least < self.most else f"{self.most:,}"


class DayFigures(NamedTuple):
    """`order` names the one in hand, and `others` what the ranges cover. Either may be empty."""

    figures: list[Figure]
    order: str
    others: str
    stations: dict[str, int]  # each one's violations in the plan in hand
    by_plan: dict[str, dict[str, int]]  # ... and in each plan


def day_figures(
    instance: Instance, rows: Ints, plan: int = 0, orders: Ints | None = None
) -> DayFigures:
    """`rows` are the plans' lines. `orders` are the best lines of all fleet orders, if known."""
    lines = rows if orders is None else np.vstack([rows, orders])
    ranged = slice(0 if orders is None else len(rows), None)
    figures = []
    for each in soft_checks(instance):
        counts = each.plain_count(lines)
        figures.append(_figure(each.plain_words(counts[plan]), counts[plan], counts[ranged]))
    charges = {o.name: Windows(instance, o).charges(lines).sum(axis=1) for o in instance.options}
    if charges:
        counts = np.sum([*charges.values()], axis=0)
        name = f"{plural(counts[plan], unit(instance))} at the stations"
        figures.append(_figure(name, counts[plan], counts[ranged]))
    by_option = {
        each.name: {name: int(own[at]) for name, own in charges.items()}
        for at, each in enumerate(instance.plans)
    }
    by_plan, shown = by_station(instance, by_option), instance.plans[plan]
    order = mix_of(instance, shown) if instance.slots else ""
    others = _others(instance, orders) if instance.slots and len(lines[ranged]) > 1 else ""
    return DayFigures(figures, order, others, by_plan[shown.name], by_plan)


def _others(instance: Instance, orders: Ints | None) -> str:
    if orders is None:
        return f"its {len(instance.plans):,} plans"
    if len(orders) < (possible := count_mixes(ranges_of(instance))):
        return f"the {len(orders):,} of {possible:,} orders that have a fill"
    return f"all {len(orders):,} orders"


def _figure(name: str, value: int, others: Ints) -> Figure:
    return Figure(name, int(value), int(others.min()), int(others.max()))


def objective_words(instance: Instance) -> str:
    """Returns a sentence on what the objective sums."""
    first = ranks_of(instance)[0]
    terms = [each for each in terms_of(instance) if each.rank == first and not each.is_hard]
    parts = (
        [f"the stations' {unit(instance)}s"] if any(t.options and t.weight for t in terms) else []
    )
    parts += dict.fromkeys(each.name for each in terms if each.rules and each.weight)
    if not parts:
        return "The objective counts nothing, as no soft rule has a weight."
    if parts[_MOST_PARTS:]:
        parts[_MOST_PARTS - 1 :] = [f"{len(parts) - _MOST_PARTS + 1} more terms"]
    listing = ", ".join(parts[:-1]) + " and " * (len(parts) > 1) + parts[-1]
    plans = f", over all {len(instance.plans):,} plans" if instance.plans[1:] else ""
    rank = " is the first rank's cost. It" if is_ranked(instance) else ""
    return f"The objective{rank} sums {listing}, times their weights{plans}."


def order_label(instance: Instance) -> str:
    """Returns what the fleet order of a plan is called."""
    return "real order" if instance.plans[0].name == ACTUAL else "planned order"


def merged_problems(instance: Instance, problems: Sequence[str]) -> list[str]:
    """The checker's sentences, with one for a breach that several plans have."""
    starts = {f"Plan {quoted(plan.name)} ": plan for plan in instance.plans}
    plans_with = defaultdict[str, list[Plan]](list)
    for problem in problems:
        start = problem[: problem.find(" breaks ") + 1]
        plans_with[problem.removeprefix(start) if start in starts else problem] += (
            [starts[start]] if start in starts else []
        )

    def worded(rest: str, plans: list[Plan]) -> str:
        if not plans:
            return rest
        if len(plans) == len(instance.plans):
            return f"The line {rest}"
        if len(plans) > 1:
            return f"In {counted(len(plans), 'plan')} of {len(instance.plans):,}, the line {rest}"
        return f"For {plan_words(instance, plans[0])}, the line {rest}"

    return [worded(*each) for each in plans_with.items()]
