"""Hard: a regular class's cars stand between its `earliest` and its `latest` position."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, Self

import numpy as np

from instances import limits
from instances.errors import Infeasible
from instances.model.outline import Outline
from instances.model.quotas import Quota
from instances.model.records import InstanceData, StatedTerm
from instances.model.rules import Rule
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import InputError, counted, listed, located, quoted

_MOST_QUOTAS = 50  # of each sort
_UNNAMED = "the due positions"


@dataclass(frozen=True, eq=False)
class DuePositions(Rule):
    off = {"classes": {"earliest": None, "latest": None}}
    binds_slots = False
    reads_options = False
    dearest_car = 0

    first: Ints  # [class] from 0
    last: Ints  # [class] at most cars - 1
    stated: tuple[StatedTerm, ...]  # the planner's terms behind them
    named: dict[str, list[str]]  # by each class with due positions: the rules of those terms
    cars: int

    @classmethod
    def of(cls, instance: InstanceData) -> Self | None:
        if not (due := instance.due):
            return None
        for each in due:
            with located(f"class {quoted(each.name)}"):
                if each.special:
                    raise InputError("a special class can have no earliest or latest. Remove them.")
                if each.earliest and each.latest and each.earliest > each.latest:
                    raise InputError(
                        f"its earliest position, {each.earliest}, is after its latest, "
                        f"{each.latest}. Correct either."
                    )
        cars = instance.cars
        spans = [(c.earliest or 1, min(c.latest or cars, cars)) for c in instance.classes]
        first, last = np.array(spans, np.int64).T.copy() - 1
        named: dict[str, list[str]] = {each.name: [] for each in due}
        stated = [term for term in instance.terms if not named.keys().isdisjoint(term.classes)]
        for term in stated:
            for name in named.keys() & term.classes:
                named[name].append(term.rule or term.name)
        return cls(first, last, tuple(stated), named, cars)

    @property
    def words(self) -> str:
        return _words(rule for rules in self.named.values() for rule in rules)

    @property
    def terms(self) -> dict[str, str]:
        others = {} if all(self.named.values()) else {_UNNAMED: _UNNAMED}
        return {each.name: each.words for each in self.stated} | others

    def switch_off_terms(self, fields: dict[str, Any], names: Collection[str]) -> None:
        """A class keeps the positions that its other terms allow."""
        freed = {name for term in self.stated if term.name in names for name in term.classes}
        freed |= {name for name, rules in self.named.items() if _UNNAMED in names and not rules}
        spans = defaultdict[str, list[tuple[int, int]]](list)
        for term in (each for each in self.stated if each.name not in names):
            for name in term.classes:
                spans[name] += [term.positions] if term.positions else []
            for name, last in zip(term.classes, term.lasts, strict=False):
                spans[name].append((1, last))
        fields["classes"] = tuple(
            dict(each, **within(spans[name], self.cars))
            if (name := dict(each)["name"]) in freed
            else each
            for each in fields["classes"]
        )

    def widen_terms(self, fields: dict[str, Any], names: Collection[str], steps: int) -> None:
        """Give these terms' cars so many more positions on either side, as far as others allow."""
        own = {dict(each)["name"]: dict(each) for each in fields["classes"]}
        self.switch_off_terms(fields, names)
        widened = []
        for others in map(dict, fields["classes"]):
            first, last = own[others["name"]]["earliest"], own[others["name"]]["latest"]
            first = first and max(first - steps, others["earliest"] or 1)
            last = last and min(last + steps, others["latest"] or limits.CARS)
            widened.append(others | {"earliest": first, "latest": last})
        fields["classes"] = tuple(widened)

    def describe(self, instance: InstanceData) -> str:
        due = sum(each.demand or 0 for each in instance.due)
        return f"{counted(due, 'car')} with due positions" if due else ""

    def binds(self, demand: Ints) -> bool:
        return bool(self.first.any() or (self.last < demand[0].sum() - 1).any())

    def sketch(self, outline: Outline) -> None:
        outline.first, outline.last = self.first, self.last

    def quotas(self, instance: InstanceData) -> Iterator[Quota]:
        """One for each first or last position, about all the cars that it keeps out."""
        cars, named = instance.cars, self.named

        def words(is_theirs: Ints) -> str:
            classes = compress(instance.classes, is_theirs)
            return _words(name for each in classes for name in named.get(each.name, ()))

        for first in np.setdiff1d(self.first, [0])[:_MOST_QUOTAS].tolist():
            yield Quota.none_of(
                words(self.first == first), self.first >= first, 1, min(first, cars)
            )
        for last in np.setdiff1d(self.last, [cars - 1])[:_MOST_QUOTAS].tolist():
            yield Quota.none_of(words(self.last == last), self.last <= last, last + 2, cars)

    def require_possible(self, instance: InstanceData) -> None:
        due, cars = instance.due, instance.cars
        class_of = np.repeat(np.arange(len(due)), [each.demand or 0 for each in due])
        earliest = np.array([each.earliest or 1 for each in due], np.int64)[class_of]
        latest = np.array([min(each.latest or cars, cars) for each in due], np.int64)[class_of]
        if not (is_early := last_chances(earliest, latest) < earliest).any():
            return
        first = int(earliest[is_early].max())
        ends = np.sort(latest[earliest >= first])
        last = int(ends[np.argmax(np.arange(len(ends)) > ends - first)])
        rivals = class_of[(earliest >= first) & (latest <= last)]
        names = listed(n for at in np.unique(rivals) for n in due[at].vehicles or [due[at].name])
        if first > cars:
            cause = f"{names} may not stand before position {first}, "
            cause += f"and the line ends at {cars}"
        else:
            room = f"position {first}" if first == last else f"the positions {first} to {last}"
            cause = f"{counted(len(rivals), 'car')} compete for {room}: {names}"
        fix = "Widen their positions" if self.stated else "Widen their earliest or latest"
        raise Infeasible(f"no sequence can keep {self.words}: {cause}. {fix}.")


def _words(rules: Iterable[str]) -> str:
    names = " and ".join(dict.fromkeys(rules))
    return f"the positions of {names}" if names else _UNNAMED


def within(spans: Sequence[tuple[int, int]], cars: int) -> dict[str, int | None]:
    """The fields of a class that must stand in all these spans of positions.

    Cars that may begin only after the day's end get no last position, so that they can be held.
    """
    first = max((first for first, _ in spans), default=None)
    last = min((last for _, last in spans), default=None)
    return {"earliest": first, "latest": None if first and last and first > last >= cars else last}


def last_chances(earliest: Ints, latest: Ints) -> Ints:
    """A position for each car, as late as the others allow. No two are the same.

    If the cars cannot all be placed, some of them get a position before their `earliest`.
    """
    coming, placed = np.argsort(latest, kind="stable").tolist(), np.zeros(len(latest), np.int64)
    firsts, lasts = earliest.tolist(), latest.tolist()
    ready: list[tuple[int, int]] = []
    position = 0
    while coming or ready:
        position = position - 1 if ready else lasts[coming[-1]]
        while coming and lasts[coming[-1]] >= position:
            car = coming.pop()
            heapq.heappush(ready, (-firsts[car], -car))
        placed[-heapq.heappop(ready)[1]] = position
    return placed
