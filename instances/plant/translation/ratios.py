"""A rule's limits as options. "At least" is a limit on all the other cars.

A total is a ratio whose windows do not overlap: one as long as its stretch, or blocks of `per`.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from instances.model.instance import Instance
from instances.model.records import StatedTerm
from instances.plant.schema.plant_file import PlantRule
from instances.plant.schema.shifts import Stretch
from instances.plant.schema.stated_values import Percent
from rcsp_runtime.errors import InputError, counted


class _Window(NamedTuple):
    """How many such cars q in a row may hold, and must hold."""

    words: str
    q: int
    most: int | None = None
    least: int | None = None
    step: int = 1


def from_the_start(stretch: Stretch, cars: int) -> Stretch:
    """With each negative position counted from the day's end. They may lie outside the day."""
    first, last = (at if at > 0 else cars + 1 + at for at in stretch)
    return first, last


def stretches_of(rule: PlantRule, cars: int) -> list[Stretch]:
    """Returns the stretches of the rule's `within`, as far as they lie in the day."""
    stated = (from_the_start(each, cars) for each in rule.within)
    clipped = dict.fromkeys((max(first, 1), min(last, cars)) for first, last in stated)
    return [(first, last) for first, last in clipped if first <= last]


def term_of(rule: PlantRule, name: str, words: str, **parts: Any) -> StatedTerm:
    """Returns one of the rule's terms, which stands for these parts of the instance."""
    return StatedTerm(
        name=name,
        words=words,
        rule=None if name == rule.name else rule.name,
        from_the_end=rule.counts_from_the_end,
        **parts,
    )


def ratios(
    rule: PlantRule, such_cars: tuple[int, int], cars: int
) -> Iterator[tuple[StatedTerm, list[dict[str, Any]]]]:
    """For each limit of a rule, in each of its stretches, on a line of so many cars.

    `such_cars` are the fewest and the most that the day may have, with its fleet.
    """
    stretches: list[Stretch | None] = [*stretches_of(rule, cars)] if rule.within else [None]
    for stretch in stretches:
        for key in rule.limits:
            name = f"{rule.name}: {key.replace('_', ' ')}" if rule.limits[1:] else rule.name
            if stretch and rule.within[1:]:
                name += f" from {stretch[0]} to {stretch[1]}"
            if key == "lane":
                yield from _lane(rule, name, stretch or (1, cars))
            elif key == "total":
                where = "" if stretch else " in the day"
                window = _total(rule, such_cars, stretch or (1, cars), where)
                yield _options(rule, name, window, stretch or (1, cars), bool(stretch))
            else:
                yield _options(
                    rule, name, _sliding(rule, key, such_cars, cars), stretch, bool(stretch)
                )


def _options(
    rule: PlantRule, name: str, window: _Window, stretch: Stretch | None, is_stated: bool
) -> tuple[StatedTerm, list[dict[str, Any]]]:
    words, q, most, least, step = window
    if stretch and is_stated:
        first, last = stretch
        words += f" at position {first}" if first == last else f" within {first} to {last}"
    is_two_sided = most is not None and least is not None
    upper, lower = (f"{name}, most", f"{name}, least") if is_two_sided else (name, name)
    sides = [(upper, most), (lower, None if least is None else max(q - least, 0))]
    shared = {
        "q": q,
        "weight": rule.weight,
        "hard": rule.hard,
        "rank": rule.rank,
        "within": stretch,
        "step": step,
    }
    options = [{"name": side, "p": p, **shared} for side, p in sides if p is not None]
    most_of, least_of = (None if p is None else side for side, p in sides)
    return term_of(rule, name, words, most=most_of, least=least_of), options


def _sliding(rule: PlantRule, key: str, such_cars: tuple[int, int], cars: int) -> _Window:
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
    least, most = q * such_cars[0] // cars, -(-q * such_cars[1] // cars)
    share = f"{least} {'or' if most == least + 1 else 'to'} {most}" if least < most else least
    return _Window(f"spread as {share} in {q}", q, most, least)


def former_spreads(rule: PlantRule, such_cars: int, regular_cars: int) -> dict[str, int]:
    """By option: p, with the share taken from the regular cars alone, as up to release c63f507."""
    if not rule.spread or rule.within:
        return {}
    name = f"{rule.name}: spread" if rule.limits[1:] else rule.name
    window = _sliding(rule, "spread", (such_cars, such_cars), regular_cars)
    return {each["name"]: each["p"] for each in _options(rule, name, window, None, False)[1]}


def with_former_spreads(day: Instance) -> Instance:
    """The day as that release read it, by which its saved files are recognised."""
    if not (former := day.origin.source and day.origin.source.former_spreads):
        return day
    return day.replace(options=[dict(o, p=former.get(o.name, o.p)) for o in day.options])


def _lane(
    rule: PlantRule, name: str, stretch: Stretch
) -> Iterator[tuple[StatedTerm, list[dict[str, Any]]]]:
    """Each other lane is a row of windows of one position, which hold none of the rule's cars."""
    assert rule.lane
    (own, lanes), (first, last) = rule.lane, stretch
    for start in range(first, min(first + lanes, last + 1)):
        if (start - own) % lanes:
            other = f"{name}, not lane {(start - 1) % lanes + 1}" if lanes > 2 else name
            window = _Window(f"in lane {own} of {lanes}", 1, most=0, step=lanes)
            yield _options(rule, other, window, (start, last), False)


def _total(rule: PlantRule, such_cars: tuple[int, int], stretch: Stretch, where: str) -> _Window:
    """A side that every line keeps gets no option."""
    assert rule.total
    q, total = rule.per or stretch[1] + 1 - stretch[0], rule.total
    if isinstance(total, Percent):
        total = math.floor(total.share * such_cars[0]), math.ceil(total.share * such_cars[1])
    least, most = total
    if least == most:
        words = f"exactly {most}" if most else "none"
    elif least:
        words = f"{least} to {most}" if most < q else f"at least {least}"
    else:
        words = f"at most {most}"
    if rule.hard and least > q:
        raise InputError(f"total: {counted(q, 'position')} cannot hold {least} cars. Lower it.")
    words += f" in each block of {q}" if rule.per else where
    return _Window(words, q, most if most < q else None, least or None, q)
