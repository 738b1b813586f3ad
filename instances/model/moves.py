"""A limit on the cars that a search may take out of their order, for a repair.

Like pins, it comes from a function's arguments, and binds the search but never a bound.
"""

from dataclasses import dataclass

from instances.model.rules import Rule
from rcsp_runtime.arrays import Flags


@dataclass(frozen=True, eq=False)
class Moves(Rule):
    """Hard: at most `spare` of the unmoved cars are moved. Each of those costs the `toll`."""

    dearest_car = 0
    reads_options = False
    is_unmoved: Flags  # [position] in the line that the search starts from
    spare: int
    toll: int
