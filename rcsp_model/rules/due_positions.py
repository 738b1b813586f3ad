"""A class is kept from the positions outside its range."""

from typing import Any

from instances.model.instance import Instance
from rcsp_model.building import Data, Model, add_constraint
from rcsp_model.rules import RuleModel


class DuePositions(RuleModel):
    def add(self, m: Model) -> None:
        add_constraint(m, due_positions, [each.name for each in m.data_.instance.due])

    def size(self, instance: Instance) -> int:
        return len(instance.due)


def due_positions(m: Model, data: Data, i: str) -> Any:
    """No car of the class stands before its earliest position or after its latest."""
    allowed = range(data.car[i].earliest or 1, (data.car[i].latest or data.cars) + 1)
    return sum(m.x[i, t] for t in m.positions if t not in allowed) == 0
