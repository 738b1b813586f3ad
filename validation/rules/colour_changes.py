"""Counts the colour changes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from instances.instance import Instance
from rcsp_runtime.arrays import Ints
from validation.colours import colours_before, is_change, new_changeovers, painted
from validation.rules import RuleCheck


class ColourChanges(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        own = [{**pair, "weight": rng.choice([0, 1, 5])} for pair in new_changeovers(instance, rng)]
        instance = painted(instance, rng, weight=rng.choice([0, 1, 2, 1000]))
        paint: Any = instance.paint
        return painted(instance, rng, changeovers=[*paint.changeovers, *own[: rng.integers(4)]])

    def count(self, rows: Ints) -> Ints:
        if not self.rule.weight:
            return is_change(self.instance, rows).sum(axis=1)
        return self._costs(rows).sum(axis=1) // self.rule.weight

    def remarks(self, row: Ints) -> Iterator[tuple[int, str]]:
        paint: Any = self.instance.paint
        (costs,), (before, own) = self._costs(row[None]), colours_before(self.instance, row[None])
        for at in np.flatnonzero(costs > paint.weight).tolist():
            one, other = (self.instance.palette[each[0, at]] for each in (before, own))
            yield at + 1, f"dear changeover: {one} to {other} costs {costs[at]:,}"

    def _costs(self, rows: Ints) -> Ints:
        """[row, position] of the change before each car."""
        paint: Any = self.instance.paint
        if not (listed := self.instance.changeovers()):
            return paint.weight * is_change(self.instance, rows)
        costs = paint.weight * (1 - np.eye(len(self.instance.palette), dtype=np.int64))
        for pair, changeover in listed.items():
            costs[pair] = paint.weight if changeover.forbidden else changeover.weight
        return costs[colours_before(self.instance, rows)]
