"""Finds the cars that follow a colour which they may not."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from instances.instance import Instance
from rcsp_runtime.arrays import Ints
from validation.colours import colours_before, new_changeovers, painted
from validation.rules import RuleCheck


class ForbiddenChangeovers(RuleCheck):
    @staticmethod
    def drawn(instance: Instance, rng: np.random.Generator) -> Instance:
        instance = painted(instance, rng)
        paint: Any = instance.paint
        bans = [{**pair, "forbidden": True} for pair in new_changeovers(instance, rng)]
        return painted(instance, rng, changeovers=[*paint.changeovers, *bans[: rng.integers(1, 3)]])

    def breaches(self, rows: Ints) -> Ints:
        is_forbidden = np.zeros((len(self.instance.palette),) * 2, bool)
        for pair, changeover in self.instance.changeovers().items():
            is_forbidden[pair] = changeover.forbidden
        return is_forbidden[colours_before(self.instance, rows)]

    def explain(self, rows: Ints) -> Iterator[str]:
        colours, palette = colours_before(self.instance, rows), self.instance.palette
        for plan, at in np.argwhere(self.breaches(rows)).tolist():
            before, own = (palette[each[plan, at]] for each in colours)
            yield f"{self.blame(plan, f'the ban on {own} after {before}')} at position {at + 1}."
