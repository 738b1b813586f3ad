"""Translates the constraints that a user has added into hard patterns, for the search to keep.

A row that reads only which class stands where,

    lower <= sum over t of share[t, class at t] <= upper

is an automaton whose state is the position and the sum so far. Sums that can no longer break the
row share a state, and so do those that must. A pattern holds in every plan. So a row that only
some plans have becomes stricter, and may serve for a start but not for a bound. Rows on several
plans, or on other variables, are left out.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, compress, count, islice
from typing import Any, NamedTuple

from instances.model.records import Pattern
from instances.model.steps import tabulated
from rcsp_model.bounds.linked.penalised import barring
from rcsp_model.building import Model
from rcsp_model.solvers.program import LinearRow, Program
from rcsp_model.solvers.rationals import Exact, Limit
from rcsp_runtime.errors import InputError

_MOST_STATES, _MOST_PATTERNS, _DONE = 5000, 40, "done"
Meaning = tuple[int, str | None, frozenset[str]]  # position, plan, the classes for which it is 1


class _Sum(NamedTuple):
    shares: tuple[tuple[int, tuple[Exact, ...]], ...]  # rising positions, each with [class]
    lower: Limit
    upper: Limit


class Translation(NamedTuple):
    """Hard patterns. Every solution of the model keeps the `implied` ones."""

    implied: list[Pattern]
    stricter: list[Pattern]


def translated(model: Model, program: Program, rows: list[LinearRow]) -> Translation:
    """Returns patterns for these rows and for the fixed variables, as far as they can be made."""
    meanings, names = dict(_meanings(model)), list(model.data_.car)
    domains = ((key, program.domains.get(key)) for key in meanings)
    fixed = [LinearRow({k: 1}, d.lower, d.upper, None) for k, d in domains if d and d[0] == d[1]]
    plans_of = defaultdict[_Sum, set[str]](set)
    for row in (row for row in [*fixed, *rows] if row.terms.keys() <= meanings.keys()):
        plans = {plan for key in row.terms if (plan := meanings[key][1])}
        if row.terms and len(plans) <= 1:
            plans_of[_sum_of(row, meanings, names)] |= plans or set(model.data_.plan)
    found, numbers = Translation([], []), count(1)
    for patterns, is_in_all in zip(found, (True, False), strict=True):
        sums = [
            s for s, own in plans_of.items() if (len(own) == len(model.data_.plan)) == is_in_all
        ]
        for each in islice(_patterns(sums, names), _MOST_PATTERNS):
            patterns.append(each.model_copy(update={"name": f"added row {next(numbers)}"}))
    return found


def _patterns(sums: list[_Sum], names: list[str]) -> Iterator[Pattern]:
    """Rows on single positions share a pattern where they bar the same classes."""
    barred, positions = defaultdict[int, set[str]](set), defaultdict[frozenset[str], set[int]](set)
    for each in sums:
        if len(each.shares) == 1:
            ((position, shares),) = each.shares
            is_out = (not each.lower <= share <= each.upper for share in shares)
            barred[position].update(compress(names, is_out))
    for position, classes in barred.items():
        positions[frozenset(classes)].add(position)
    yield from (barring(own, classes) for classes, own in positions.items() if classes)
    for each in (each for each in sums if len(each.shares) > 1):
        with suppress(InputError):  # too many states
            yield _summing(each, names)


def _meanings(model: Model) -> Iterator[tuple[int, Meaning]]:
    """Yields the id of each variable that depends on one position's class alone."""
    data, variables = model.data_, model.variables_
    for (i, t), x in variables["x"].items():
        yield id(x), (t, None, frozenset([i]))
    for (i, t, e), x in variables["x_special"].items():
        yield id(x), (t, e, frozenset([i]))
    for t, slot in variables.get("slot", {}).items():
        yield id(slot), (t, None, frozenset(data.instance.special))
    for (j, t), y in variables.get("y_regular", {}).items():
        yield id(y), (t, None, frozenset(data.regular_with[j]))
    for (j, t, e), y in variables.get("y", {}).items():
        yield id(y), (t, e, frozenset(data.regular_with[j] + data.special_with[j]))


def _sum_of(row: LinearRow, meanings: dict[int, Meaning], names: list[str]) -> _Sum:
    shares = defaultdict[int, dict[str, Exact]](lambda: dict.fromkeys(names, 0))
    for key, factor in row.terms.items():
        position, _, classes = meanings[key]
        for name in classes:
            shares[position][name] += factor
    ordered = tuple((position, (*shares[position].values(),)) for position in sorted(shares))
    return _Sum(ordered, row.lower, row.upper)


def _summing(row: _Sum, names: list[str]) -> Pattern:
    by_position, last = dict(row.shares), row.shares[-1][0]
    shares = [by_position.get(t, (0,) * len(names)) for t in range(1, last + 1)]
    least, most = ([*accumulate(map(end, shares[::-1]), initial=0)][::-1] for end in (min, max))

    def step(state: Any, own: tuple[Exact, ...]) -> tuple[Any, int]:
        if state == _DONE:
            return _DONE, 0
        at, total = state or (0, 0)
        lowest, highest = (total + own[at] + rest[at + 1] for rest in (least, most))
        if highest < row.lower or lowest > row.upper:
            return _DONE, 1
        is_safe = row.lower <= lowest and highest <= row.upper
        return _DONE if is_safe else (at + 1, total + own[at]), 0

    shows = dict(zip(names, zip(*shares, strict=True), strict=True))
    return Pattern(name="sum", hard=True, **tabulated(step, shows, most_states=_MOST_STATES))
