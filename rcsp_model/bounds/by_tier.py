"""Bounds an objective whose weights rank its tiers, with the joined bound where setups count.

Let H be a bound on the heavier tiers together, A a bound on this tier alone, and C a bound on it
for the lines whose heavier tiers cost at most an allowance. Any other line costs at least B there,
the next multiple of their unit above the allowance. So these tiers together cost at least

    min(H + max(A, C), max(H, B) + A)
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from instances.arrays.levels import Tier, option_tiers, tier_between, tiers
from instances.arrays.problem import Problem
from instances.model.rules import SetupRule
from rcsp_model import tuning
from rcsp_model.bounds.bound import Bound, TierBound
from rcsp_model.bounds.by_option import option_bound
from rcsp_model.bounds.joined.bounding import JoinedBound, followed_setup
from rcsp_model.bounds.timed.bounding import TimedBound, depends_on_position
from rcsp_model.rules import model_of
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

# What the best line so far costs in the options and rules of at least this weight.
Incumbent = Callable[[int], int]
_JOINED, _TIMED = "the joined bound", "the timed bound"


class TieredBound:
    """Holds what the joined bound has proven, and adds it to a bound of the levels apart."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent | None, known: tuple[TierBound, ...] = ()
    ) -> None:
        self._problem, self._incumbent, self._tiers = problem, incumbent, tiers(problem)
        self._proven = list(known) or [TierBound(tier.least, 0) for tier in self._tiers]
        self._proof = _JOINED
        self._by_plan = np.zeros((len(self._tiers), len(problem.demand)), np.int64)
        self._tried: set[tuple[int, int | None]] = {
            (at, allowance) for at, each in enumerate(known) for allowance in (None, each.allowance)
        }

    def rise(self, apart: Bound, deadline: Deadline) -> Iterator[Bound]:
        """Work on each tier that a setup bears on, unless it has been under the same allowance."""
        first_ruled = next(
            (at for at, tier in enumerate(self._tiers) if tier.rules), len(self._tiers)
        )
        jobs = [(at, False) for at, tier in enumerate(self._tiers) if tier.rules]
        jobs = sorted(jobs + [(at, True) for at in range(max(first_ruled, 1), len(self._tiers))])
        automata = None
        for number, (at, is_held) in enumerate(jobs, start=1):
            allowance = self._allowance(apart, at) if is_held else None
            if deadline.passed or (at, allowance) in self._tried:
                continue
            self._tried.add((at, allowance))
            automata = automata or option_bound(self._problem, deadline.share(tuning.Time.LITTLE))
            floors, tier = np.maximum(automata[0].by_option, apart.by_option), self._tiers[at]
            heavier = tier_between(self._problem, self._tiers[at - 1].least) if is_held else None
            if not (setup := followed_setup(self._problem, [tier, heavier] if heavier else [tier])):
                return
            joined = JoinedBound(
                self._problem, setup, automata[1], floors, tier, heavier, allowance or 0
            )
            time = deadline.share(1 if number == len(jobs) else tuning.Time.MOST)
            is_timed = not is_held and depends_on_position(self._problem)
            first = time.share(tuning.Time.LITTLE if is_timed else 1)
            for value, by_plan in joined.bounds(self._cost_of(at), first):
                self._take(at, allowance, value, by_plan)
                yield self.added_to(apart)
            if is_timed and not time.passed:
                timed = TimedBound(self._problem, setup, automata[1], floors, tier)
                known = self.added_to(apart).tiers[at].alone
                for value, by_plan in timed.bounds(known, self._cost_of(at), time):
                    self._proof = _TIMED if value > known else self._proof
                    self._take(at, None, value, by_plan)
                    yield self.added_to(apart)

    def added_to(self, apart: Bound) -> Bound:
        """A line costs more than a tier's allowance in the heavier tiers, or its bound holds."""
        found, whole, unit = [], 0, 0
        by_plan = np.zeros(len(self._problem.demand), np.int64)
        for tier, proven, joined in zip(self._tiers, self._proven, self._by_plan, strict=True):
            own, floors = self._apart(apart, tier)
            alone = max(own, proven.alone)
            beyond = (proven.allowance // unit + 1) * unit if unit else 0
            whole = min(whole + max(alone, proven.conditional), max(whole, beyond) + alone)
            found.append(proven._replace(alone=alone, with_heavier=whole))
            by_plan += np.maximum(floors, joined)
            unit = math.gcd(unit, tier.unit * int(np.gcd.reduce(self._problem.plan_weight)))
        best = replace(apart, tiers=tuple(found))
        return best.raised_by_plan(self._problem, by_plan, self._proof).raised(whole, self._proof)

    def _apart(self, apart: Bound, tier: Tier) -> tuple[int, Ints]:
        """In all, and plan by plan."""
        problem, options = self._problem, list(tier.options)
        floors = sum(rule.weight * model_of(rule).floor(problem) for rule in tier.rules)
        floors = floors + np.zeros(len(problem.demand), np.int64)
        inside = zip(apart.by_tier, option_tiers(problem), strict=True)
        own = int(floors @ problem.plan_weight) + sum(n for n, at in inside if at[0] in options)
        return own, floors + apart.by_option[:, options] @ problem.option_weight[options]

    def _allowance(self, apart: Bound, at: int) -> int:
        """What the best line's heavier tiers cost. Without one, the least that they may."""
        if self._incumbent:
            return self._incumbent(self._tiers[at - 1].least)
        return self.added_to(apart).tiers[at - 1].with_heavier

    def _cost_of(self, at: int) -> float:
        """No bound on the tier need be higher."""
        if not self._incumbent:
            return self._tiers[at - 1].least * 2 if at else math.inf
        heavier = self._incumbent(self._tiers[at - 1].least) if at else 0
        return self._incumbent(self._tiers[at].least) - heavier

    def _take(self, at: int, allowance: int | None, value: int, by_plan: Ints | None) -> None:
        """The graphs know no pattern and no due, so the floors of those come on top."""
        proven, problem = self._proven[at], self._problem
        for rule in (each for each in self._tiers[at].rules if not isinstance(each, SetupRule)):
            floors = rule.weight * model_of(rule).floor(problem)
            value += int(floors @ problem.plan_weight)
            by_plan = None if by_plan is None else by_plan + floors
        if allowance is None:
            self._proven[at] = proven._replace(alone=max(proven.alone, value))
            self._by_plan[at] = np.maximum(self._by_plan[at], 0 if by_plan is None else by_plan)
        elif value > proven.conditional:
            self._proven[at] = proven._replace(allowance=allowance, conditional=value)
