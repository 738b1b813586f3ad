"""A class is kept from the positions outside its range."""

from typing import Any

from instances.model.instance import Instance
from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.rules import RuleModel


class DuePositions(RuleModel):
    def add(self, m: Model) -> None:
        add_constraint(m, self.due_positions, [each.name for each in m.data_.instance.due])

    def due_positions(self, m: Model, data: Data, i: str) -> Any:
        """No car of the class stands before its first position or after its last."""
        first, last = (int(ends[data.number[i]]) for ends in (self.rule.first, self.rule.last))
        return sum(m.x[i, t] for t in m.positions if not first < t <= last + 1) == 0

    def size(self, instance: Instance) -> int:
        return len(instance.due)
