"""Every batch but the last costs `short_weight` for each car that it lacks to `batch_minimum`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from instances import limits
from instances.rules import Rule, Setting

if TYPE_CHECKING:
    from instances.instance import Instance


@dataclass(frozen=True)
class ShortBatches(Rule):
    off = {"paint": {"batch_minimum": 1}}
    is_hard, words = False, "cars lacking in short batches"
    settings = (
        Setting("batch minimum", "batch_minimum", 1, limits.CARS, "A shorter batch costs extra."),
        Setting("short batch weight", "short_weight", 0, limits.WEIGHT, "For each car it lacks."),
    )

    minimum: int
    running: int  # the cars of the previous colour that count in its batch
    weight: int = 0

    @classmethod
    def of(cls, instance: "Instance") -> Self | None:
        if not (paint := instance.paint) or paint.batch_minimum == 1:
            return None
        return cls(paint.batch_minimum, paint.previous_run, paint.short_weight)

    @property
    def dearest_car(self) -> int:
        return self.weight * (self.minimum - 1)

    def describe(self, instance: "Instance") -> str:
        return f"a batch minimum of {self.minimum:,}"
