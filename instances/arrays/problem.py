"""An instance as integer arrays, which is how the search and the bounds see it.

A line is an array [plan, position] of class numbers. Plan e's line costs

    sum over options j, over the windows w that count:
        option_weight[j] * min(max(load(j, w) - p[j], 0), cap[j])

where load(j, w) is the number of cars in w that have option j. The soft rules add their costs to
that, and the objective is the sum over plans e of plan_weight[e] times the plan's cost.
"""

from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from instances.model.instance import Instance
from instances.model.outline import Outline, Walk
from instances.model.ranks import first_rank, weighed_for_search
from instances.model.records import demand_table, flag_table
from instances.model.rules import Rule, rules_of
from instances.model.rules.patterns import Patterns
from instances.model.setups import Setup, setups_of
from instances.model.solution import Sequences
from instances.model.windows import window_ends
from rcsp_runtime.arrays import Ints

MANY_KINDS = 100
_BY_OPTION = (
    "p",
    "q",
    "cap",
    "ends",
    "in_stretch",
    "option_weight",
    "has",
    "previous",
    "following",
)


class Problem(NamedTuple):
    """Holds only the `costly_options`, and the fixed neighbours that their windows reach."""

    p: Ints  # [option]
    q: Ints  # [option]
    cap: Ints  # [option] the most that one window can be charged: 1, or q - p for excess
    ends: Ints  # [3, option] start, stop and step of `window_ends`
    in_stretch: Ints  # [option] 1 if it has a `within`, and 0 if it slides over the whole line
    option_weight: Ints  # [option]
    plan_weight: Ints  # [plan]
    has: Ints  # [class, option] 0 or 1
    special: Ints  # [class] 0 or 1
    demand: Ints  # [plan, class]
    previous: Ints  # [car, option]
    following: Ints  # [car, option]
    cars: int
    longest_window: int  # of any sliding option, whether or not it is held here
    setups: tuple[Setup, ...]
    rules: tuple[Rule, ...]  # those that bind
    walks: tuple[Walk, ...]  # of all patterns, whether or not they are among the rules
    has_walks: bool  # whether the instance has patterns or dues, whose kernel is one of its own
    is_trading: bool = False  # whether a move may lose in one term to gain in a pattern or due

    @property
    def rule_weights(self) -> list[int]:
        """Of the rules that are levels of the objective."""
        return [rule.weight for rule in self.rules if not rule.is_hard]

    @property
    def has_batches(self) -> bool:
        """Whether there are soft rules, and a setup in which the cars differ."""
        return bool(self.rule_weights) and any(setup.of_class.any() for setup in self.setups)

    @property
    def kinds(self) -> int:
        """How many sets of options its cars have."""
        flags = np.column_stack([self.has, *(each.has for each in self.outline().ratios)])
        return len(np.unique(np.packbits(flags[self.demand.any(axis=0)] > 0, axis=1), axis=0))

    @property
    def has_many_kinds(self) -> bool:
        """Whether a random move rarely meets the car that fits."""
        return len(self.has) >= MANY_KINDS and self.kinds >= MANY_KINDS

    @property
    def needs_block_moves(self) -> bool:
        """Whether it has more setups than paint, or windows that depend on the position."""
        is_stretched = self.in_stretch.any() or any(rule.has_stretches for rule in self.rules)
        return bool(is_stretched) or any(not setup.is_paint for setup in self.setups)

    @property
    def is_in_slots(self) -> Ints:
        """[class] whether some plan fills a slot with it."""
        return (self.special == 1) & self.demand.any(axis=0)

    def window_ends(self, option: int) -> range:
        """Where the option's counted windows end; position 0 is our first car."""
        return range(*self.ends[:, option].tolist())

    def outline(self, rules: Iterable[Rule] | None = None) -> Outline:
        """Of these rules, or of all its own."""
        outline = Outline.blank(self.setups, len(self.has), self.cars)
        for rule in self.rules if rules is None else rules:
            rule.sketch(outline)
        return outline

    def for_kernels(self) -> "Problem":
        """Without the Python objects, which numba cannot take."""
        return self._replace(setups=(), rules=(), walks=())

    def ratios_alone(self) -> "Problem":
        """The relaxation without the rules. Classes that are then alike merge into one kind."""
        traits = np.column_stack([self.special, self.has])
        kinds, kind_of = np.unique(traits, return_inverse=True, axis=0)
        demand = [np.bincount(kind_of.ravel(), row, len(kinds)) for row in self.demand]
        return self.for_kernels()._replace(
            has=kinds[:, 1:].astype(np.int8, order="C"),
            special=kinds[:, 0].copy(),
            demand=np.array(demand, np.int64),
        )

    def with_rule(self, rule: Rule | None) -> "Problem":
        """With one more rule, if there is one, that is not the instance's own."""
        return self._replace(rules=(*self.rules, rule)) if rule else self

    def with_rules_from(self, weight: float) -> "Problem":
        """The relaxation that keeps the hard rules, and the others that weigh at least so much."""
        return self._replace(rules=tuple(r for r in self.rules if r.is_hard or r.weight >= weight))

    def sliding(self) -> "Problem":
        """With the options that slide over the whole line alone."""
        return self.with_options(np.flatnonzero(self.in_stretch == 0))

    def stretched(self) -> "Problem":
        """With the others alone."""
        return self.with_options(np.flatnonzero(self.in_stretch))

    def with_flag(self, has: Ints, weight: int) -> "Problem":
        """With one more option, of 0 in 1, that these classes have. `has` is [class]."""
        own: dict[str, Ints | int] = {
            "q": 1,
            "cap": 1,
            "option_weight": weight,
            "has": has[:, None],
        }
        own |= {"ends": np.array([[1], [self.cars + 1], [1]])}
        wider = {
            f: np.insert(getattr(self, f), [len(self.q)], own.get(f, 0), -1) for f in _BY_OPTION
        }
        return self._replace(**wider)

    def with_options(self, chosen: Ints | Sequence[int]) -> "Problem":
        """The relaxation that keeps only the chosen options."""
        places = np.array(chosen, int)
        kept = self._replace(**{f: getattr(self, f).take(places, axis=-1) for f in _BY_OPTION})
        reach = int(kept.q.max(initial=1)) - 1
        return kept._replace(
            previous=kept.previous[::-1][:reach][::-1].copy(), following=kept.following[:reach]
        )


def costly_options(instance: Instance) -> list[int]:
    """The places of the options that can cost anything: p < q, a weight, and a window to count."""
    instance = first_rank(instance)
    free = {at for rule in rules_of(instance) for at in rule.free_options}
    return [
        at
        for at, each in enumerate(instance.options)
        if each.p < each.q and each.weight and at not in free and window_ends(instance, each)
    ]


def to_problem(instance: Instance, demand: Ints | None = None) -> Problem:
    """Returns the objective's problem, without the names and all that cannot matter.

    With ranks, that is the first rank's. A `demand[plan, class]` replaces the plans.
    """
    instance = first_rank(instance)
    options = instance.options
    ends = [window_ends(instance, each) for each in options]

    def vector(values: Iterable[Any]) -> Ints:
        return np.array(list(values), np.int64)

    if demand is None:
        demand, plan_weight = demand_table(instance), vector(plan.weight for plan in instance.plans)
    else:
        plan_weight = np.ones(len(demand), np.int64)
    whole = Problem(
        p=vector(each.p for each in options),
        q=vector(each.q for each in options),
        cap=vector(each.q - each.p if instance.measure == "excess" else 1 for each in options),
        ends=ends_table(ends),
        in_stretch=vector(bool(each.within) for each in options),
        option_weight=vector(each.weight for each in options),
        plan_weight=plan_weight,
        has=flag_table([each.options for each in instance.classes], options),
        special=vector(each.special for each in instance.classes),
        demand=demand,
        previous=flag_table(instance.previous, options),
        following=flag_table(instance.following, options),
        cars=instance.cars,
        longest_window=max((o.q for o in compress(options, ends) if not o.within), default=1),
        setups=tuple(setups_of(instance)),
        rules=tuple(rule for rule in rules_of(instance) if rule.binds(demand)),
        walks=tuple(rule.walk for rule in rules_of(instance) if isinstance(rule, Patterns)),
        has_walks=bool(instance.patterns or instance.dues),
    )
    return whole.with_options(costly_options(instance))


def search_problem(instance: Instance, demand: Ints | None = None) -> Problem:
    """Returns the problem with all ranks in it, as weights. No bound on it is one to show."""
    return to_problem(weighed_for_search(instance), demand)


def ends_table(ends: Sequence[range]) -> Ints:
    """Returns `Problem.ends`, from each option's range of positions that count from 1."""
    rows = [(each.start - 1, each.stop - 1, each.step) for each in ends]
    return np.array(rows, np.int64).reshape(-1, 3).T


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
