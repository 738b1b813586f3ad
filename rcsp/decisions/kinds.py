"""The cars as the hard rules see them. Classes that those cannot tell apart are one kind.

A real day has hundreds of classes and few kinds, so a solver can often decide it in that form.
"""

from collections import Counter, defaultdict

import numpy as np

from heuristics.rules import searches
from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.model.instance import Instance
from instances.model.pins import Pins
from instances.model.rules import Rule, hard_rules
from instances.model.setups import NO_LIMIT
from instances.model.solution import Sequences
from rcsp.solver.feasible import hard_rules_alone
from rcsp_runtime.arrays import Ints


def first_of_kind(instance: Instance) -> Ints:
    """[class] the first class of its kind. Each special class is a kind of its own."""
    problem = to_problem(instance)
    outline = problem.outline(hard_rules(instance))
    traits = [problem.special * (1 + np.arange(len(problem.special))), outline.first, outline.last]
    traits += _stated_traits(instance)
    for form in outline.setups:
        is_ruled = (form.limit < NO_LIMIT) | form.bans().any(axis=0) | form.bans().any(axis=1)
        traits.append(np.where(is_ruled[form.setup.of_class], form.setup.of_class, -1))
    # A rule that has no plain form says here what it tells apart.
    unsketched = (each for each in searches(problem) if each.is_hard and not _has_form(each.rule))
    traits += [trait for each in unsketched for trait in each.traits(has_penalty=True)]
    _, first, kind = np.unique(np.array(traits).T, return_index=True, return_inverse=True, axis=0)
    return np.asarray(first[kind.ravel()])


def _stated_traits(instance: Instance) -> list[Ints]:
    """Also of rules that cannot bind: those might, once one class stands for the cars of others."""
    classes, hard = instance.classes, [each.name for each in instance.options if each.hard]
    sides = [set(side) for each in instance.precedences for side in (each.first, each.then)]
    symbols = [each.symbols for each in instance.patterns if each.hard]
    return [
        *(np.array([name in car.options for car in classes]) for name in hard),
        *(np.array([car.name in side for car in classes]) for side in sides),
        *(np.array([own.get(car.name, 0) for car in classes]) for own in symbols),
    ]


def _has_form(rule: Rule) -> bool:
    return type(rule).sketch is not Rule.sketch


class Kinds:
    """`instance` has the day's hard rules alone, and a class for each kind."""

    def __init__(self, day: Instance) -> None:
        self._day = day
        firsts, self._kind = np.unique(first_of_kind(day), return_inverse=True)
        demand = np.bincount(self._kind, [each.demand or 0 for each in day.classes]).astype(int)
        bare = hard_rules_alone(day.unworded())
        options = [each for each in bare.options if each.hard]
        hard, names = {each.name for each in options}, {day.classes[at].name for at in firsts}

        def hard_among(car: tuple[str, ...]) -> list[str]:
            return [name for name in car if name in hard]

        classes = [
            dict(each, options=hard_among(each.options), vehicles=(), dropout=0)
            | ({} if each.special else {"demand": cars})
            for each, cars in zip((bare.classes[at] for at in firsts), demand, strict=True)
        ]
        self.instance = bare.replace(
            options=options,
            classes=classes,
            previous=[*map(hard_among, bare.previous)],
            following=[*map(hard_among, bare.following)],
            precedences=[
                dict(each, first=sorted(names & {*each.first}), then=sorted(names & {*each.then}))
                for each in bare.precedences
            ],
            patterns=[
                dict(each, symbols={name: at for name, at in each.symbols.items() if name in names})
                for each in bare.patterns
            ],
        )

    def pins(self, pins: Pins | None) -> Pins | None:
        """Returns the day's pins as pins of kinds."""
        return pins and Pins(pins.places, self._kind[pins.classes])

    def in_classes(self, line: Sequences, pins: Pins | None) -> dict[str, list[str]]:
        """Returns a line of kinds as one of the day's classes. Pinned places get their own."""
        kinds, classes = to_numbers(self.instance, line), self._day.classes
        rows, left = np.zeros_like(kinds), Counter(dict(enumerate(c.demand or 0 for c in classes)))
        pinned = (
            dict(zip(pins.places.tolist(), pins.classes[0].tolist(), strict=True)) if pins else {}
        )
        pinned = {place: car for place, car in pinned.items() if self._kind[car] == kinds[0, place]}
        waiting = defaultdict[int, list[int]](list)
        for car in (left - Counter(pinned.values())).elements():
            waiting[self._kind[car]].append(car)
        first = np.unique(self._kind, return_index=True)[1]
        for place, kind in enumerate(kinds[0].tolist()):
            if classes[first[kind]].special:
                rows[:, place] = first[kinds[:, place]]
            else:
                rows[:, place] = pinned[place] if place in pinned else waiting[kind].pop()
        return to_names(self._day, rows)
