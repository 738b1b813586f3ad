"""A warm start: solve a scaled-down instance exactly, repeat it, and repair the demands."""

from collections import Counter
from collections.abc import Mapping
from itertools import cycle, islice

from instances.model.instance import Instance
from instances.model.rules import hard_rules, without
from rcsp_model.solving import build_for_proof, solve_model
from rcsp_runtime.deadline import Deadline

MINIATURE_CARS = 12
_MOST_PLANS = 12  # the others repeat the reference plan's fill
_UNSCALED = {"vehicles": (), "least": 0, "most": None}
_SLOT = ""  # no class has this name


def scaled_up_optimum(
    instance: Instance, solver: str, deadline: Deadline
) -> dict[str, list[str]] | None:
    """A full-size solution, if the solver finds one in time. One thread keeps it repeatable."""
    small = miniature(instance)
    sequences = solve_model(
        build_for_proof(small, "strong", None, None), solver, deadline, 1, 0
    ).sequences
    return scale_up(instance, sequences) if sequences else None


def miniature(instance: Instance) -> Instance:
    """Returns the mix in a dozen cars, without hard rules, patterns and dues. A tiny one stays."""
    if instance.cars <= MINIATURE_CARS and len(instance.plans) <= _MOST_PLANS:
        return instance
    instance = without(instance, hard_rules(instance)).replace(patterns=(), dues=())
    layout = _apportion(_layout_demand(instance), min(MINIATURE_CARS, instance.cars))
    plans = [
        {"name": plan.name, "weight": plan.weight, "demand": _apportion(plan.demand, layout[_SLOT])}
        for plan in instance.plans[:_MOST_PLANS]
    ]
    wanted = {name for plan in plans for name in plan["demand"]}  # type: ignore[attr-defined]
    classes = [
        dict(each, demand=None if each.special else layout[each.name], **_UNSCALED)
        for each in instance.classes
        if layout[each.name] or each.name in wanted
    ]
    # A stretch is about positions of the whole line, so it does not count here.
    options = [dict(each, weight=0) if each.within else each for each in instance.options]
    return instance.replace(
        options=options, classes=classes, plans=plans, previous=(), following=()
    )


def scale_up(instance: Instance, small: dict[str, list[str]]) -> dict[str, list[str]]:
    """Repeat the miniature's layout and fills, and replace the cars that are too many."""
    special, reference = set(instance.special), small[instance.plans[0].name]
    options = {each.name: set(each.options) for each in instance.classes}
    options[_SLOT] = set()
    layout = _repeat(
        [_SLOT if c in special else c for c in reference], _layout_demand(instance), options
    )
    sequences = {}
    for plan in instance.plans:
        pattern = [car for car in small.get(plan.name, reference) if car in special]
        fill = iter(_repeat(pattern, plan.demand, options))
        sequences[plan.name] = [next(fill) if car == _SLOT else car for car in layout]
    return sequences


def _layout_demand(instance: Instance) -> dict[str, int]:
    return {each.name: each.demand or 0 for each in instance.classes} | {_SLOT: instance.slots}


def _apportion(demand: Mapping[str, int], cars: int) -> Counter[str]:
    """Hamilton's method: whole shares first, then the largest remainders."""
    total = max(1, sum(demand.values()))
    shares = Counter({name: wanted * cars // total for name, wanted in demand.items()})
    by_remainder = sorted(demand, key=lambda name: -(demand[name] * cars % total))
    shares.update(by_remainder[: cars - shares.total()])
    return +shares


def _repeat(
    pattern: list[str], demand: Mapping[str, int], options: dict[str, set[str]]
) -> list[str]:
    """The pattern over and over. A car beyond its demand yields to the most alike missing one."""
    left = +Counter(demand)
    row = list(islice(cycle(pattern or list(left)), left.total()))
    missing = left - Counter(row)
    for position, car in enumerate(row):
        left[car] -= 1
        if left[car] < 0:
            row[position] = min(missing, key=lambda name: len(options[name] ^ options[car]))
            missing[row[position]] -= 1
            if not missing[row[position]]:
                del missing[row[position]]
    return row
