"""Every batch but the last costs `short_weight` for each car that it lacks to its minimum."""

from dataclasses import dataclass
from typing import Self

from instances import limits
from instances.model.outline import Outline
from instances.model.records import InstanceData
from instances.model.rules import Setting, SetupRule
from instances.model.setups import Setup


@dataclass(frozen=True, eq=False)
class ShortBatches(SetupRule):
    off = {"batch_minimum": 1, "batches": lambda stated: [dict(b, minimum=None) for b in stated]}
    is_hard = False
    settings = (
        Setting("batch minimum", "batch_minimum", 1, limits.CARS, "A shorter batch costs extra."),
        Setting("short batch weight", "short_weight", 0, limits.WEIGHT, "For each car it lacks."),
    )
    running: int  # the built cars that count in the batch of their value

    @classmethod
    def of_setup(cls, setup: Setup) -> Self | None:
        return cls(setup, setup.stated.previous_run) if setup.minimum.max() > 1 else None

    @property
    def words(self) -> str:
        return self.setup.named_in("cars lacking in short batches")

    @property
    def weight(self) -> int:
        return self.setup.stated.short_weight

    @property
    def dearest_car(self) -> int:
        return self.weight * (int(self.setup.minimum.max()) - 1)

    def sketch(self, outline: Outline) -> None:
        terms = outline.setups[self.setup.number]
        terms.minimum, terms.lacking = self.setup.minimum, self.weight
        terms.running = max(terms.running, self.running)

    def describe(self, instance: InstanceData) -> str:
        least, most = self.setup.minimum.min(), self.setup.minimum.max()
        words = f"a batch minimum of {most:,}" if least == most else f"batch minima up to {most:,}"
        return words if self.setup.is_paint else f"{words} for {self.setup.name}"
