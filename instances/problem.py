"""An instance as integer arrays, which is how the search and the bounds see it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from instances.instance import Instance, Paint
from instances.rules import Rule, rules_of
from instances.solution import Sequences
from rcsp_runtime.arrays import Ints

NO_COLOUR = -1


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
    longest_window: int  # of any option, whether or not it is held here
    colour: Ints  # [class] all 0 without paint
    previous_colour: int  # or NO_COLOUR
    rules: tuple[Rule, ...]  # those that bind. numba cannot take them, so kernels get none

    @property
    def rule_weights(self) -> list[int]:
        """Of the rules that are levels of the objective."""
        return [rule.weight for rule in self.rules if not rule.is_hard]

    @property
    def longest_batch(self) -> int:
        """As far as the rules tell."""
        return min([self.cars, *(rule.longest_batch for rule in self.rules)])

    def colour_demand(self) -> Ints:
        """[plan, colour]."""
        colours = int(self.colour.max()) + 1
        return np.array([np.bincount(self.colour, row, colours) for row in self.demand], np.int64)

    def ratios_alone(self) -> "Problem":
        """The relaxation without the rules. Classes that are then alike merge."""
        kinds, kind = np.unique(
            np.column_stack([self.special, self.has]), return_inverse=True, axis=0
        )
        demand = [np.bincount(kind.ravel(), row, len(kinds)) for row in self.demand]
        return self._replace(
            has=kinds[:, 1:].astype(np.int8, order="C"),
            special=kinds[:, 0].copy(),
            demand=np.array(demand, np.int64),
            colour=np.zeros(len(kinds), np.int64),
            previous_colour=NO_COLOUR,
            rules=(),
        )

    def with_rules_from(self, weight: float) -> "Problem":
        """The relaxation that keeps the hard rules, and the others that weigh at least so much."""
        return self._replace(rules=tuple(r for r in self.rules if r.is_hard or r.weight >= weight))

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
    free = {at for rule in rules_of(instance) for at in rule.free_options}
    fitting = (at for at, each in enumerate(instance.options) if each.p < each.q <= line)
    return [at for at in fitting if instance.options[at].weight and at not in free]


def to_problem(instance: Instance, demand: Ints | None = None) -> Problem:
    """Drop the names, and all that cannot matter. A `demand[plan, class]` replaces the plans."""
    options, cars, paint = instance.options, instance.cars, instance.paint or Paint()
    line = len(instance.previous) + cars + len(instance.following)
    colours = {name: at for at, name in enumerate(instance.palette)}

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
        cars=cars,
        longest_window=max((each.q for each in options if each.q <= line), default=1),
        colour=vector(colours.get(each.colour or "", 0) for each in instance.classes),
        previous_colour=colours.get(paint.previous or "", NO_COLOUR),
        rules=(),
    )
    if demand is not None:
        whole = whole._replace(demand=demand, plan_weight=np.ones(len(demand), np.int64))
    binding = tuple(rule for rule in rules_of(instance) if rule.binds(whole))
    return whole._replace(rules=binding).with_options(costly_options(instance))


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
