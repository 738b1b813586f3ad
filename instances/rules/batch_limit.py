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
    reads_options, is_directed = False, False
    help = "The most cars in a row that may share a colour."
    settings = (Setting("batch limit", "batch_limit", 1, limits.CARS, help),)

    limit: int

    @classmethod
    def of(cls, instance: "Instance") -> Self | None:
        limit = instance.paint and instance.paint.batch_limit
        return cls(limit) if limit else None

    @property
    def words(self) -> str:
        return f"the batch limit of {self.limit}"

    @property
    def longest_batch(self) -> int:
        return self.limit

    def describe(self, instance: "Instance") -> str:
        return f"in batches of up to {self.limit:,}"

    def binds(self, problem: "Problem") -> bool:
        return bool(self.limit < problem.colour_demand().max())

    def require_possible(self, instance: "Instance") -> None:
        limit, cars = self.limit, instance.cars
        colour = {each.name: each.colour for each in instance.classes}
        regular = Counter[str | None]()
        for each in instance.classes:
            regular[each.colour] += each.demand or 0
        for plan in instance.plans:
            wanted = regular.copy()
            for name, demand in plan.demand.items():
                wanted[colour[name]] += demand
            [(commonest, most)] = wanted.most_common(1)
            if most > limit * (others := cars - most) + limit:
                place = f" of plan {quoted(plan.name)}" if len(instance.plans) > 1 else ""
                raise InputError(
                    f"no sequence can keep the batch limit of {limit}: {most} of the {cars} cars"
                    f"{place} are {quoted(commonest)}, and the other {others} part them into "
                    f"at most {counted(others + 1, 'batch')}. Raise the limit to "
                    f"{-(-most // (others + 1))}, or move some of these cars to another day."
                )
