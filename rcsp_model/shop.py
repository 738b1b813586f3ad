"""What the rules tell the joined bound. Each tightens a paint shop in which anything goes."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rcsp_runtime.arrays import Ints

COST, HELD = range(2)  # the two sides of a cost: what is bounded, and what is held meanwhile


class HardRatio(NamedTuple):
    """None of our cars may be one too many in a window."""

    p: int
    q: int
    has: Ints  # [class]
    previous: Ints  # [car]


@dataclass
class Shop:
    """Colours are places in the instance's palette."""

    change: Ints  # [side, from, to]
    is_barred: Ints  # [from, to]
    first: Ints  # [class] the positions between which it may stand, from 0
    last: Ints
    longest: int  # batch
    running: int = 0  # the built cars in the first batch
    lacking: list[int] = field(
        default_factory=lambda: [0, 0]
    )  # [side] for a car that a batch lacks
    minimum: int = 1
    ratios: list[HardRatio] = field(default_factory=list)
