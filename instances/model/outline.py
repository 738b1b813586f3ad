"""The rules in a few plain forms, for the algorithms that read a line car by car.

The look-ahead construction and the bounds on graphs know these forms, and no rule. Each rule adds
itself in `Rule.sketch`. One that does not is left out, which relaxes the problem.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from instances.model.automata import Automaton
from instances.model.setups import NO_LIMIT, Setup
from rcsp_runtime.arrays import Ints


class HardRatio(NamedTuple):
    """A ratio under which none of our cars may be one too many in a window."""

    p: int
    q: int
    has: Ints  # [class]
    previous: Ints  # [car]
    ends: range  # the last position of each window that counts, from 0
    is_sliding: bool  # over the whole line


class Order(NamedTuple):
    """Every car of the one side stands before every car of the other."""

    is_first: Ints  # [class]
    is_then: Ints


class Walk(NamedTuple):
    """A pattern. Its weight is 0 if it is hard."""

    automaton: Automaton
    symbol: Ints  # [class]
    places: range  # that it reads, from 0
    weight: int


@dataclass
class SetupForm:
    """What one setup's changes and batches cost, with their weights. Values are its numbers."""

    setup: Setup
    minimum: Ints  # [value] cars in a batch
    limit: Ints  # [value]
    usual: int = 0  # the cost of a change
    listed: dict[tuple[int, int], int] = field(default_factory=dict)  # ... or of these
    barred: list[tuple[int, int]] = field(default_factory=list)
    lacking: int = 0  # the cost of a car that a batch lacks
    running: int = 0  # the built cars in the first batch

    def changes(self) -> Ints:
        """[from, to] what it costs."""
        costs = self.usual * (1 - np.eye(len(self.limit), dtype=np.int64))
        for pair, cost in self.listed.items():
            costs[pair] = cost
        return costs

    def bans(self) -> Ints:
        """[from, to] whether it is barred."""
        is_barred = np.zeros((len(self.limit),) * 2, bool)
        for pair in self.barred:
            is_barred[pair] = True
        return is_barred


@dataclass
class Outline:
    """All rules in their plain forms. At first it is a line on which anything goes for free."""

    setups: list[SetupForm]
    first: Ints  # [class] the positions between which it may stand, from 0
    last: Ints  # [class]
    ratios: list[HardRatio] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    walks: list[Walk] = field(default_factory=list)
    wishes: list[tuple[Ints, Ints]] = field(default_factory=list)  # as `first` and `last`, but soft

    @classmethod
    def blank(cls, setups: Sequence[Setup], classes: int, cars: int) -> Self:
        """Before any rule has spoken."""
        terms = [
            SetupForm(
                each, np.ones(len(each.values), np.int64), np.full(len(each.values), NO_LIMIT)
            )
            for each in setups
        ]
        return cls(terms, np.zeros(classes, np.int64), np.full(classes, cars - 1))

    def longest_batches(self, setup: Setup) -> Ints:
        """[value] the most of our cars in a row, also by the hard ratios on all its cars."""
        longest = self.setups[setup.number].limit.copy()
        for ratio in self.ratios:
            if ratio.is_sliding and ratio.p:
                is_covered = np.bincount(setup.of_class, 1 - ratio.has, len(longest)) == 0
                longest[is_covered] = np.minimum(longest[is_covered], ratio.p)
        return longest
