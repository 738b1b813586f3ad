"""A pinned position has its class in every plan."""

from typing import Any

from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.rules import RuleModel


class Pins(RuleModel):
    def add(self, m: Model) -> None:
        add_constraint(m, self.pin, range(len(self.rule.places)), range(len(self.rule.classes)))

    def pin(self, m: Model, data: Data, pin: int, plan: int) -> Any:
        """The position holds the class that it held."""
        i, e = data.instance.classes[self.rule.classes[plan, pin]], data.instance.plans[plan]
        return data.stands(m, i.name, int(self.rule.places[pin]) + 1, e.name) == 1
