"""What is known about a solution beyond its own violations."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from instances.fleet.mixes import NO_FILL
from instances.model.solution import ConditionalBound, Solution
from instances.model.stations import Station
from rcsp_runtime.arrays import Ints, Reals

_MOST_LOSSES = 10


@dataclass(frozen=True)
class Spread:
    """Violations per plan, under the options' weights but not the plans'."""

    plans: int
    mean: float
    worst: int
    share_without_violation: float


@dataclass(frozen=True)
class Robustness:
    """`fresh` is None where the slots can be filled in only one mix."""

    own: Spread
    worst_plan: str
    slots: int
    changed_slots: dict[str, int]  # by plan: the slots that differ from the reference plan's
    fresh: Spread | None
    fresh_unpaintable: int = 0  # fresh plans for which no fill was found that keeps the hard rules


@dataclass(frozen=True, eq=False)
class Orders:
    """Fleet orders, and what each one's best fill costs on one layout.

    Iterating gives each order's demand by class, and its cost or None. Unless the costs are
    `exact`, they come from a short search, and so may be too high.
    """

    classes: tuple[str, ...]  # the special ones
    demands: Ints  # [order, class]
    costs: Ints  # [order]; -1 for an order without a fill
    exact: bool
    possible: int  # the orders within the ranges, whether or not they are held here
    chosen: int  # so many at the front of a sample were not drawn at random, and are in no mean
    guaranteed: bool | None  # whether all possible orders have a fill, if that is known
    rules: tuple[str, ...]  # hard rules that leave orders without one

    def __len__(self) -> int:
        return len(self.costs)

    def __iter__(self) -> Iterator[tuple[dict[str, int], int | None]]:
        for demand, cost in zip(self.demands, self.costs.tolist(), strict=True):
            yield self._named(demand), None if cost == NO_FILL else cost

    @property
    def without_fill(self) -> int:
        """How many have no fill that keeps the hard rules."""
        return int(np.count_nonzero(self.costs == NO_FILL))

    @property
    def mean(self) -> float | None:
        """Over those that have a fill, as are the next two. They are None if none has."""
        drawn = self.costs[self.chosen :]
        costs = (drawn if drawn.max() != NO_FILL else self.costs).astype(float)
        return None if self.worst is None else float(costs[costs != NO_FILL].mean())

    @property
    def worst(self) -> int | None:
        """The highest cost."""
        return None if (worst := int(self.costs.max())) == NO_FILL else worst

    @property
    def worst_order(self) -> dict[str, int] | None:
        """A demand that has it."""
        return None if self.worst is None else self._named(self.demands[self.costs.argmax()])

    def rows(self) -> list[dict[str, int | None]]:
        """A plain dict for each order, as `pandas.DataFrame` takes them: its cars, and `cost`."""
        key = "cost"
        while key in self.classes:
            key += "_"
        return [{**demand, key: cost} for demand, cost in self]

    def figures(self) -> dict[str, Any]:
        """For JSON."""
        keys = "exact", "guaranteed", "without_fill", "mean", "worst", "worst_order"
        return {"orders": len(self), **{key: getattr(self, key) for key in keys}}

    def _named(self, demand: Ints) -> dict[str, int]:
        return dict(zip(self.classes, demand.tolist(), strict=True))


class LevelFigures(NamedTuple):
    """One level over all plans, under their weights."""

    name: str
    weight: int
    value: int
    lower_bound: int
    conditional: ConditionalBound | None = None


class Overbooking(NamedTuple):
    """An option that overloads its station in one plan, whatever the order."""

    station: Station
    plan: str
    cars: int
    room: str  # how many would fit without an overload, on an otherwise empty line
    least: int


class Losses(NamedTuple):
    """[position] what one plan's line gains if that car alone drops out."""

    cost: Reals
    breaches: Reals
    risk: Reals  # both under their weights, times the car's rate

    @property
    def worst_places(self) -> list[int]:
        """The few places, from 0, whose cars' loss would hurt most."""
        places = (-self.risk).argsort(kind="stable")[:_MOST_LOSSES].tolist()
        return [at for at in places if self.risk[at] > 0]


class Price(NamedTuple):
    """What a search gained without one rule. A longer one may gain more."""

    rule: str
    gains: tuple[int, ...]  # in each rank
    own_cost: int  # what the rule itself charges the best line. It is part of the gains
    changes: dict[str, int]  # in the first plan's other counts, by their words

    @property
    def gain(self) -> int:
        """In the objective."""
        return self.gains[0]

    def figures(self) -> dict[str, Any]:
        """For JSON."""
        return {"rule": self.rule, "gain": self.gain} | self._asdict() | {"gains": list(self.gains)}


class Loosening(NamedTuple):
    """A change to one rule under which a line was found."""

    rule: str
    change: str
    steps: int | None  # by how much its limit changes, if it has one that helps
    is_least: bool  # whether it is proven that no smaller change does


@dataclass(frozen=True)
class Explanation:
    """Why there is no line, or else what each rule costs.

    Attributes:
        conflict: Hard rules that cannot be kept together. It is empty if there is a line.
        proven: Whether that is proven, or a line was merely not found.
        minimal: Whether a line was found without each one of them.
        hold: Cars without which the rest of the day has a line, if any were found.
        least_held: No fewer cars will do, as is proven.
        loosenings: For each rule of the conflict that can give way alone, the least change found.
        solution: The best line found, with the prices in its `run`.
        prices: What was gained without each rule, from the dearest down.
    """

    conflict: tuple[str, ...] = ()
    proven: bool = False
    minimal: bool = False
    hold: tuple[str, ...] = ()
    least_held: int = 0
    loosenings: tuple[Loosening, ...] = ()
    solution: Solution | None = None
    prices: tuple[Price, ...] = ()

    def figures(self) -> dict[str, Any]:
        """For JSON."""
        if self.solution:
            prices = [each.figures() for each in self.prices]
            return {"objective": self.solution.objective, "prices": prices}
        keys = "conflict", "proven", "minimal", "hold", "least_held"
        loosenings = [each._asdict() for each in self.loosenings]
        return {key: getattr(self, key) for key in keys} | {"loosenings": loosenings}


@dataclass(frozen=True)
class Findings:
    """All that the page shows and cannot count by itself. With one plan there is no robustness."""

    bound: int
    proof: str
    overbooked: list[Overbooking]
    robustness: Robustness | None
    orders: Orders | None
    order_lines: Ints | None  # [order, position] their best fills, if they are few
    levels: list[LevelFigures]
    losses: Callable[[Ints], Losses] | None  # of a plan's line, if cars may drop out
