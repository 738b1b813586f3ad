"""What a day will have, in cars and changes, with no weights and not summed over plans."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from instances.model.instance import Instance
from instances.model.records import Plan
from rcsp.report.plan_names import mix_of, plan_words
from rcsp.report.wording import unit
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted, plural, quoted
from validation.rules import soft_checks
from validation.windows import Windows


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


def day_figures(
    instance: Instance, rows: Ints, plan: int = 0, orders: Ints | None = None
) -> DayFigures:
    """`rows` are the plans' lines. `orders` are the best lines of all fleet orders, if known."""
    lines = np.vstack([rows[plan], rows if orders is None else orders])
    figures = []
    for each in soft_checks(instance):
        counts = each.plain_count(lines)
        figures.append(_figure(each.plain_words(counts[0]), counts))
    if instance.options:
        charges = (Windows(instance, each).charges(lines).sum(axis=1) for each in instance.options)
        counts = sum(charges, np.zeros(len(lines), np.int64))
        figures.append(_figure(f"{plural(counts[0], unit(instance))} at the stations", counts))
    if not instance.slots:
        return DayFigures(figures, "", "")
    others = f"its {len(rows):,} plans" if orders is None else f"all {len(orders):,} orders"
    return DayFigures(
        figures, mix_of(instance, instance.plans[plan]), others if len(lines) > 2 else ""
    )


def _figure(name: str, counts: Ints) -> Figure:
    """The first count is that of the line in hand."""
    return Figure(name, int(counts[0]), int(counts[1:].min()), int(counts[1:].max()))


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
