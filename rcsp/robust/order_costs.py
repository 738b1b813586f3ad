"""What fleet orders cost on one layout: exactly where the table fits, and else by a short search.

A line is one plan's class numbers, [position]. Mixes are [mix, special class].
"""

from collections import Counter
from contextlib import suppress
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from heuristics.construct.utilisation import with_random_fills
from heuristics.feasibility.escalation import restored
from heuristics.fills.refill import NONE_PINNED, refill
from instances.arrays.problem import search_problem
from instances.fleet.mixes import (
    NO_FILL,
    all_mixes,
    corners,
    count_mixes,
    demands_of,
    random_mixes,
    ranges_of,
)
from instances.model.instance import Instance
from instances.model.rules import hard_rules
from rcsp.results import Orders
from rcsp_model.every_order import Fills
from rcsp_model.fills.effort import TooLarge
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from validation.brute_force import best_fill, cells_of
from validation.checker import row_costs
from validation.rules import keeps_rules

SAMPLES = 200  # orders, where they are too many to price all
_LISTED_PER_SECOND = 12_000_000  # orders x special classes
_SEARCHED_WINDOWS = 2_000_000  # cars x options x mixes in one search; large lines get fewer samples
_SEARCH_WORK, _SEARCH_SECONDS = 10_000_000, 2  # sweeps x slots x mixes x options, per second
_SWEEP_RANGE = 20, 1000
_AT_ONCE_WITH_HARD_RULES = 31  # mixes; their checks take time in the square of that number
_FEW_SLOTS, _FEW_CELLS = 7, 200  # up to here, trying every fill beats compiling a search
_SAMPLE_STREAM = 1  # keeps the draws apart from those of `extend` with the same seed
_MOST_FAILING_SAMPLES = _MOST_PAIRS = 10


class LayoutCosts(NamedTuple):
    """One layout, and the seconds of work that each exact answer may take."""

    instance: Instance
    line: Ints
    fills: Fills
    seconds: float

    @classmethod
    def of(cls, instance: Instance, line: Ints, seconds: float) -> "LayoutCosts":
        """The line's regular cars must keep the rules that are about them alone."""
        return cls(instance, line, Fills(instance, line, seconds), seconds)

    def exact(self) -> Orders | None:
        """Every order within the ranges, or None if that is out of reach."""
        ranges = ranges_of(self.instance)
        possible = count_mixes(ranges)
        if possible * len(ranges.least) > self.seconds * _LISTED_PER_SECOND:
            return None
        try:
            table = self.fills.table(ranges)
        except TooLarge:
            return None
        mixes = all_mixes(ranges, possible)
        assert mixes is not None
        costs = table.costs(mixes)
        return self._orders(mixes, costs, True, all_fit=NO_FILL not in costs)

    def sampled(self, samples: int, seed: int) -> Orders:
        """Some orders known to fail, the ranges' corners, and then a uniform sample."""
        failing, is_whole = self.known_failing()
        is_open = not (is_whole or len(failing))
        at_corners = self.hard_corners() if is_open else corners(ranges_of(self.instance))
        known = failing[:_MOST_FAILING_SAMPLES]
        is_new = ~(at_corners[:, None] == known).all(axis=2).any(axis=1)
        chosen = np.vstack([known, at_corners[is_new]])
        mixes = np.vstack([chosen, uniform_sample(self.instance, samples, seed)])
        costs = self._costs_of(self.searched(mixes, seed))
        return self._orders(mixes, costs, False, len(chosen), None if is_open else not len(failing))

    def given(self, mixes: Ints, seed: int) -> Orders:
        """Prices the given orders: in one table, or else in a table each, or else by search."""
        with suppress(TooLarge):
            return self._orders(mixes, self.fills.costs(mixes), True)
        with suppress(TooLarge):
            return self._orders(mixes, self.fills.costs_apart(mixes), True)
        return self._orders(mixes, self._costs_of(self.searched(mixes, seed)), False)

    def known_failing(self) -> tuple[Ints, bool]:
        """Orders that are proven to have no fill, and whether they stand for all such orders."""
        ranges = ranges_of(self.instance)
        none = np.zeros((0, len(ranges.least)), np.int64)
        if not can_fail(self.instance):
            return none, True
        with suppress(TooLarge):
            return self.fills.failing(ranges), True
        with suppress(TooLarge):
            return self.fills.failing_under_few(ranges), False
        return none, False

    def suspected_failing(self) -> Ints:
        """The `known_failing` orders. Where those prove nothing, any that a search cannot fill."""
        failing, is_whole = self.known_failing()
        if is_whole or len(failing):
            return failing
        mixes = self.hard_corners()
        return np.asarray(mixes[~keeps_rules(self.instance, self.searched(mixes, 0, False))])

    def hard_corners(self) -> Ints:
        """The ranges' corners, with those that hold the most cars of one hard rule, or of two."""
        sets = limited_sets(self.instance)
        pairs = islice(combinations(sets, 2), _MOST_PAIRS)
        return corners(ranges_of(self.instance), np.vstack([sets, *(a | b for a, b in pairs)]))

    def filled(self, mixes: Ints, seed: int) -> Ints:
        """[mix, position] the best lines. That of a mix without a fill breaks a hard rule."""
        with suppress(TooLarge):
            lines = self.fills.best_lines(mixes)
            without = mixes[[line is None for line in lines]]
            nearest = iter(self.searched(without, seed) if len(without) else ())
            return np.array([next(nearest) if line is None else line for line in lines])
        return self.searched(mixes, seed)

    def filled_anyhow(self, mixes: Ints) -> Ints:
        """Returns [mix, position] any valid lines, for plans whose cost does not count."""
        with suppress(TooLarge):
            lines = list(map(self.fills.any_line, mixes))
            if all(line is not None for line in lines):
                return np.array(lines)
        return self.searched(mixes, 0, False)

    def searched(self, mixes: Ints, seed: int, minds_cost: bool = True) -> Ints:
        """Returns [mix, position] good lines, or merely valid ones, from a short anneal."""
        instance, rng = self.instance, np.random.default_rng(seed)
        if instance.slots <= _FEW_SLOTS and cells_of(instance) <= _FEW_CELLS:
            special = np.flatnonzero([each.special for each in instance.classes]).tolist()
            orders = (Counter(dict(zip(special, mix, strict=True))) for mix in mixes.tolist())
            return np.array([best_fill(instance, self.line, order) for order in orders])
        at_once = _searched_at_once(instance)
        work = instance.slots * min(len(mixes), at_once) * max(1, len(instance.options))
        allowed = _SEARCH_WORK * min(self.seconds, _SEARCH_SECONDS)
        sweeps = int(np.clip(allowed // max(work, 1), *_SWEEP_RANGE))
        if can_fail(instance):
            at_once = min(at_once, _AT_ONCE_WITH_HARD_RULES)
        parts = [mixes[first : first + at_once] for first in range(0, len(mixes), at_once)]
        return np.vstack([self._annealed(part, sweeps, rng, minds_cost) for part in parts])

    def _annealed(
        self, mixes: Ints, sweeps: int, rng: np.random.Generator, minds_cost: bool
    ) -> Ints:
        instance = self.instance
        own = np.bincount(self.line, minlength=len(instance.classes))
        demand = np.vstack([own, demands_of(instance, mixes)])
        problem = search_problem(instance, demand)  # a rule may bind in one mix alone
        rows = with_random_fills(problem, self.line, rng)
        rows, is_feasible = restored(problem, rows, rng, Deadline(), pinned=NONE_PINNED)
        if not is_feasible:
            with suppress(TooLarge):
                for at in np.flatnonzero(~keeps_rules(instance, rows[1:])):
                    if (line := self.fills.any_line(mixes[at])) is not None:
                        rows[1 + at] = line
        elif not minds_cost:
            return rows[1:]
        return refill(problem, rows, sweeps, rng, Deadline()).sequences[1:]

    def _costs_of(self, rows: Ints) -> Ints:
        return np.where(keeps_rules(self.instance, rows), row_costs(self.instance, rows), NO_FILL)

    def _orders(
        self, mixes: Ints, costs: Ints, exact: bool, chosen: int = 0, all_fit: bool | None = None
    ) -> Orders:
        failing = mixes[costs == NO_FILL]
        possible = count_mixes(ranges_of(self.instance))
        return Orders(
            classes=self.instance.special,
            demands=mixes,
            costs=costs,
            exact=exact,
            possible=possible,
            chosen=chosen,
            guaranteed=all_fit,
            rules=self._rules_against(failing) if len(failing) else (),
        )

    def _rules_against(self, failing: Ints) -> tuple[str, ...]:
        """Returns the rules that bar the mixes with the fewest and most cars of each class."""
        extremes = failing[np.union1d(failing.argmin(axis=0), failing.argmax(axis=0))]
        with suppress(TooLarge):
            rules = (words for mix in extremes for words in self.fills.rules_against(mix))
            return tuple(dict.fromkeys(rules))
        return ()


def has_choice(instance: Instance) -> bool:
    """Whether its slots can be filled in more than one mix."""
    return bool(instance.slots) and len(instance.special) > 1


def uniform_sample(instance: Instance, samples: int, seed: int) -> Ints:
    """At least one mix, and fewer than asked for on a large line."""
    count = max(1, min(samples, _searched_at_once(instance)))
    return random_mixes(ranges_of(instance), count, np.random.default_rng([seed, _SAMPLE_STREAM]))


def _searched_at_once(instance: Instance) -> int:
    return max(1, _SEARCHED_WINDOWS // (instance.cars * max(1, len(instance.options))))


def can_fail(instance: Instance) -> bool:
    """Whether some layout might leave some order without a fill."""
    return has_choice(instance) and any(rule.binds_slots for rule in hard_rules(instance))


def limited_sets(instance: Instance) -> Ints:
    """[set, special class] the cars of which some hard rule allows only so many in a span."""
    is_special = np.array([each.special for each in instance.classes])
    sets = [q.has[is_special] for rule in hard_rules(instance) for q in rule.quotas(instance)]
    return np.asarray(np.unique(np.array(sets, bool).reshape(-1, is_special.sum()), axis=0))
