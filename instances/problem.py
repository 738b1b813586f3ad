"""An instance as integer arrays, which is how the search and the bounds see it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from instances.instance import Instance
from instances.solution import Sequences
from rcsp_runtime.arrays import Ints


class Problem(NamedTuple):
    """Holds only the `costly_options`, and the fixed neighbours that their windows reach."""

    p: Ints  # [option]
    q: Ints  # [option]
    cap: Ints  # [option] the most that one window can be charged: 1, or q - p for excess
    option_weight: Ints  # [option]
    plan_weight: Ints  # [plan]
    has: Ints  # [class, option] 0 or 1
    special: Ints  # [class] 0 or 1
    demand: Ints  # [plan, class]
    previous: Ints  # [car, option]
    following: Ints  # [car, option]
    cars: int

    def with_options(self, chosen: Ints | Sequence[int]) -> "Problem":
        """The relaxation that keeps only the chosen options."""
        places = np.array(chosen, int)
        fields = ("p", "q", "cap", "option_weight", "has", "previous", "following")
        kept = self._replace(**{f: getattr(self, f).take(places, axis=-1) for f in fields})
        reach = int(kept.q.max(initial=1)) - 1
        return kept._replace(
            previous=kept.previous[::-1][:reach][::-1].copy(), following=kept.following[:reach]
        )

    def window_ends(self, option: int) -> range:
        """Where the option's counted windows end; position 0 is our first car."""
        q = int(self.q[option])
        return range(
            max(0, q - 1 - len(self.previous)), self.cars + min(q - 1, len(self.following))
        )


def costly_options(instance: Instance) -> list[int]:
    """The places of the options that can cost anything: p < q, a weight, and a window that fits."""
    line = len(instance.previous) + instance.cars + len(instance.following)
    return [
        at for at, each in enumerate(instance.options) if each.p < each.q <= line and each.weight
    ]


def to_problem(instance: Instance) -> Problem:
    """Drop the names, and the options and fixed neighbours that cannot matter."""
    options = instance.options

    def flags(cars: Sequence[Sequence[str]]) -> Ints:
        rows = [[each.name in car for each in options] for car in map(set, cars)]
        return np.array(rows, np.int8).reshape(len(cars), len(options))

    def vector(values: Iterable[Any]) -> Ints:
        return np.array(list(values), np.int64)

    whole = Problem(
        p=vector(each.p for each in options),
        q=vector(each.q for each in options),
        cap=vector(each.q - each.p if instance.measure == "excess" else 1 for each in options),
        option_weight=vector(each.weight for each in options),
        plan_weight=vector(plan.weight for plan in instance.plans),
        has=flags([each.options for each in instance.classes]),
        special=vector(each.special for each in instance.classes),
        demand=vector(list(instance.demands(plan).values()) for plan in instance.plans),
        previous=flags(instance.previous),
        following=flags(instance.following),
        cars=instance.cars,
    )
    return whole.with_options(costly_options(instance))


def to_numbers(instance: Instance, sequences: Sequences) -> Ints:
    """Class numbers as [plan, position]."""
    number = {each.name: at for at, each in enumerate(instance.classes)}
    return np.array([[number[name] for name in sequences[plan.name]] for plan in instance.plans])


def to_names(instance: Instance, numbers: Ints) -> dict[str, list[str]]:
    """The reverse of `to_numbers`."""
    names = [each.name for each in instance.classes]
    return {
        plan.name: [names[number] for number in row]
        for plan, row in zip(instance.plans, numbers.tolist(), strict=True)
    }
