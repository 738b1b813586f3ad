"""A classic problem from plain numbers, and as plain numbers. Names are as for CSPLib text."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from instances import limits
from instances.formats import versions
from instances.model.instance import Instance
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.limits import require_at_most

# What the dialects call the numbers of cars, options and classes.
SIZES = (
    ("n_cars", "numcars", "nbSlots"),
    ("n_options", "numoptions", "nbOptions"),
    ("n_classes", "numclasses", "n_confs", "nbConfs"),
)


class Classic(NamedTuple):
    """The four parts of a classic instance, or the names that a dialect gives to them."""

    p: Any  # [option]
    q: Any  # [option]
    demand: Any  # [class]
    table: Any  # [class][option] 0 or 1


def counts(value: Any, name: str) -> list[int]:
    """Refuse anything but a list of whole numbers."""
    if not isinstance(value, list):
        raise InputError(f"{name}: this is no list. Write its numbers between brackets.")
    for entry in value:
        if not isinstance(entry, int | float) or entry < 0 or entry % 1:
            raise InputError(
                f"{name}: {quoted(entry)} is no count. Write a whole number from 0 up."
            )
    return list(map(int, value))


def to_instance(name: str, found: Classic, names: Classic, stated: Mapping[str, Any]) -> Instance:
    """`stated` has all of the file's values, among which its sizes must agree with its lists."""
    p, q, demand = (counts(found[at], names[at]) for at in range(3))
    require_at_most(limits.OPTIONS, len(p), "options")
    require_at_most(limits.CLASSES, len(demand), "classes")
    _require_length(q, names.q, len(p), names.p)
    _require_length(found.table, names.table, len(demand), names.demand)
    options = [{"name": f"o{at + 1}", "p": p[at], "q": q[at]} for at in range(len(p))]
    classes = []
    for at, row in enumerate(found.table):
        flags = counts(row, place := f"{names.table}, row {at + 1}")
        _require_length(flags, place, len(p), names.p)
        if max(flags, default=0) > 1:
            raise InputError(f"{place}: {max(flags)} is no flag. Write 0 or 1.")
        chosen = [option["name"] for option, flag in zip(options, flags, strict=True) if flag]
        classes.append({"name": str(at), "options": chosen, "demand": demand[at]})
    for keys, actual in zip(SIZES, (sum(demand), len(p), len(demand)), strict=True):
        for key in keys:
            if stated.get(key, actual) != actual:
                raise InputError(
                    f"{key} is {quoted(stated[key])}, but the lists give {actual}. Correct either."
                )
    return Instance(name=name, options=options, classes=classes)


def from_instance(instance: Instance) -> Classic:
    """Refuse an instance that such numbers cannot hold. Names are dropped."""
    extras = {
        "special classes": instance.special,
        "several plans": len(instance.plans) > 1,
        "weights": {o.weight for o in instance.options} | {instance.plans[0].weight} != {1},
        "the excess measure": instance.measure != "windows",
        "previous or following cars": instance.previous or instance.following,
    }
    lost = [what for what, present in extras.items() if present]
    versions.require_held(instance, {*versions.FIRST, "classes.colour"}, "this format", *lost)
    options, classes = instance.options, instance.classes
    table = [[int(option.name in each.options) for option in options] for each in classes]
    p = [min(option.p, option.q) for option in options]
    return Classic(p, [option.q for option in options], [each.demand for each in classes], table)


def _require_length(entries: Any, name: str, length: int, other: str) -> None:
    if not isinstance(entries, list) or len(entries) != length:
        found = len(entries) if isinstance(entries, list) else "no"
        raise InputError(f"{name} has {found} entries, but {other} has {length}. Correct either.")
