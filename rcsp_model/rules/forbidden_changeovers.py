"""A value, and those that may not follow it, exclude each other."""

from typing import Any

import numpy as np

from instances.model.instance import Instance
from rcsp_model.building import Data, Model
from rcsp_model.fills.effort import Effort
from rcsp_model.fills.steps import Layout
from rcsp_model.rules import COEFFICIENTS_PER_ROW, FillGraphs, SetupModel


class ForbiddenChangeovers(SetupModel):
    def add(self, m: Model) -> None:
        self.add_rows(m, self.forbidden_changeover, self.setup.values, m.positions, m.plans)

    def forbidden_changeover(self, m: Model, _: Data, k: str, t: int, e: str) -> Any:
        """If the car before position t has the value k, the one there has none that k bans."""
        bans, values = self.rule.is_forbidden[self.number[k]], self.of_cars(m)
        after = [self.has(m, other, t, e) for other in values if bans[self.number[other]]]
        if t == 1:
            return sum(after) <= 0 if self.number[k] == self.setup.previous else None
        return self.has(m, k, t - 1, e) + sum(after) <= 1 if after and k in values else None

    def size(self, instance: Instance) -> int:
        bans = self.rule.is_forbidden.sum(axis=1)
        return len(instance.plans) * int((bans[bans > 0] + COEFFICIENTS_PER_ROW).sum())

    def fill_graphs(self, layout: Layout, effort: Effort) -> FillGraphs:
        bans = set(map(tuple, np.argwhere(self.rule.is_forbidden).tolist()))

        def step(before: int, value: int) -> tuple[int, int] | None:
            return None if (before, value) in bans else (value, 0)

        return self.stepped(layout, self.setup.previous, step, effort)
