"""What is known about a solution beyond its own violations."""

from dataclasses import dataclass
from typing import NamedTuple

from instances.solution import ConditionalBound
from instances.stations import Station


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


@dataclass(frozen=True)
class Findings:
    """All that the page shows and cannot count by itself. With one plan there is no robustness."""

    bound: int
    proof: str
    overbooked: list[Overbooking]
    robustness: Robustness | None
    levels: list[LevelFigures]
