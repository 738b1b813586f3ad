"""A car whose colour differs from the one before costs paint's `weight`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from instances import limits
from instances.rules import Rule, Setting

if TYPE_CHECKING:
    from instances.instance import Instance


@dataclass(frozen=True)
class ColourChanges(Rule):
    off = {"paint": {"weight": 0}}
    is_hard = False
    help = "What one change of colour costs, beside the options' weights."
    settings = (Setting("colour change weight", "weight", 0, limits.WEIGHT, help),)

    weight: int = 0
    is_directed: bool = True

    @classmethod
    def of(cls, instance: "Instance") -> Self | None:
        paint = instance.paint
        return cls(paint.weight, bool(paint.previous)) if paint else None

    def describe(self, instance: "Instance") -> str:
        return ""
