"""A problem as the beam's kernel reads it.

Whatever a car can pay for is a *feature*, a row of numbers over the classes. An option is one. A
setup has three for each value: what a change from it costs, whether a class differs from it, and
whether a class has it. A pattern has one for each symbol. A partial line puts a price on each
feature, and a car's cost is then

    sum over features f of  price[f] * features[f, class]

An option, a setup or a pattern is followed in one *row* for all plans, or in a row for each plan if
the cars in the slots differ in it. The plans' weights are scaled to add up to 1.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from heuristics import tuning
from instances.arrays.problem import Problem
from instances.model.outline import Outline, SetupForm, Walk
from rcsp_runtime.arrays import Ints, Reals

ALL_PLANS = -1
BLOCK = 64  # classes are scored so many at a time
LANES = 16  # ... and special classes
FEATURES_OF_VALUE = CHANGE, DIFFERS, SAME = range(3)
_LONGEST_WINDOW = 63


class _Option(NamedTuple):
    has: Ints  # [class]
    p: int
    q: int
    cap: int
    weight: float  # 0 if it is hard
    ends: range
    previous: Ints  # [car]
    gate: int = -1  # an option whose cars must all stand before this one's


class Options(NamedTuple):
    """[option] each. Its feature has the same number."""

    p: Ints
    q: Ints
    ceiling: Ints  # the load from which one more car costs nothing
    first_end: Ints
    last_end: Ints
    step: Ints  # 0 for sliding windows
    gate: Ints
    first_row: Ints  # [option + 1]
    pull: Reals  # what one of its cars earns when its room is just enough
    room: Reals  # [position, option] how many of its cars fit from there on
    spare: Reals  # [position, option] the slack at which they earn nothing
    share: Reals  # [option, plan] how much each plan's fill counts towards the cars left


class Setups(NamedTuple):
    """A value is numbered among those of all setups."""

    value_of: Ints  # [setup, class]
    minimum: Ints  # [value]
    limit: Ints  # [value]
    lacking: Reals  # [setup]
    credit: Reals  # [value] what a change costs less for each car of the batch that it ends
    first_row: Ints  # [setup + 1]


class Patterns(NamedTuple):
    """A row holds a state, which is the place of its first arc among those of all patterns."""

    symbol_of: Ints  # [pattern, class]
    first_feature: Ints  # [pattern + 1]
    first_row: Ints  # [pattern + 1]
    places: Ints  # [pattern, 2] the first that it reads, and the one after the last
    successor: Ints  # [arc]
    price: Reals  # [2, arc]; the second row is for the last car read, and has the final cost in it


class NoPatterns(NamedTuple):
    """A type of its own, so that a kernel without patterns holds no code for them."""

    count: int = 0  # type: ignore[assignment]


class Tables(NamedTuple):
    """All that stays the same along the line."""

    features: Reals  # [feature, class], padded to whole blocks
    special: Ints  # [special class] its number as a class
    special_features: Reals  # [feature, special class], padded to whole lanes
    options: Options
    setups: Setups
    patterns: Patterns | NoPatterns
    row_plan: Ints  # [row]
    row_weight: Reals  # [row]
    plan_weight: Reals  # [plan]
    first: Ints  # [class] the first position at which it may stand
    barred: float  # the cost of breaking a hard rule
    unit: float  # a typical weight

    def with_classes(self, kept: Ints) -> "Tables":
        """Returns the tables for these classes alone. They rise, and hold all special ones."""
        patterns = self.patterns
        if isinstance(patterns, Patterns):
            patterns = patterns._replace(symbol_of=patterns.symbol_of.take(kept, axis=1))
        return self._replace(
            features=_padded(self.features[:, kept], BLOCK),
            special=kept.searchsorted(self.special),
            setups=self.setups._replace(value_of=self.setups.value_of.take(kept, axis=1)),
            patterns=patterns,
            first=self.first[kept],
        )


class Start(NamedTuple):
    """The empty line."""

    rows: Ints  # [row]
    left_with: Reals  # [option]


def tables_of(problem: Problem) -> tuple[Tables, Start]:
    """The first few plans are followed. The caller fills the others' slots."""
    outline, demand = problem.outline(), problem.demand[: tuning.Beam.MOST_PLANS]
    weights = problem.plan_weight[: len(demand)] + 1e-6 * problem.plan_weight.max() + 1e-9
    plan_weight, special = weights / weights.sum(), np.flatnonzero(problem.is_in_slots)
    options = [*_soft_options(problem), *_hard_options(problem, outline)]
    options += _orders(outline, len(options))
    setups = [
        e for e in outline.setups if len(e.limit) * len(problem.has) <= tuning.Beam.MOST_SETUP_CELLS
    ]
    costs = [*problem.option_weight, *(r.dearest_car for r in problem.rules if not r.is_hard)] or [
        1
    ]
    typical = [*problem.option_weight, *(r.usual_cost for r in problem.rules if not r.is_hard)]
    barred, unit = (
        float(tuning.Beam.BARRED_COST * max(1, *costs)),
        float(np.mean(typical or [1]) or 1),
    )

    def plans_of(by_class: Ints) -> list[int]:
        varies = len(demand) > 1 and len(set(by_class[special].tolist())) > 1
        return list(range(len(demand))) if varies else [ALL_PLANS]

    rows = [
        (
            plan,
            barred if not each.weight else each.weight * _part(plan_weight, plan),
            _history(each),
        )
        for each in options
        for plan in plans_of(each.has)
    ]
    first_rows = np.cumsum([0, *(len(plans_of(each.has)) for each in options)])
    offsets = np.cumsum([0, *(len(each.limit) for each in setups)])
    setup_rows = np.cumsum([len(rows), *(len(plans_of(e.setup.of_class)) for e in setups)])
    for terms, offset in zip(setups, offsets, strict=False):
        batch = _batch_row(terms.setup.previous + offset, terms.running)
        batch = batch if terms.setup.previous >= 0 else NO_BATCH
        rows += [(plan, _part(plan_weight, plan), batch) for plan in plans_of(terms.setup.of_class)]
    by_class = [each.has[None] for each in options] + [_of_setup(e, barred) for e in setups]
    walks = [
        e for e in outline.walks if _symbols(e) * len(problem.has) <= tuning.Beam.MOST_SETUP_CELLS
    ]
    first_arcs = np.cumsum([0, *(each.automaton.cost.size for each in walks)])
    walk_rows = np.cumsum([len(rows), *(len(plans_of(each.symbol)) for each in walks)])
    walk_features = np.cumsum([sum(map(len, by_class)), *map(_symbols, walks)])
    for walk, state in zip(walks, first_arcs, strict=False):
        parts = (
            (plan, _part(plan_weight, plan) if walk.weight else 1.0)
            for plan in plans_of(walk.symbol)
        )
        rows += [(plan, part, state) for plan, part in parts]
        by_class.append(np.arange(_symbols(walk))[:, None] == walk.symbol)
    features = np.vstack([np.zeros((0, len(problem.has))), *by_class], dtype=np.float32)
    by_option = _by_option(options, first_rows, demand, plan_weight, unit, problem.cars)
    value_of = [each.setup.of_class + offset for each, offset in zip(setups, offsets, strict=False)]
    tables = Tables(
        features=_padded(features, BLOCK),
        special=special,
        special_features=_padded(features[:, special], LANES),
        options=by_option,
        setups=Setups(
            value_of=np.array(value_of, np.int64).reshape(len(setups), len(problem.has)),
            minimum=np.concatenate([special[:0], *(each.minimum for each in setups)]),
            limit=np.concatenate([special[:0], *(each.limit for each in setups)]),
            lacking=np.array([each.lacking for each in setups], float),
            credit=np.concatenate(
                [np.zeros(0), *(tuning.Beam.CREDIT * e.usual / e.limit for e in setups)]
            ),
            first_row=setup_rows,
        ),
        patterns=_patterns(walks, walk_features, walk_rows, first_arcs, barred, len(problem.has))
        if problem.has_walks
        else NoPatterns(),
        row_plan=np.array([plan for plan, *_ in rows], np.int64),
        row_weight=np.array([weight for _, weight, _ in rows], float),
        plan_weight=plan_weight,
        first=outline.first,
        barred=barred,
        unit=unit,
    )
    left_with = ((features[: len(options)] @ demand.T) * by_option.share).sum(axis=1)
    return tables, Start(np.array([row for *_, row in rows], np.int64), left_with)


def _symbols(walk: Walk) -> int:
    return int(walk.automaton.cost.shape[1])


def _patterns(
    walks: list[Walk], features: Ints, rows: Ints, arcs: Ints, barred: float, classes: int
) -> Patterns:
    """`features`, `rows` and `arcs` are [pattern + 1], where those of each begin."""
    successors: list[Ints] = [np.zeros(0, np.int64)]
    prices: list[Reals] = [np.zeros((2, 0))]
    for walk, first in zip(walks, arcs, strict=False):
        successor, cost, final = walk.automaton
        successors.append(first + successor.ravel() * _symbols(walk))
        costs = np.array([cost.ravel(), (cost + final[successor]).ravel()], float)
        prices.append(costs * walk.weight if walk.weight else barred * (costs > 0))
    return Patterns(
        symbol_of=np.array([each.symbol for each in walks], np.int64).reshape(-1, classes),
        first_feature=features,
        first_row=rows,
        places=np.array([(e.places.start, e.places.stop) for e in walks], np.int64).reshape(-1, 2),
        successor=np.concatenate(successors),
        price=np.hstack(prices),
    )


RUN_BITS, NO_BATCH = 32, -1


def _batch_row(value: int, cars: int) -> int:
    """A setup's row holds the last car's value, and the cars in its batch so far."""
    return int(value) << RUN_BITS | cars


def _part(plan_weight: Reals, plan: int) -> float:
    return 1.0 if plan == ALL_PLANS else float(plan_weight[plan])


def _padded(table: Reals, size: int) -> Reals:
    return np.ascontiguousarray(np.pad(table, ((0, 0), (0, -table.shape[1] % size))))


def _soft_options(problem: Problem) -> Iterator[_Option]:
    for at in range(len(problem.q)):
        p, q, cap = (int(each[at]) for each in (problem.p, problem.q, problem.cap))
        weight, ends = float(problem.option_weight[at]), problem.window_ends(at)
        yield _Option(problem.has[:, at], p, q, cap, weight, ends, problem.previous[:, at])


def _hard_options(problem: Problem, outline: Outline) -> Iterator[_Option]:
    """A due position is a quota of none in the rest of the line, so its cars are pulled ahead."""
    for p, q, has, previous, ends, _ in outline.ratios:
        yield _Option(has, p, q, q - p, 0, ends, previous)
    cars, due = problem.cars, np.unique(outline.last[outline.last < problem.cars - 1])
    crowding = [problem.demand[0] @ (outline.last <= last) / (last + 1) for last in due]
    for last in due[np.argsort(crowding)[::-1][: tuning.Beam.MOST_DUE_POSITIONS]].tolist():
        rest = cars - 1 - last
        yield _Option(outline.last <= last, 0, rest, rest, 0, range(cars - 1, cars), due[:0])


def _orders(outline: Outline, number: int) -> list[_Option]:
    """Each side is an option without windows. `number` is that of the first."""
    sides: list[_Option] = []
    for is_first, is_then in outline.orders:
        gate = number + len(sides)
        sides.append(_Option(is_first, 1, 1, 0, 0, range(0), is_first[:0]))
        sides.append(_Option(is_then, 1, 1, 0, 0, range(0), is_then[:0], gate))
    return sides


def _step(option: _Option) -> int:
    """0 if its windows slide. One that is too long to be remembered counts as blocks."""
    is_in_blocks = len(option.ends) == 1 or option.ends.step >= option.q
    if option.ends and (is_in_blocks or option.q > _LONGEST_WINDOW):
        return max(option.ends.step, option.q)
    return 0


def _history(option: _Option) -> int:
    """A bit for each of the last cars, the latest lowest. A block has its load instead."""
    reach = option.q - 1 - (option.ends[0] if _step(option) else 0)
    flags = option.previous[::-1][: max(reach, 0)].tolist()
    return sum(flags) if _step(option) else sum(flag << age for age, flag in enumerate(flags))


def _by_option(
    options: list[_Option],
    first_rows: Ints,
    demand: Ints,
    plan_weight: Reals,
    unit: float,
    cars: int,
) -> Options:
    def vector(values: Iterator[int]) -> Ints:
        return np.fromiter(values, np.int64)

    positions = np.arange(cars + 1)
    room = np.array([_room(each, positions) for each in options]).reshape(-1, cars + 1).T
    share = np.tile(plan_weight, (len(options), 1))
    for at, each in enumerate(options):
        if not each.weight:  # it must hold in the fullest plan
            share[at] = np.arange(len(demand)) == (demand @ each.has).argmax()
    pulls = [
        tuning.Beam.PULL * each.weight or tuning.Beam.HARD_PULL * unit * bool(each.ends)
        for each in options
    ]
    return Options(
        p=vector(each.p for each in options),
        q=vector(each.q for each in options),
        ceiling=vector(each.p + each.cap for each in options),
        first_end=vector(each.ends[0] if each.ends else 0 for each in options),
        last_end=vector(each.ends[-1] if each.ends else -1 for each in options),
        step=vector(map(_step, options)),
        gate=vector(each.gate for each in options),
        first_row=first_rows,
        pull=np.array(pulls, float),
        room=np.ascontiguousarray(room, np.float32),
        spare=np.ascontiguousarray(np.minimum(room, positions[::-1, None] - room) + 1, np.float32),
        share=share,
    )


def _room(option: _Option, positions: Ints) -> Reals:
    """[position] about how many cars with the option fit from there on."""
    left = positions[-1] - positions
    if not option.ends:
        return left.astype(float)
    first, stop = option.ends[0] + 1 - option.q, min(option.ends[-1] + 1, positions[-1])
    inside = np.maximum(stop - np.maximum(first, positions), 0)
    return left - inside * (option.q - option.p) / max(option.ends.step, option.q)


def _of_setup(terms: SetupForm, barred: float) -> Reals:
    """[value * 3, class] its features."""
    values = terms.setup.of_class
    is_same = np.arange(len(terms.limit))[:, None] == values
    change = terms.usual * ~is_same
    if terms.listed or terms.barred:
        change = (terms.changes() + barred * terms.bans())[:, values]
    return np.stack([change, ~is_same, is_same], axis=1).reshape(-1, len(values))
