"""Where a line pays more for a soft rule than is usual, such as for a short batch."""

from typing import NamedTuple

from instances.model.instance import Instance
from instances.model.solution import Solution
from rcsp.report.plan_names import short_plan_names
from validation.checker import class_numbers
from validation.rules import soft_checks


class Remark(NamedTuple):
    """A finding at one position, in one or more plans."""

    position: int
    text: str
    plans: list[str]

    def where(self, instance: Instance) -> str:
        """In which plans."""
        if len(self.plans) == len(instance.plans):
            return "all plans" if self.plans[1:] else ""
        return (
            f"{len(self.plans)} plans"
            if self.plans[1:]
            else short_plan_names(instance)[self.plans[0]]
        )


def remarks(instance: Instance, solution: Solution) -> list[Remark]:
    """Along the line."""
    found: dict[tuple[int, str], list[str]] = {}
    checks = soft_checks(instance)
    rows = class_numbers(instance, [solution.sequences[plan.name] for plan in instance.plans])
    for plan, row in zip(instance.plans, rows, strict=True):
        for finding in (finding for each in checks for finding in each.remarks(row)):
            found.setdefault(finding, []).append(plan.name)
    return [Remark(*finding, plans) for finding, plans in sorted(found.items())]
