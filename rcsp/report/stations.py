"""Each station's worst load, which the count of violations can hide."""

from typing import NamedTuple

from instances.errors import listed
from instances.instance import Instance, Option
from instances.solution import Solution
from validation.checker import class_numbers
from validation.windows import loads


class Peak(NamedTuple):
    """The fullest window of one option, in any plan."""

    option: Option
    cars: int
    position: int  # where it ends
    plan: str

    @property
    def is_far_above(self) -> bool:
        """At least twice what the station copes with, and two cars too many."""
        return self.cars >= self.option.p + max(2, self.option.p)


def peaks(instance: Instance, solution: Solution) -> list[Peak]:
    """For each option that has a window."""
    rows = class_numbers(instance, [solution.sequences[plan.name] for plan in instance.plans])
    found = []
    for option in instance.options:
        ends, cars = loads(instance, option, rows)
        if cars.size:
            plan, window = divmod(int(cars.argmax()), len(ends))
            position = min(ends[window], instance.cars)
            found.append(Peak(option, int(cars.max()), position, instance.plans[plan].name))
    return found


def advice(instance: Instance, worst: list[Peak]) -> str:
    """What to do about the stations that are far above their ratio, if there are any."""
    if not (bunched := [peak.option.name for peak in worst if peak.is_far_above]):
        return ""
    steps = []
    if instance.measure == "windows":
        steps.append("solve with --measure excess, which charges every car too many")
    if not instance.following:
        steps.append("set 'count ends' to yes, so that the day's ends are no cheap place for them")
    fix = (
        ", and ".join(steps)
        or "give these options more weight, or move some of their cars to another day"
    )
    return f"Cars bunch up at {listed(bunched)}. To spread them, {fix}."
