"""The least change to one rule's limit under which the whole day has a line.

A limit is loosened in whole steps: one more car in a window or a batch, one car fewer in a gap, or
one more position. More steps never bar a line that fewer allow, so the least is found by bisection.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from instances.model.instance import Instance
from instances.model.records import Option
from instances.model.rules.batch_limit import BatchLimit
from instances.model.rules.due_positions import DuePositions
from instances.model.setups import NO_LIMIT
from instances.model.stations import Station, stations
from instances.model.terms import Term, rule_names
from rcsp.decisions.any_line import Verdict, any_line, is_refuted_by_counting
from rcsp.results import Loosening
from rcsp.solver.searching import Search
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import counted

_EACH_TRY = 0.3  # of the time that is left


def least_loosening(search: Search, rule: str, deadline: Deadline) -> Loosening | None:
    """Returns None if the day was found no line even without the rule."""
    instance = search.instance
    terms = [each for each in rule_names(instance)[rule] if each.is_hard]

    def decided(day: Instance) -> Verdict:
        return any_line(replace(search, instance=day), deadline, _EACH_TRY)

    @cache
    def after(steps: int) -> Verdict:
        return decided(_loosened(instance, terms, steps)[0])

    if not decided(instance.without(rule)).line:
        return None
    steps, most = None, instance.cars
    if _loosened(instance, terms, 1)[1]:
        low = _first(
            lambda n: not is_refuted_by_counting(_loosened(instance, terms, n)[0]), 1, most
        )
        steps = low and _first(lambda n: bool(after(n).line), low, most)
    if not steps:
        return Loosening(rule, "make it soft, or leave it out", None, False)
    words = " and ".join(dict.fromkeys(_loosened(instance, terms, steps)[1]))
    return Loosening(rule, words, steps, steps == 1 or after(steps - 1).is_refuted)


def _first(holds: Callable[[int], bool], low: int, most: int) -> int | None:
    """Returns the least number from `low` on that holds. It is most often near `low`."""
    high, step = low, 1
    while not holds(high):
        if high >= most:
            return None
        low, high, step = high + 1, min(high + step, most), 2 * step
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return high


def _loosened(instance: Instance, terms: list[Term], steps: int) -> tuple[Instance, list[str]]:
    """Returns the instance, and words for each limit that is now another."""
    fields, words, names = dict(instance), [], {each.name for each in terms}
    for station in (each for each in stations(instance) if each.name in names):
        new = {each.name: _wider(station, each, steps) for each in station.options}
        fields["options"] = [new.get(each.name, each) for each in fields["options"]]
        words.append(f"{_limit_words(station, new)} in place of {station.limit}")
    for rule in dict.fromkeys(rule for each in terms for rule in each.rules):
        if isinstance(rule, BatchLimit) and not rule.setup.rule_words:
            _raise_batch_limits(fields, rule, steps)
            limits = sorted(set(rule.setup.limit.tolist()) - {NO_LIMIT})
            longer = f"batches that are {counted(steps, 'car')} longer"
            words.append(longer if limits[1:] else f"batches of up to {limits[0] + steps}")
        elif isinstance(rule, DuePositions):
            rule.widen_terms(fields, names, steps)
            words.append(f"its cars up to {counted(steps, 'position')} earlier or later")
    return instance.replace(**fields), words


def _is_gap(station: Station) -> bool:
    return station.limit.startswith("a gap")


def _wider(station: Station, option: Option, steps: int) -> Option:
    if _is_gap(station):
        return option.model_copy(update={"q": max(option.q - steps, 1)})
    longer = steps if " in a row" in station.limit else 0
    return option.model_copy(update={"p": option.p + steps, "q": option.q + longer})


def _limit_words(station: Station, new: dict[str, Option]) -> str:
    own = new[station.options[0].name]
    if _is_gap(station):
        return f"a gap of {counted(own.q - 1, 'car')}"
    if " in a row" in station.limit:
        return f"at most {own.p} in a row"
    sides = [f"at least {max(own.q - new[station.least.name].p, 0)}"] if station.least else []
    sides += [f"at most {new[station.most.name].p}"] if station.most else []
    is_total = own.within and own.within[1] + 1 - own.within[0] == own.q
    return " and ".join(sides) + ("" if is_total else f" in {own.q}")


def _raise_batch_limits(fields: dict[str, Any], rule: BatchLimit, steps: int) -> None:
    stated = rule.setup.stated
    batches = [dict(each, limit=each.limit and each.limit + steps) for each in stated.batches]
    raised = dict(
        stated, batch_limit=stated.batch_limit and stated.batch_limit + steps, batches=batches
    )
    if rule.setup.is_paint:
        fields["paint"] = raised
    else:
        fields["setups"] = [raised if each is stated else each for each in fields["setups"]]
