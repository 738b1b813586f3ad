"""A regular car costs the due's weight for each position that it stands outside its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from instances.model.outline import Outline
from instances.model.records import Due, InstanceData, StatedTerm
from instances.model.rules import Rule
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, counted, located, quoted, suggestion


@dataclass(frozen=True, eq=False)
class Dues(Rule):
    is_hard = False
    binds_slots = False
    reads_options = False
    stated: Due
    term: StatedTerm | None
    first: Ints  # [class] from 0
    last: Ints  # [class]
    cars: int

    @classmethod
    def all_of(cls, instance: InstanceData) -> Sequence[Self]:
        terms = {each.due: each for each in instance.terms}
        return [
            cls(each, terms.get(each.name), *_spans(instance, each), instance.cars)
            for each in instance.dues
        ]

    @property
    def words(self) -> str:
        return f"positions missed in {self.stated.name}"

    @property
    def topic(self) -> str:
        return self.stated.name

    @property
    def terms(self) -> dict[str, str]:
        return {self.term.name: self.term.words} if self.term else {self.stated.name: self.words}

    @property
    def rank(self) -> int | None:
        return self.stated.rank

    @property
    def weight(self) -> int:
        return self.stated.weight

    @property
    def dearest_car(self) -> int:
        return self.weight * int(max(self.first.max(), self.cars - 1 - self.last.min()))

    def missed(self, classes: Ints, places: Ints) -> Ints:
        """By how many positions such cars miss their own at these places, from 0."""
        late = np.where(self.last[classes] < self.cars - 1, places - self.last[classes], 0)
        return np.asarray(np.maximum(self.first[classes] - places, late).clip(0))

    def describe(self, instance: InstanceData) -> str:
        due = sum(c.demand or 0 for c in instance.classes if c.name in self.stated.positions)
        return f"{counted(due, 'car')} due in {self.stated.name}"

    def binds(self, demand: Ints) -> bool:
        return self.dearest_car > 0

    def switch_off(self, fields: dict[str, Any]) -> None:
        fields["dues"] = tuple(each for each in fields["dues"] if each.name != self.stated.name)

    def sketch(self, outline: Outline) -> None:
        outline.wishes.append((self.first, self.last))


def _spans(instance: InstanceData, due: Due) -> tuple[Ints, Ints]:
    regular = [each.name for each in instance.classes if not each.special]
    if others := due.positions.keys() - regular:
        with located(f"due {quoted(due.name)}: positions"):
            name = min(others)
            raise InputError(f"{quoted(name)} is no regular class. {suggestion(name, regular)}")
    spans = [due.positions.get(each.name, (1, instance.cars)) for each in instance.classes]
    first, last = np.array(spans, np.int64).T.copy() - 1
    return first, last
