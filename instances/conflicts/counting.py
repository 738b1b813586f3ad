"""Refuses an instance whose hard rules cannot be kept, as far as counting shows that."""

from instances.conflicts.closures import require_open_positions
from instances.conflicts.crowding import require_room
from instances.model.records import InstanceData
from instances.model.rules import hard_rules
from rcsp_runtime.remembering import once_for_each


@once_for_each
def require_possible(instance: InstanceData) -> None:
    """Refuse an instance in which, by counting, no sequence can keep one rule, or some together."""
    rules = hard_rules(instance)
    for rule in rules:
        rule.require_possible(instance)
    quotas = [quota for rule in rules for quota in rule.quotas(instance)]
    require_open_positions(instance, quotas)
    require_room(instance, quotas)
    for rule in rules:
        rule.require_possible_with(quotas, instance.cars)
