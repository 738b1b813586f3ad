"""Numbers the cells of the table: each vector of how many cars of each kind stand so far.

The last kind is left out, as its count is the slots so far less the others. Cells are sorted by
their sum, so those that can occur after s slots are one span of numbers.
"""

import numpy as np

from instances.fleet.mixes import Ranges
from rcsp_model.fills.effort import GATHERED_CELL, Effort
from rcsp_runtime.arrays import Ints


class Cells:
    """A numbering of the count vectors that some order within the ranges begins with."""

    def __init__(self, ranges: Ranges, effort: Effort) -> None:
        least, most, slots = ranges
        kinds, self._most_of_last = len(least) - 1, int(most[-1])
        counts, spare = np.zeros((1, 0), np.int32), np.array([slots - least.sum()])
        # A vector is first numbered as a leaf of the tree that branches on one kind after another.
        self._first_child: list[Ints] = []
        for kind in range(kinds):
            choices = np.minimum(most[kind], least[kind] + spare) + 1
            size = int(choices.sum())
            effort.spend(size * kinds * 8 * GATHERED_CELL, size * (kinds + 3) * 20)
            self._first_child.append(choices.cumsum() - choices)
            own = np.arange(size) - np.repeat(self._first_child[-1], choices)
            counts = np.column_stack([np.repeat(counts, choices, axis=0), own.astype(np.int32)])
            spare = np.repeat(spare, choices) - (own - least[kind]).clip(0)
        self.size, sums = len(counts), counts.sum(axis=1)
        effort.spend(self.size * (30 + 15 * kinds) * GATHERED_CELL)
        by_sum = np.argsort(sums.astype(np.uint16), kind="stable")
        self._number_of_leaf = np.empty_like(by_sum)
        self._number_of_leaf[by_sum] = np.arange(self.size)
        self._first_with_sum = sums[by_sum].searchsorted(np.arange(slots + 2)).tolist()
        # [kind][cell] the cell with one such car fewer, or `size` if it has none.
        self.before = []
        for kind, cars in enumerate(counts.T):
            can_take_one = (cars < most[kind]) & ((cars < least[kind]) | (spare > 0))
            self.before.append(self._with_one_fewer(counts, kind, can_take_one)[by_sum])

    def number_of(self, counts: Ints) -> Ints:
        """[vector], from [vector, kind]."""
        leaf = np.zeros(len(counts), np.int64)
        for kind, first_child in enumerate(self._first_child):
            leaf = first_child[leaf] + counts[:, kind]
        return self._number_of_leaf[leaf]

    def after(self, slots: int) -> slice:
        """The cells that can occur after so many slots."""
        fewest = max(0, slots - self._most_of_last)
        return slice(self._first_with_sum[fewest], self._first_with_sum[slots + 1])

    def _with_one_fewer(self, counts: Ints, kind: int, can_take_one: Ints) -> Ints:
        """[leaf]. Adding a car keeps the leaves' order, so the two sides pair up as they stand."""
        before = np.full(self.size, self.size)
        before[counts[:, kind] > 0] = self._number_of_leaf[can_take_one]
        return before
