"""Which of an instance's fields each version of the format holds. Any other is of the newest."""

from collections.abc import Collection

from instances.model.instance import Instance
from rcsp_runtime.errors import InputError


def _fields(record: str, names: str) -> set[str]:
    return {record, *(f"{record}.{name}" for name in names.split())}


NEWEST = 5
FIRST = frozenset().union(
    ["name", "measure", "previous", "following"],
    _fields("options", "name p q weight"),
    _fields("classes", "name options demand special vehicles"),
    _fields("plans", "name demand weight"),
)
SECOND = FIRST.union(
    _fields("classes", "colour earliest latest"), _fields("paint", "weight batch_limit previous")
)
THIRD = SECOND.union(
    _fields("options", "hard"),
    _fields("classes", "least most"),
    _fields("paint", "previous_run batch_minimum short_weight changeovers"),
)
FOURTH = THIRD.union(
    _fields("options", "within step"),
    _fields("classes", "values"),
    _fields("paint", "batches"),
    _fields("setups", "name weight batch_limit previous previous_run"),
    _fields("setups", "batch_minimum short_weight changeovers batches"),
    _fields("precedences", "name first then"),
)


def lowest_version(instance: Instance) -> int:
    """The one at which it is written."""
    used = set(instance.fields_in_use())
    fitting = (n for n, held in enumerate((FIRST, SECOND, THIRD, FOURTH), start=1) if used <= held)
    return next(fitting, NEWEST)


def require_held(instance: Instance, held: Collection[str], holder: str, *others: str) -> None:
    """Refuse the fields that a format lacks, and any `others` that it would lose."""
    unheld = [field for field in instance.fields_in_use() if field not in held]
    if lost := [*others, *(field for field in unheld if field.rpartition(".")[0] not in unheld)]:
        raise InputError(f"{holder} cannot hold {', '.join(lost)}. Write .json instead.")
