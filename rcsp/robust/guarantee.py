"""Seeks a layout that every order within the ranges can fill.

Some orders become extra plans of weight 0: the layout must suit them, but their cost does not
count. The first are corners of the ranges that hold the most of each hard rule's cars. Corners
prove nothing, so after each search the exact table says which orders still have no fill, and some
of those join. Short searches find these plans, a long one follows, and warm ones mend its layout
if it fails an order after all.

A search without extra plans goes first. It is the fallback, and on a small day it gives the proof.
"""

from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from heuristics.construct.greedy import Greedy
from instances import limits
from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.conflicts.counting import require_possible
from instances.errors import NothingFound
from instances.fleet.mixes import corners, plan_mixes, ranges_of, spread_out
from instances.fleet.plans import order_plans
from instances.model.instance import Instance
from instances.model.rules import hard_rules
from instances.model.solution import Solution, as_solution, bounds_for
from rcsp.robust.order_costs import LayoutCosts, has_choice
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import compiling_only, recounted
from rcsp.solver.schedule import is_small
from rcsp.solver.searching import Search
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError
from rcsp_runtime.jit.waiting import CompilingLeft
from validation.checker import with_costs
from validation.rules import keeps_rules

_FIRST_CORNERS, _FAILING_PER_ROUND = 4, 2


def can_fail(instance: Instance) -> bool:
    """Whether some layout might leave some order without a fill."""
    return has_choice(instance) and any(rule.binds_slots for rule in hard_rules(instance))


def require_possible_orders(instance: Instance) -> None:
    """Refuse ranges with an order for which, by counting, no line keeps the hard rules."""
    mixes = corners(ranges_of(instance), _limited_sets(instance))
    at_once = max(1, most_plans(instance) - 1)
    for first in range(0, len(mixes), at_once):
        plans = order_plans(instance, mixes[first : first + at_once], repeat(0))
        planned = instance.replace(plans=[instance.plans[0], *plans])
        try:
            require_possible(planned)
        except InputError as error:
            raise no_guarantee(instance, error) from None


def most_plans(instance: Instance) -> int:
    """As many as the limits allow on this line."""
    windows = instance.cars * (len(instance.options) + len(instance.setups) + 1)
    return min(limits.PLANS, limits.PLAN_POSITIONS // instance.cars, limits.WINDOWS // windows)


def no_guarantee(instance: Instance, cause: InputError) -> InputError:
    """The cause is about a plan that is named by its order."""
    way_out = ", or set guarantee = false under [fleet]" if instance.wants_guarantee else ""
    return InputError(
        f"no layout takes every order within the fleet's ranges, as {cause} You may also narrow "
        f"the ranges{way_out}."
    )


def hardest_corners(instance: Instance, given: Ints) -> Ints:
    """A few that hold the most cars of each limited set, where no `given` mix does."""
    sets = _limited_sets(instance)
    mixes = corners(ranges_of(instance), sets)
    loads = mixes @ sets.T
    most = loads.max(axis=0)
    is_fullest, chosen = (
        (loads == most) & ((given @ sets.T).max(axis=0, initial=0) < most),
        list[int](),
    )
    while is_fullest.any() and len(chosen) < _FIRST_CORNERS:
        chosen.append(best := int(is_fullest.sum(axis=1).argmax()))
        is_fullest = is_fullest & ~is_fullest[best]
    return mixes[chosen]


def _limited_sets(instance: Instance) -> Ints:
    """[set, special class] the cars of which some hard rule allows only so many in a span."""
    is_special = np.array([each.special for each in instance.classes])
    sets = [q.has[is_special] for rule in hard_rules(instance) for q in rule.quotas(instance)]
    return np.asarray(np.unique(np.array(sets, bool).reshape(-1, is_special.sum()), axis=0))


def solve_guaranteed(search: Search, deadline: Deadline) -> Solution:
    """The best layout among those that fail the fewest orders."""
    require_possible_orders(search.instance)
    rounds = _Rounds(search, deadline)
    if Greedy(to_problem(search.instance)).has_many_kinds:
        rounds.attempt_at_once()
    else:
        rounds.attempt_after_probes()
    for fraction in PARAMETERS.guarantee_mending:
        if rounds.found and len(rounds.found[-1].failing) and not deadline.passed:
            rounds.add_failing()
            rounds.attempt(fraction, is_warm=True)
    return rounds.result()


class _Found(NamedTuple):
    solution: Solution  # of the instance itself
    failing: Ints  # [mix, special class]

    @property
    def rank(self) -> tuple[int, ...]:
        return len(self.failing), *self.solution.costs


class _Rounds:
    def __init__(self, search: Search, deadline: Deadline) -> None:
        self.search, self.instance, self.deadline = search, search.instance, deadline
        self.extra = plan_mixes(self.instance)[:0]  # [mix, special class] the extra plans
        self.found: list[_Found] = []
        self._bounded: Solution | None = None  # the result with the highest bound
        self._failure = NothingFound()
        if search.start:
            self._enter(with_costs(self.instance, as_solution(search.start)))

    @property
    def is_settled(self) -> bool:
        """Whether there is a result, and either no time is left or none can be better."""
        if self._bounded is None:
            return False
        return self.deadline.passed or self._best.rank == (
            0,
            *bounds_for(self._best.solution.costs, self._bounded.proven),
        )

    def attempt_after_probes(self) -> None:
        """Short searches find the extra plans, and then the main one has them."""
        if is_small(self.instance):
            self.attempt(PARAMETERS.proof.fraction, is_main=True)
        else:
            self.attempt(PARAMETERS.pilot.fraction)
        if not self.is_settled:
            self._find_plans()
        if not self.is_settled:
            self.attempt(PARAMETERS.guarantee_main, is_main=True)

    def attempt_at_once(self) -> None:
        """Where even a short search takes long, the main one comes first, with the corners."""
        self._add(hardest_corners(self.instance, plan_mixes(self.instance)))
        if not self.attempt(PARAMETERS.guarantee_at_once, is_main=True) and len(self.extra):
            self.extra = self.extra[:0]
            self.attempt(1, is_main=True)

    def _find_plans(self) -> None:
        """Where no layout is found for them, the extra plans go back to those that had one."""
        suited, is_found = self.extra, True
        self._add(hardest_corners(self.instance, plan_mixes(self.instance)))
        for fraction in PARAMETERS.guarantee_probes:
            if is_found and self.found and len(suited) == len(self.extra):
                self.add_failing()
            if is_found := self.attempt(fraction):
                suited = self.extra
                if not len(self.found[-1].failing):
                    return
            if self.deadline.passed:
                break
        self.extra = suited

    def add_failing(self) -> None:
        """Those that are most unlike the plans so far."""
        known = np.vstack([plan_mixes(self.instance), self.extra])
        self._add(spread_out(self.found[-1].failing, known, _FAILING_PER_ROUND))

    def attempt(self, fraction: float, is_main: bool = False, is_warm: bool = False) -> bool:
        """Whether it found a layout. Only a main search seeks a bound, and reports its progress."""
        search = self._with_extra_plans(is_warm) if len(self.extra) else self.search
        if not is_main:
            settings, progress = search.settings.part(fraction), compiling_only(search.progress)
            search = replace(search, settings=settings, seeks_bound=False, progress=progress)
        try:
            solution = search.run(self.deadline, fraction)
        except NothingFound as failure:
            plans = [plan.name for plan in self.instance.plans]
            failure.nearest = failure.nearest and {plan: failure.nearest[plan] for plan in plans}
            self._failure = failure
            return False
        except CompilingLeft:
            if not self._bounded:
                raise
            return False
        except InputError as error:
            raise no_guarantee(self.instance, error) if len(self.extra) else error from None
        if not self._bounded or (solution.lower_bound or 0) >= (self._bounded.lower_bound or 0):
            self._bounded = solution
        own = {plan.name: solution.sequences[plan.name] for plan in self.instance.plans}
        self._enter(replace(solution, sequences=own))
        return True

    def result(self) -> Solution:
        """Plans of weight 0 add to no bound, so the bounds are those of the instance itself."""
        if not (bounded := self._bounded):
            raise self._failure
        solution = recounted(
            self.instance,
            self._best.solution.sequences,
            bounded.proven,
            bounded.proof or "",
            bounded.run | self.search.settings.record(),
            self.deadline,
        )
        claims = bounded.conditional_bounds
        return replace(solution, level_bounds=bounded.level_bounds, conditional_bounds=claims)

    @property
    def _best(self) -> _Found:
        return min(reversed(self.found), key=lambda each: each.rank)

    def _add(self, mixes: Ints) -> None:
        room = most_plans(self.instance) - len(self.instance.plans) - len(self.extra)
        self.extra = np.vstack([self.extra, mixes[: max(room, 0)]])

    def _with_extra_plans(self, is_warm: bool) -> Search:
        """It goes on from the last layout."""
        instance, start = self.instance, None
        wider = instance.replace(
            plans=[*instance.plans, *order_plans(instance, self.extra, repeat(0))]
        )
        if self.found:
            rows = to_numbers(instance, self.found[-1].solution.sequences)
            layout = LayoutCosts.of(instance, rows[0], PARAMETERS.quick_table_seconds)
            start = to_names(wider, np.vstack([rows, layout.filled_anyhow(self.extra)]))
        is_warm = is_warm or self.search.start is not None
        return replace(
            self.search, instance=wider, start=start, is_warm=is_warm, has_extra_plans=True
        )

    def _enter(self, solution: Solution) -> None:
        """Where the exact table is out of reach, a search tries the corners."""
        instance = self.instance
        line = to_numbers(instance, solution.sequences)[0]
        layout = LayoutCosts.of(instance, line, PARAMETERS.quick_table_seconds)
        if (failing := layout.failing()) is None:
            mixes = corners(ranges_of(instance), _limited_sets(instance))
            failing = mixes[~keeps_rules(instance, layout.searched(mixes, 0))]
        self.found.append(_Found(solution, failing))
