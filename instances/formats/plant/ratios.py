"""A rule's limits as ratios. "At least" is a limit on all the other cars."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from instances.errors import counted
from instances.formats.plant.plant_file import PlantRule
from instances.origin import Limit


class _Window(NamedTuple):
    """How many such cars any q in a row may hold, and must hold."""

    terms: str
    q: int
    most: int | None = None
    least: int | None = None


def ratios(
    rule: PlantRule, such_cars: int, cars: int
) -> Iterator[tuple[Limit, list[dict[str, Any]]]]:
    """For each limit of a rule that is about so many of the export's cars."""
    for key in rule.limits:
        terms, q, most, least = _window(rule, key, such_cars, cars)
        name = f"{rule.name}: {key.replace('_', ' ')}" if rule.limits[1:] else rule.name
        upper, lower = (f"{name}, most", f"{name}, least") if key == "spread" else (name, name)
        sides = [(upper, most), (lower, None if least is None else q - least)]
        options = [
            {"name": side, "p": p, "q": q, "weight": rule.weight, "hard": rule.hard}
            for side, p in sides
            if p is not None
        ]
        yield Limit(name, terms, *(None if p is None else side for side, p in sides)), options


def _window(rule: PlantRule, key: str, such_cars: int, cars: int) -> _Window:
    match key, getattr(rule, key):
        case "at_most", (p, q):
            return _Window(f"at most {p} in {q}", q, most=p)
        case "at_least", (p, q):
            return _Window(f"at least {p} in {q}", q, least=p)
        case "gap", gap:
            return _Window(f"a gap of {counted(gap, 'car')}", gap + 1, most=1)
        case "run", run:
            return _Window(f"at most {run} in a row", run + 1, most=run)
    q = rule.spread or 1
    least, rest = divmod(q * such_cars, cars)
    share = f"{least} or {least + 1}" if rest else least
    return _Window(f"spread as {share} in {q}", q, least + bool(rest), least)
