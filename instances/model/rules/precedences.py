"""Hard: every car of some regular classes stands before every car of some others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any, Self

import numpy as np

from instances.errors import Infeasible
from instances.model.outline import Order, Outline
from instances.model.quotas import Quota
from instances.model.records import InstanceData, Precedence
from instances.model.rules import Rule
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, counted, located, quoted, suggestion


@dataclass(frozen=True, eq=False)
class Precedences(Rule):
    binds_slots = False
    reads_options = False
    dearest_car = 0
    number: int  # its place among the instance's precedences
    title: str
    term: str  # the name of its term
    is_first: Ints  # [class]; false for one without cars
    is_then: Ints  # [class]

    @classmethod
    def all_of(cls, instance: InstanceData) -> Sequence[Self]:
        terms = {each.precedence: each.name for each in instance.terms}
        return [
            cls(number, each.name, terms.get(each.name, each.name), *_sides(instance, each))
            for number, each in enumerate(instance.precedences)
        ]

    @property
    def words(self) -> str:
        return f"the order of {self.title}"

    @property
    def terms(self) -> dict[str, str]:
        return {self.term: self.words}

    def describe(self, instance: InstanceData) -> str:
        return "" if self.number else counted(len(instance.precedences), "precedence")

    def binds(self, demand: Ints) -> bool:
        return bool(self.is_first.any() and self.is_then.any())

    def switch_off(self, fields: dict[str, Any]) -> None:
        fields["precedences"] = tuple(e for e in fields["precedences"] if e.name != self.title)

    def sketch(self, outline: Outline) -> None:
        outline.orders.append(Order(self.is_first, self.is_then))

    def quotas(self, instance: InstanceData) -> Iterator[Quota]:
        """Each side leaves the other the positions that it needs at its end of the line."""
        demand, cars = np.array([each.demand or 0 for each in instance.classes]), instance.cars
        if self.binds(demand):
            yield Quota.none_of(self.words, self.is_then, 1, demand @ self.is_first)
            yield Quota.none_of(self.words, self.is_first, cars + 1 - demand @ self.is_then, cars)

    def require_possible(self, instance: InstanceData) -> None:
        """The first of them speaks for all: no car may have to stand before itself."""
        if self.number:
            return
        rules = self.all_of(instance)
        is_first = np.array([each.is_first for each in rules])
        is_then = np.array([each.is_then for each in rules])
        leads_to = is_then.astype(float) @ is_first.T > 0  # [rule, rule] by a class in common
        try:
            TopologicalSorter(dict(enumerate(map(np.flatnonzero, leads_to.T)))).prepare()
        except CycleError as error:
            words = " together with ".join(rules[at].words for at in error.args[1][1:])
            raise Infeasible(
                f"no sequence can keep {words}: they go round, so that some cars would have to "
                "stand before themselves. Remove one, or exempt those cars."
            ) from None

    def require_possible_with(self, quotas: Sequence[Quota], cars: int) -> None:
        """Another rule may keep a first car late, and one of the others early."""
        late = [(q.free_from(), q.words) for q in quotas if (q.has & self.is_first).any()]
        early = [(q.free_until(cars), q.words) for q in quotas if (q.has & self.is_then).any()]
        (first, one), (last, other) = (
            max(late, default=(1, "")),
            min(early, default=(cars, "")),
        )
        if late and early and first >= last:
            rules = " together with ".join(dict.fromkeys([self.words, one, other]))
            raise Infeasible(
                f"no sequence can keep {rules}: a car that must come first cannot stand before "
                f"position {first}, and one that must follow it cannot stand after position "
                f"{last}. Relax one of them."
            )


def _sides(instance: InstanceData, precedence: Precedence) -> list[Ints]:
    regular = {each.name: each for each in instance.classes if not each.special}
    with located(f"precedence {quoted(precedence.name)}"):
        for name in (*precedence.first, *precedence.then):
            if name not in regular:
                raise InputError(f"{quoted(name)} is no regular class. {suggestion(name, regular)}")
    sides = set(precedence.first), set(precedence.then)
    return [
        np.array([c.name in side and bool(c.demand) for c in instance.classes]) for side in sides
    ]
