"""The batch limit is a ratio on each colour."""

from typing import Any

from instances.instance import Instance
from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.rules import COEFFICIENTS_PER_ROW, RuleModel
from rcsp_model.shop import Shop


class BatchLimit(RuleModel):
    def add(self, m: Model) -> None:
        add_constraint(m, self.batch_limit, m.colours, m.positions, m.plans)

    def batch_limit(self, m: Model, data: Data, k: str, t: int, e: str) -> Any:
        """Of the limit + 1 cars that end at position t, at least one has another colour."""
        if t + self.rule.running * (k == data.previous_colour) <= self.rule.limit:
            return None
        ours = range(max(t - self.rule.limit, 1), t + 1)
        return sum(m.colour[k, position, e] for position in ours) <= len(ours) - 1

    def size(self, instance: Instance) -> int:
        cars, limit = instance.cars, min(self.rule.limit, instance.cars)
        per_colour = COEFFICIENTS_PER_ROW + limit * (cars - limit) // cars
        return len(instance.plans) * len(instance.colours) * per_colour

    def tighten(self, shop: Shop, side: int) -> None:
        shop.longest, shop.running = self.rule.limit, max(shop.running, self.rule.running)
