"""Holds back the fewest cars, so that the others fit the capacity and keep the hard rules.

A choice says how many cars of each kind are held. Within a kind they go in the order of
`waiting.py`. On a small day the choices are tried from the smallest up, so the first with a line is
the least.

On any other day, a choice is the optimum of a small integer program:

    minimise the cars held, and then their regret,   such that   has . held >= needed

A row is added whenever the quotas of the day that is left show a surplus of some cars. Holding cars
shortens the day, and so leaves no more room than before. So these rows hold for every larger choice
too, and the optimum is a lower bound. If there is no surplus and still no line, the cars that break
a rule in the nearest line get rows, which are guesses. Those are given back where that can be.
"""

import math
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from instances import limits
from instances.arrays.problem import to_numbers
from instances.conflicts.surplus import surpluses
from instances.errors import Infeasible, NothingFound
from instances.model.held import without_cars
from instances.model.instance import Instance
from instances.model.rules.due_positions import DuePositions
from instances.model.solution import RunRecord, Sequences
from instances.model.terms import rule_names
from instances.model.windows import window_ends
from rcsp._reading import notify
from rcsp.decisions.any_line import Verdict, any_line, searched_line
from rcsp.decisions.kinds import first_of_kind
from rcsp.decisions.waiting import Waiter, waiters
from rcsp.solver.parameters import DECISIONS
from rcsp.solver.schedule import is_small
from rcsp.solver.searching import Search
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError, counted, listed, require_within
from validation.rules import hard_checks

_Row = tuple[Ints, int]  # [kind] which cars count, and how many of those must be held


class Holding(NamedTuple):
    """The day that is left, and a valid line for it."""

    day: Instance
    line: Sequences
    cars: list[str]  # those that were held just now
    least: int  # no fewer will do, as is proven

    def record(self) -> RunRecord:
        """For a solution. Cars that were held before stay so."""
        held = self.day.origin.held
        return {"held": list(held), "least_held": len(held) - len(self.cars) + self.least}


def require_capacity(capacity: int | None, defer: bool) -> None:
    """Refuse a capacity that is out of range, or that nothing could keep."""
    if capacity is not None:
        require_within("the capacity", capacity, 1, limits.CARS)
        if not defer:
            raise InputError("a capacity is kept by holding cars back. Add --defer HELD.csv.")


def fewest_held(
    search: Search, capacity: int | None, staying: Counter[str], deadline: Deadline
) -> Holding:
    """The `staying` cars are those under the search's pins. Raises if no choice gives a line."""
    settings = replace(
        search.settings, method="auto", iterations=None, protocol=None, warm_start=None, robust=None
    )
    chooser = _Chooser(replace(search, settings=settings), capacity, staying, deadline)
    holding = chooser.among_all() or chooser.by_counting()
    left = _counting_rules(holding.day)
    if lapsed := [name for name in _counting_rules(search.instance) if name not in left]:
        notify(f"The day is now too short for these hard rules to count: {listed(lapsed)}.")
    return holding


def _counting_rules(day: Instance) -> list[str]:
    """The hard rules with a window in the day."""
    return [
        name
        for name, terms in rule_names(day).items()
        if any(each.hard and window_ends(day, each) for term in terms for each in term.options)
    ]


class _Chooser:
    def __init__(
        self, search: Search, capacity: int | None, staying: Counter[str], deadline: Deadline
    ) -> None:
        self._search, self._instance, self._deadline = search, search.instance, deadline
        self._first_of_kind, by_kind = first_of_kind(self._instance), defaultdict(list)
        for waiter in waiters(self._instance, staying):
            by_kind[self._first_of_kind[waiter.car_class]].append(waiter)
        self._firsts, self._waiters = (
            np.array([*by_kind], int),
            list[list[Waiter]](by_kind.values()),
        )
        self._sizes = np.array([*map(len, self._waiters)], int)
        cars = self._instance.cars
        self._least = max(0, cars - (capacity or cars))
        self._most = min(
            cars - 1 - (search.pins.places[-1] if search.pins else 0), self._sizes.sum()
        )
        if self._least > self._most:
            raise Infeasible(
                f"a capacity of {capacity:,} takes holding {counted(self._least, 'car')}, but only "
                f"{self._most:,} can be held. The others are frozen, have a hard deadline or are "
                "the fleet's. Raise the capacity."
            )

    def among_all(self) -> Holding | None:
        """Tries every choice, if they are few and while the time lasts."""
        choices = math.prod((self._sizes + 1).tolist())
        if choices > DECISIONS.most_choices or not is_small(self._instance):
            return None
        every = (np.array(each, int) for each in product(*map(range, self._sizes + 1)))
        allowed = [each for each in every if self._least <= each.sum() <= self._most]
        for choice in sorted(allowed, key=lambda each: (each.sum(), self._regret(each))):
            self._least = int(choice.sum())
            day, verdict = self._tried(choice)
            if day and verdict.line:
                return Holding(day, verdict.line, self._cars(choice), self._least)
            if not verdict.is_refuted or self._deadline.passed:
                return None
        raise self._no_way(is_proven=True)

    def by_counting(self) -> Holding:
        """As the module's header says."""
        rows: list[_Row] = [(np.ones_like(self._sizes), self._least)]
        choice, is_sure = self._without_surplus(rows)
        if choice is None:
            raise self._no_way(is_sure)
        least, guesses = int(choice.sum()) if is_sure else self._least, np.zeros_like(choice)
        while not (tried := self._tried(choice))[1].line:
            if not (culprits := self._culprits(*tried, choice)).any():
                raise self._no_way(is_proven=False)
            guesses = np.where(culprits > 0, choice + culprits, guesses)
            if (choice := self._with_guesses(rows, guesses)) is None:
                raise self._no_way(is_proven=False)
        for kind in np.repeat(np.arange(len(guesses)), guesses).tolist():
            fewer = guesses - (np.arange(len(guesses)) == kind)
            if self._deadline.passed or choice.sum() == least:
                break
            smaller = self._with_guesses(rows, fewer)
            if smaller is not None and (again := self._tried(smaller))[1].line:
                guesses, choice, tried = fewer, smaller, again
        day, verdict = tried
        assert day and verdict.line
        return Holding(day, verdict.line, self._cars(choice), least)

    def _with_guesses(self, rows: list[_Row], guesses: Ints) -> Ints | None:
        kinds = np.arange(len(guesses))
        own = [(kinds == kind, int(guesses[kind])) for kind in np.flatnonzero(guesses)]
        return self._without_surplus([*rows, *own])[0]

    def _without_surplus(self, rows: list[_Row]) -> tuple[Ints | None, bool]:
        """Adds to the rows. Returns the best choice, and whether none with fewer cars can do."""
        is_sure = True
        while (choice := self._best_choice(rows)) is not None:
            if not (day := self._day(choice)):
                return None, False
            is_sure &= not choice.any() or _only_loses_room(self._instance, day)
            found = [(has[self._firsts], cars) for has, cars in surpluses(day, self._search.pins)]
            if not found:
                return choice, is_sure
            rows += [(has, int(choice @ has) + cars) for has, cars in found]
        return None, is_sure

    def _best_choice(self, rows: list[_Row]) -> Ints | None:
        if not any(cars for _, cars in rows):
            return np.zeros_like(self._sizes)
        if not self._sizes.any():
            return None
        with self._deadline.paused():
            from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import

        groups = Counter((kind, w.regret) for kind, own in enumerate(self._waiters) for w in own)
        kinds, regrets = (np.array(each) for each in zip(*groups, strict=True))
        table = np.array([has[kinds] for has, _ in rows], float)
        held, most = np.ones(len(kinds)), self._most
        for cost in (held, regrets):
            needs = (
                LinearConstraint(table, [cars for _, cars in rows]),
                LinearConstraint(held, 0, most),
            )
            bounds, exactly = Bounds(0, [*groups.values()]), {"mip_rel_gap": 0}
            answer = milp(cost, integrality=held, bounds=bounds, constraints=needs, options=exactly)
            if answer.x is None:
                return None
            most = round(answer.x.sum())
        return np.bincount(kinds, answer.x.round(), len(self._sizes)).astype(int)

    def _culprits(self, day: Instance | None, verdict: Verdict, choice: Ints) -> Ints:
        """[kind] more cars to hold. Once the time is up it is all that break a rule."""
        nearest = verdict.nearest
        if day and not nearest and _has_room_for_due_cars(day):
            search = replace(self._search, instance=day)
            nearest = searched_line(search, self._deadline, 0).nearest
        if not (day and nearest):
            return np.zeros_like(choice)
        rows = to_numbers(day, nearest)
        places = sorted({place for each in hard_checks(day) for place, _ in each.marks(rows)})
        marked = (self._first_of_kind[rows[0, places], None] == self._firsts).sum(axis=0)
        marked = np.minimum(marked, self._sizes - choice)
        if self._deadline.passed or not marked.any():
            return marked
        culprits = marked // DECISIONS.breaches_per_culprit
        return culprits if culprits.any() else 1 * (np.arange(len(marked)) == marked.argmax())

    def _tried(self, choice: Ints) -> tuple[Instance | None, Verdict]:
        if not (day := self._day(choice)):
            return None, Verdict(is_refuted=True)
        # A car that is held for want of a second would be dear.
        seconds = max(DECISIONS.each_holding.of(self._deadline.left), DECISIONS.least_try_seconds)
        own = Deadline(seconds, self._deadline.interrupt)
        with self._deadline.paused():
            verdict = any_line(replace(self._search, instance=day), own)
        self._deadline.seconds -= own.elapsed  # which has no compiling in it
        return day, verdict

    def _day(self, choice: Ints) -> Instance | None:
        """None if a rule makes no sense on so short a day, such as a least total."""
        with suppress(InputError):
            return without_cars(self._instance, self._cars(choice))
        return None

    def _cars(self, choice: Ints) -> list[str]:
        return sorted(waiter.name for waiter in self._chosen(choice))

    def _regret(self, choice: Ints) -> float:
        return sum(waiter.regret for waiter in self._chosen(choice))

    def _chosen(self, choice: Ints) -> list[Waiter]:
        return [w for own, cars in zip(self._waiters, choice, strict=True) for w in own[:cars]]

    def _no_way(self, is_proven: bool) -> Exception:
        if self._deadline.interrupt.is_set():
            raise KeyboardInterrupt
        why = "A frozen car, a fleet car and one with a hard deadline are never held."
        fix = "`rcsp explain` names the rules that conflict."
        if is_proven:
            return Infeasible(
                f"no cars can be held so that the rest keep the hard rules. {why} {fix}"
            )
        return NothingFound(
            f"found no cars to hold so that the rest keep the hard rules. {why} {fix}"
        )


def _only_loses_room(instance: Instance, day: Instance) -> bool:
    """Whether no length of line between these two has more room for any cars than a longer one.

    One has, if a block or a whole rule stops counting as the day gets too short for it.
    """
    ends = {each.name: window_ends(day, each) for each in day.options}
    hard = ((each, window_ends(instance, each)) for each in instance.options if each.hard)
    return all(
        not before or (ends.get(each.name) and (each.step <= 1 or each.q == 1 or not before[1:]))
        for each, before in hard
    )


def _has_room_for_due_cars(day: Instance) -> bool:
    """A search cannot even begin without that."""
    try:
        for rule in DuePositions.all_of(day):
            rule.require_possible(day)
    except Infeasible:
        return False
    return True
