"""A pattern reads the cars one by one. It costs what its walk does, or if hard, that must be 0."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from instances.model.automata import Automaton, smallest
from instances.model.outline import Outline, Walk
from instances.model.records import InstanceData, Pattern, StatedTerm
from instances.model.rules import Rule
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, counted, located, quoted, suggestion


@dataclass(frozen=True, eq=False)
class Patterns(Rule):
    is_hard = False
    reads_options = False
    number: int  # its place among the instance's patterns
    stated: Pattern
    term: StatedTerm | None
    automaton: Automaton  # minimised, and without the weight
    symbol: Ints  # [class]
    places: range  # that it reads, from 0

    @classmethod
    def all_of(cls, instance: InstanceData) -> Sequence[Self]:
        terms, found = {each.pattern: each for each in instance.terms}, list[Any]()
        for number, each in enumerate(instance.patterns):
            first, last = each.within or (1, instance.cars)
            found.append(
                (HardPatterns if each.hard else Patterns)(
                    number,
                    each,
                    terms.get(each.name),
                    _automaton(each.next, each.cost, each.end, each.start),
                    _symbols(instance, each),
                    range(instance.cars)[first - 1 : last],
                )
            )
        return found

    @property
    def words(self) -> str:
        return self.stated.name

    @property
    def terms(self) -> dict[str, str]:
        return {self.term.name: self.term.words} if self.term else {self.words: self.words}

    @property
    def rank(self) -> int | None:
        return self.stated.rank

    @property
    def weight(self) -> int:
        return 0 if self.is_hard else self.stated.weight

    @property
    def usual_cost(self) -> int:
        costs = self.automaton.cost
        return self.weight * int(costs.min(where=costs > 0, initial=max(costs.max(), 1)))

    @property
    def dearest_car(self) -> int:
        return self.weight * int(self.automaton.cost.max() + self.automaton.final.max())

    @property
    def walk(self) -> Walk:
        """The pattern in its plain form."""
        return Walk(self.automaton, self.symbol, self.places, self.weight)

    def describe(self, instance: InstanceData) -> str:
        return "" if self.number else counted(len(instance.patterns), "pattern")

    def binds(self, demand: Ints) -> bool:
        return super().binds(demand) and any(each.any() for each in self.automaton[1:])

    def switch_off(self, fields: dict[str, Any]) -> None:
        fields["patterns"] = tuple(e for e in fields["patterns"] if e.name != self.stated.name)

    def sketch(self, outline: Outline) -> None:
        outline.walks.append(self.walk)


@dataclass(frozen=True, eq=False)
class HardPatterns(Patterns):
    is_hard = True

    @property
    def words(self) -> str:
        return f"{self.term.name} ({self.term.words})" if self.term else self.stated.name


@lru_cache(maxsize=512)
def _automaton(successor: Any, cost: Any, end: Any, start: int) -> Automaton:
    """An instance is copied often, and its patterns stay the same."""
    tables = (np.array(each, np.int64) for each in (successor, cost, end or [0] * len(cost)))
    return smallest(Automaton(*tables), start)


def _symbols(instance: InstanceData, pattern: Pattern) -> Ints:
    names = [each.name for each in instance.classes]
    if unknown := pattern.symbols.keys() - names:
        with located(f"pattern {quoted(pattern.name)}: symbols"):
            raise InputError(
                f"unknown class {quoted(min(unknown))}. {suggestion(min(unknown), names)}"
            )
    return np.array([pattern.symbols.get(name, 0) for name in names], np.int64)
