"""Hard: in no plan do more than so many cars in a row share a colour."""

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from instances import limits
from instances.errors import InputError, counted, quoted
from instances.rules import Rule, Setting

if TYPE_CHECKING:
    from instances.instance import Instance
    from instances.problem import Problem


@dataclass(frozen=True)
class BatchLimit(Rule):
    off = {"paint": {"batch_limit": None}}
    reads_options = False
    help = "The most cars in a row that may share a colour."
    settings = (Setting("batch limit", "batch_limit", 1, limits.CARS, help),)

    limit: int
    running: int  # the cars of the previous colour that count in our first batch

    @classmethod
    def of(cls, instance: "Instance") -> Self | None:
        if not (instance.paint and (limit := instance.paint.batch_limit)):
            return None
        return cls(limit, min(instance.paint.previous_run, limit))

    @property
    def words(self) -> str:
        return f"the batch limit of {self.limit}"

    @property
    def longest_batch(self) -> int:
        return self.limit

    @property
    def is_directed(self) -> bool:
        return self.running > 0

    def describe(self, instance: "Instance") -> str:
        return f"in batches of up to {self.limit:,}"

    def binds(self, problem: "Problem") -> bool:
        return bool(self.colours_at_risk(problem))

    def colours_at_risk(self, problem: "Problem") -> list[int]:
        """Those of which some plan has enough cars to break it."""
        most, previous = enumerate(problem.colour_demand().max(axis=0)), problem.previous_colour
        return [at for at, cars in most if cars + self.running * (at == previous) > self.limit]

    def require_possible(self, instance: "Instance") -> None:
        limit, cars, previous = (
            self.limit,
            instance.cars,
            instance.paint and instance.paint.previous,
        )
        colour = {each.name: each.colour for each in instance.classes}
        regular = Counter[str | None]()
        for each in instance.classes:
            regular[each.colour] += each.demand or 0
        for plan in instance.plans:
            wanted = regular.copy()
            for name, demand in plan.demand.items():
                wanted[colour[name]] += demand
            for hue, most in wanted.items():
                others, running = cars - most, self.running * (hue == previous)
                if most + running <= limit * (others + 1):
                    continue
                place = f" of plan {quoted(plan.name)}" if len(instance.plans) > 1 else ""
                carried = f", of which the first has {running} built cars" if running else ""
                raise InputError(
                    f"no sequence can keep the batch limit of {limit}: {most} of the {cars} cars"
                    f"{place} are {quoted(hue)}, and the other {others} part them into at most "
                    f"{counted(others + 1, 'batch')}{carried}. Raise the limit"
                    + (f" to {-(-most // (others + 1))}" * (not running))
                    + ", or move some of these cars to another day."
                )
