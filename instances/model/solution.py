"""A solution: one sequence per plan, and what is known about it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypedDict

Sequences = Mapping[str, Sequence[str]]
UNPROVEN = "unproven"  # the seal of a file that does not say what its bounds were proven for


class ConditionalBound(NamedTuple):
    """A level's count is at least `lower_bound` in every line that meets the `condition`."""

    lower_bound: int
    condition: dict[str, int]  # the most that each heavier level may count


class RankFigures(NamedTuple):
    """A line's cost in one rank, and a bound for the lines that are as good in those before."""

    rank: int | None  # None for the terms without one
    objective: int
    lower_bound: int = 0


def on_objective(bound: int) -> list[RankFigures]:
    """Returns the figures of a proof that says nothing of later ranks."""
    return [RankFigures(None, 0, bound)]


def met_by(costs: Sequence[int]) -> list[RankFigures]:
    """Returns the figures of a proof that no line is better than one with these costs."""
    return [RankFigures(None, cost, cost) for cost in costs]


def bounds_for(costs: Sequence[float], proven: Sequence[RankFigures]) -> list[int]:
    """Returns the bounds that carry over to a line with these costs, rank by rank."""
    bounds, is_as_good = [0] * len(costs), True
    for at, (cost, each) in enumerate(zip(costs, proven, strict=False)):
        bounds[at] = each.lower_bound if is_as_good else 0
        is_as_good &= cost <= each.objective
    return bounds


# A car that a repair moved, dropped or added. Positions count from 1.
CarChange = TypedDict(
    "CarChange", {"vehicle": str | None, "class": str, "from": int | None, "to": int | None}
)


class Fixed(TypedDict):
    """The cars that a planner keeps in their places. Positions count from 1."""

    frozen: int
    pins: list[int]


class RunRecord(TypedDict, total=False):
    """How a solution came about. These are keys of its file, which may hold others too."""

    # What repeats the run. The published protocol adds its parameters.
    method: str
    seed: int
    threads: int
    time_limit: float | None
    iterations: int
    solver: str
    formulation: str
    warm_start: str
    robust: str
    rcsp_version: str
    # How it went.
    seconds: float
    interrupted: bool
    resized: bool
    fleet: list[dict[str, str]]  # the real fleet cars' cells, by their headings
    held: list[str]  # the cars left for a later day, each by its vehicle or else by its class
    held_until: dict[str, str]  # by vehicle: the time or the position before which it may not stand
    fixed: Fixed  # on the board
    least_held: int  # no line holds fewer, as is proven
    prices: list[dict[str, Any]]  # what `explain` found that each rule costs
    every_order: dict[str, Any]  # with `robust`: the orders' figures, and a bound on the aim
    own_objective: dict[str, Any]  # of an edited model: its value, bound and status
    with_dropouts: dict[str, Any]  # the expected figures, and a bound on their sum
    # What a file said of the line when it was saved.
    measure: str
    objective_when_saved: int
    follows: str  # the last of the built cars, their fingerprint and their number
    rule_files: str  # the further plant files, each with a fingerprint
    added_from: str  # likewise, the files of --add
    # A repair's arguments and its account.
    frozen: int
    pins: list[int]
    max_moves: int | str
    moved: list[CarChange]
    forced: int  # no line that keeps the changed hard rules has fewer moves, as is proven
    mending: int  # the fewest moves of any such line that was found
    by_moves: list[dict[str, Any]]  # the best line found within 5, 20, 100 and all moves
    dropped: list[CarChange]
    added: list[CarChange]
    earlier_objective: int | None
    free_objective: int


@dataclass(frozen=True)
class Solution:
    """Class names by plan and position. A solution read from a file may state nothing more.

    `run` holds what repeats the run: method, seed, threads, iterations done and version.
    `level_bounds` has a lower bound for each level, if there is a soft rule. `conditional_bounds`
    are higher ones that hold only while the heavier levels are no worse. `vehicles` says which car
    stands at each position; without it, each class's cars come in the order that it lists them.
    `seal` is a fingerprint of the instance that the bounds were proven on. With `ranks`, the
    `objective` and its bound are those of the first.
    """

    sequences: dict[str, list[str]]
    objective: int | None = None
    lower_bound: int | None = None
    proof: str | None = None
    fitness: float | None = None
    run: RunRecord = field(default_factory=RunRecord)
    level_bounds: dict[str, int] = field(default_factory=dict)
    vehicles: list[str] | None = None
    conditional_bounds: dict[str, ConditionalBound] = field(default_factory=dict)
    seal: str | None = field(default=None, compare=False, repr=False)
    ranks: tuple[RankFigures, ...] = ()

    @property
    def status(self) -> str:
        """`optimal` when the proven lower bound meets the objective, in every rank.

        With dropouts the aim is another, and is proven only if nothing at all is expected.
        """
        met = self.objective is not None and self.objective == self.lower_bound
        met &= all(each.objective == each.lower_bound for each in self.ranks)
        if isinstance(expected := self.run.get("with_dropouts"), dict):
            met &= bool(expected.get("is_flawless"))
        return "optimal" if met and self.seal != UNPROVEN else "feasible"

    @property
    def costs(self) -> tuple[int, ...]:
        """What it costs in each rank. Of two solutions, the lower is the better."""
        return tuple(each.objective for each in self.ranks) or (self.objective or 0,)

    @property
    def proven(self) -> Sequence[RankFigures]:
        """The bounds, in the form that carries over to other lines."""
        return self.ranks or on_objective(self.lower_bound or 0)

    @property
    def gap(self) -> float | None:
        """The share of the objective that a better solution could save at most."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / max(self.objective, 1)

    @property
    def states_bounds(self) -> bool:
        """Whether it has a bound of any kind."""
        return self != self.without_bounds()

    def without_bounds(self) -> "Solution":
        """Returns the line with no claim about any other line, or about other orders."""
        run = self.run.copy()
        run.pop("every_order", None)
        run.pop("with_dropouts", None)
        run.pop("least_held", None)
        run.pop("prices", None)
        run.pop("own_objective", None)
        ranks = tuple(each._replace(lower_bound=0) for each in self.ranks)
        line = Solution(self.sequences, self.objective, vehicles=self.vehicles, ranks=ranks)
        return replace(line, fitness=self.fitness, run=run)

    @property
    def is_fill(self) -> bool:
        """Whether the bound holds only for the fills of this very layout."""
        return self.run.get("method") == "fill" and not (self.is_resized or "moved" in self.run)

    @property
    def is_resized(self) -> bool:
        """Whether a real fleet order has changed the number of slots."""
        return bool(self.run.get("resized"))

    def passing_on(self, record: RunRecord) -> RunRecord:
        """The record of a line that was made from this one. It has the same cars."""
        record = record | {"held": self.run["held"]} if self.run.get("held") else record
        if self.run.get("held_until"):
            record = record | {"held_until": self.run["held_until"]}
        record = record | {"fleet": self.run["fleet"]} if "fleet" in self.run else record
        return record | {"resized": True} if self.is_resized else record

    @property
    def fixed(self) -> Fixed | None:
        """What was frozen and pinned on the board, unless the record has been spoilt."""
        stated: Any = self.run.get("fixed")
        with suppress(KeyError, TypeError, ValueError):
            return Fixed(frozen=int(stated["frozen"]), pins=list(map(int, stated["pins"])))
        return None

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run."""
        return bool(self.run.get("interrupted"))


def plain_sequences(solution: Solution | Sequences) -> Sequences:
    """The sequences alone, for functions that take either form."""
    return solution.sequences if isinstance(solution, Solution) else solution


def as_solution(solution: Solution | Sequences) -> Solution:
    """The other way round."""
    if isinstance(solution, Solution):
        return solution
    return Solution({plan: list(cars) for plan, cars in solution.items()})
