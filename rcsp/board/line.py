"""One state of the board: the cars in their order, and which of them must stay."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from instances.model.instance import Instance
from instances.model.rules import hard_rules, without
from instances.model.solution import Fixed, Solution
from instances.model.vehicles import vehicles_in_order
from instances.plant.holds import early_places, firsts_of
from rcsp._proofs import with_proven_bounds
from rcsp.recourse.guarding import Unfilled, unfilled
from rcsp.report.day_figures import merged_problems
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.errors import InputError, listed
from rcsp_runtime.files import digest
from validation.checker import Check, check, class_numbers


class Edit(NamedTuple):
    """How a line came from the one before it. The places are where that shows, before and after."""

    words: str = ""  # such as "pinned 0412"
    start: int | None = None
    end: int | None = None


@dataclass(frozen=True, eq=False)
class Line:
    """A car keeps its number wherever it goes. Places count from 0."""

    instance: Instance  # with the real order as its only plan, once that has come
    solution: Solution
    cars: tuple[int, ...]  # by place
    pins: frozenset[int] = frozenset()  # cars that keep their places
    frozen: int = 0  # ... as do the first so many
    edit: Edit = field(default_factory=Edit)

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> "Line":
        """The cars are numbered as they stand."""
        solution, cars = with_proven_bounds(instance, solution), range(instance.cars)
        fixed, run = solution.fixed or Fixed(frozen=0, pins=[]), solution.run.copy()
        run.pop("fixed", None)
        vehicles = vehicles_in_order(instance, solution)
        named = replace(solution, objective=None, vehicles=vehicles, run=run)
        pins = frozenset(at - 1 for at in fixed["pins"]).intersection(cars)
        return cls(instance, named, tuple(cars), pins, min(max(fixed["frozen"], 0), len(cars)))

    @property
    def fixed(self) -> Fixed:
        """The freeze and the pins, as they are saved."""
        return Fixed(frozen=self.frozen, pins=sorted(self.place_of(car) + 1 for car in self.pins))

    def to_save(self) -> Solution:
        """Returns the solution with its freeze and its pins, if it keeps the hard rules."""
        if self.problems:
            raise InputError(f"this line cannot be saved or printed. {self.problems[0]}")
        if not self.is_fixed.any():
            return self.solution
        return replace(self.solution, run=self.solution.run | {"fixed": self.fixed})

    @property
    def held_until(self) -> dict[str, str]:
        """By vehicle: the time or the position before which it may not stand."""
        return self.solution.run.get("held_until", {})

    @cached_property
    def firsts(self) -> dict[str, int]:
        """The same, as positions."""
        return firsts_of(self.instance, self.solution)

    @cached_property
    def early(self) -> list[int]:
        """The places of the cars that stand before their hold ends."""
        return early_places(self.solution.vehicles, self.firsts)

    @cached_property
    def problems(self) -> list[str]:
        """A sentence for each breach of a hard rule or of a hold."""
        found = merged_problems(self.instance, self.verdict.problems)
        if self.early:
            cars = listed(map(self.name_at, self.early))
            found.append(f"The line has {cars} before the end of a hold.")
        return found

    @cached_property
    def verdict(self) -> Check:
        """The checker's."""
        return check(self.instance, self.solution.sequences)

    @cached_property
    def order_fingerprint(self) -> str:
        """Of its cars in their order. A vehicle goes by its identifier, as its class may change."""
        vehicles = self.solution.vehicles or [""] * len(self.cars)
        plans = (self.solution.sequences[plan.name] for plan in self.instance.plans)
        return digest([[v or car for v, car in zip(vehicles, cars, strict=True)] for cars in plans])

    @cached_property
    def fingerprint(self) -> str:
        """Of all that is saved."""
        if not (self.is_fixed.any() or self.held_until):
            return self.order_fingerprint
        return digest([self.order_fingerprint, self.fixed, sorted(self.held_until.items())])

    @cached_property
    def unfilled(self) -> Unfilled:
        """Which fleet orders a valid line leaves without a fill."""
        return unfilled(self.instance, self.rows[0]) if self.verdict.valid else Unfilled(0, "")

    @cached_property
    def counts(self) -> Check:
        """The checker's counts, even where a hard rule is broken."""
        if self.verdict.valid:
            return self.verdict
        return check(without(self.instance, hard_rules(self.instance)), self.solution.sequences)

    @cached_property
    def rows(self) -> Ints:
        """[plan, place] class numbers."""
        sequences = self.solution.sequences
        return class_numbers(self.instance, [sequences[plan.name] for plan in self.instance.plans])

    @cached_property
    def is_slot(self) -> Flags:
        """[place] whether the plans may fill it in different ways."""
        is_special = np.array([each.special for each in self.instance.classes])[self.rows[0]]
        return is_special & (len(self.instance.plans) > 1)

    @cached_property
    def is_fixed(self) -> Flags:
        """[place] whether its car is pinned or frozen."""
        return np.isin(self.cars, list(self.pins)) | (np.arange(len(self.cars)) < self.frozen)

    def place_of(self, car: int) -> int:
        """Where it stands."""
        if car not in self.cars:
            raise InputError("this car is no longer in the line.")
        return self.cars.index(car)

    def name_at(self, place: int) -> str:
        """The vehicle, or else the class."""
        vehicle = self.solution.vehicles[place] if self.solution.vehicles else ""
        class_name = self.instance.classes[self.rows[0, place]].name
        return vehicle or ("slot" if self.is_slot[place] else class_name)

    def numbered_like(self, earlier: "Line") -> "Line":
        """With the numbers that its cars had in another line, so that a chosen car stays chosen."""

        def names(line: Line) -> list[str]:
            special = set(line.instance.special)
            classes = line.solution.sequences[line.instance.plans[0].name]
            return ["" if car in special else line.name_at(at) for at, car in enumerate(classes)]

        numbers = defaultdict[str, deque[int]](deque)
        for name, car in zip(names(earlier), earlier.cars, strict=True):
            numbers[name].append(car)
        unused = count(max(earlier.cars) + 1)
        cars = tuple(numbers[n].popleft() if numbers[n] else next(unused) for n in names(self))
        pins = frozenset(cars[self.place_of(car)] for car in self.pins)
        return replace(self, cars=cars, pins=pins)

    def fixed_like(self, earlier: "Line") -> "Line":
        """With another line's freeze, and with its pins on the cars that both have."""
        line = self.numbered_like(earlier)
        pins = earlier.pins.intersection(line.cars)
        return replace(line, pins=pins, frozen=min(earlier.frozen, len(line.cars)))

    def with_record(self, **record: Any) -> "Line":
        """With these keys of its run changed. An empty one goes."""
        run: Any = {k: v for k, v in (self.solution.run | record).items() if v or k not in record}
        return replace(self, solution=replace(self.solution, run=run))

    def order_after_move(self, start: int, end: int) -> Ints:
        """[place] where its car stood before. The others close up round the cars that are held."""
        if not 0 <= end < len(self.cars):
            raise InputError(f"the positions run from 1 to {len(self.cars):,}.")
        for place in (start, end):
            if self.is_fixed[place]:
                why = "frozen" if place < self.frozen else "pinned"
                raise InputError(f"position {place + 1:,} is {why}. Free it first.")
        order = np.arange(len(self.cars))
        free = order[~self.is_fixed & (min(start, end) <= order) & (order <= max(start, end))]
        order[free] = np.roll(free, 1 if end < start else -1)
        return order

    def reordered(
        self, order: Sequence[int], sequences: dict[str, list[str]] | None = None
    ) -> "Line":
        """With the cars from these places, and perhaps with other fills."""

        def taken(cars: Sequence[Any]) -> list[Any]:
            return [cars[place] for place in order]

        old = self.solution
        bounds = Solution({}) if old.is_fill else old  # that of a fill holds for its layout alone
        solution = replace(
            bounds,
            sequences=sequences or {plan: taken(cars) for plan, cars in old.sequences.items()},
            vehicles=old.vehicles and taken(old.vehicles),
            fitness=None,
            run=old.passing_on({"method": "board"}),
        )
        return replace(self, solution=solution, cars=tuple(taken(self.cars)))
