"""A colour, and those that may not follow it, exclude each other."""

from typing import Any

from instances.instance import Instance
from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.rules import COEFFICIENTS_PER_ROW, RuleModel
from rcsp_model.shop import Shop


class ForbiddenChangeovers(RuleModel):
    def add(self, m: Model) -> None:
        add_constraint(m, self.forbidden_changeover, self.rule.palette, m.positions, m.plans)

    def forbidden_changeover(self, m: Model, data: Data, k: str, t: int, e: str) -> Any:
        """If the car before position t has colour k, the one there has none that k bans."""
        bans = self.rule.is_forbidden[data.place[k]]
        after = [m.colour[other, t, e] for other in m.colours if bans[data.place[other]]]
        if t == 1:
            return sum(after) <= 0 if k == data.previous_colour else None
        return m.colour[k, t - 1, e] + sum(after) <= 1 if after and k in m.colours else None

    def size(self, instance: Instance) -> int:
        bans = self.rule.is_forbidden.sum(axis=1)
        return len(instance.plans) * int((bans + COEFFICIENTS_PER_ROW * (bans > 0)).sum())

    def tighten(self, shop: Shop, side: int) -> None:
        shop.is_barred |= self.rule.is_forbidden[: len(shop.is_barred), : len(shop.is_barred)] > 0
