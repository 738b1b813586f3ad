"""Fits a layout to all orders within the ranges: to their mean cost, or to their worst.

Each round of `rounds.py` searches for some scenarios (`scenarios.py`), and prices every order on
its layout. Those prices choose the next round's scenarios, and the best layout of all is the
result. On a short line, the min-max model proves the least worst case.

For the worst case a plain solve goes first, and its layout stands unless another is better. It has
most of the time where short rounds would not catch up with it.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from instances import limits
from instances.arrays.problem import search_problem, to_numbers
from instances.errors import Infeasible, NothingFound
from instances.fleet.mixes import (
    NO_FILL,
    all_mixes,
    corners,
    count_mixes,
    plan_mixes,
    ranges_of,
    spread_out,
)
from instances.model.rules import rules_of
from instances.model.solution import Solution, as_solution
from rcsp.results import Orders
from rcsp.robust import bounds
from rcsp.robust.hard_orders import most_plans, no_guarantee, require_possible_orders
from rcsp.robust.order_costs import SAMPLES, LayoutCosts, can_fail
from rcsp.robust.rounds import Rounds
from rcsp.robust.scenarios import Scenarios
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Progress, compiling_only
from rcsp.solver.schedule import is_small
from rcsp.solver.searching import Search, Solver
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from validation.rules import keeps_rules


def solve_robust(search: Search, deadline: Deadline, plainly: Solver) -> Solution:
    """The result's own objective and bound are those of the instance's plans, as ever."""
    if can_fail(search.instance):
        require_possible_orders(search.instance)
    rounds = _Aim(search, deadline)
    if search.start:
        rounds.judge(to_numbers(search.instance, search.start)[0], as_solution(search.start))
    bound = rounds.for_mean() if search.settings.robust == "mean" else rounds.for_worst(plainly)
    solution, orders = rounds.on_own_plans()
    figures = orders.figures() | {"lower_bound": bound}
    return replace(solution, run=solution.run | {"every_order": figures})


class _Priced(NamedTuple):
    """A layout, by one of its lines, and what the orders cost on it."""

    line: Ints
    orders: Orders


class _Aim(Rounds):
    def __init__(self, search: Search, deadline: Deadline) -> None:
        super().__init__(search, deadline)
        self._settings, self._rng = search.settings, np.random.default_rng(search.settings.seed)
        self._ranges, self._most_plans = ranges_of(self.instance), most_plans(self.instance)
        self._priced: list[_Priced] = []  # those that may be the result; the best comes first
        self._last: tuple[LayoutCosts, Orders] | None = None  # the layout in hand
        self._plain: _Priced | None = None
        self._bound = 0
        self._left = 1.0  # the share of the whole that no round has been given yet

    def for_mean(self) -> float:
        """Search, and return a lower bound on the mean."""
        if (
            every := all_mixes(self._ranges, min(PARAMETERS.mean_scenarios, self._most_plans))
        ) is not None:
            self.aimed = Scenarios.equal(every).as_plans(self.instance)
            found = self.round(PARAMETERS.robust_search, is_main=True)
            return (found.lower_bound or 0) / len(every) if found else 0.0
        wanted = (
            PARAMETERS.mean_scenarios_with_rules
            if rules_of(self.instance)
            else PARAMETERS.mean_scenarios
        )
        scenarios = Scenarios.covering(self._ranges, min(wanted, self._most_plans), self._rng)
        self.aimed = scenarios.as_plans(self.instance)
        if can_fail(self.instance):
            self.probe()
        self.round(PARAMETERS.robust_search)
        self.mend()
        return bounds.on_mean(self.instance, self.deadline, PARAMETERS.robust_bound)

    def for_worst(self, plainly: Solver) -> int:
        """Search, and return a lower bound on the worst order."""
        most, at_corners = min(PARAMETERS.worst_scenarios, self._most_plans), corners(self._ranges)
        first = spread_out(at_corners, at_corners[:0], max(1, most - PARAMETERS.joining_per_round))
        is_slow = self._needs_long_search()
        share, rounds = PARAMETERS.worst_if_slow if is_slow else PARAMETERS.worst_if_quick
        self._solve_plainly(plainly, share)
        if self._last and is_slow:
            orders = self._last[1]
            first = np.unique(orders.demands[np.argsort(-orders.costs)[:most]], axis=0)
        scenarios, history = Scenarios.equal(first), list[Scenarios]()
        each_round = PARAMETERS.robust_search * self._left / rounds
        for _ in range(rounds):
            self.aimed = scenarios.as_plans(self.instance)
            if not self.round(each_round / self._left, is_warm=bool(history) or is_slow):
                continue
            assert self._last
            history.append(scenarios)
            layout, orders = self._last
            costs = layout.given(scenarios.mixes, self._settings.seed).costs
            scenarios = scenarios.towards_worst(costs, orders, most)
            self.add_failing()
            if len(history) == 1 and self._suits_solver:
                self._solve_exactly(np.unique(np.vstack([scenarios.mixes, self.extra]), axis=0))
            if self._is_proven or self.deadline.passed:
                break
        if history and not self._is_proven:
            orders = self._priced[0].orders
            dearest = Scenarios.equal(orders.demands[[orders.costs.argmax()]])
            weighted = [e.as_plans(self.instance) for e in (dearest, Scenarios.averaged(history))]
            found = bounds.on_worst(weighted, self.deadline, PARAMETERS.robust_bound)
            self._bound = max(self._bound, found)
        return self._bound

    def _needs_long_search(self) -> bool:
        """Whether the beam must build the line, or hard rules must hold for countless orders."""
        is_sampled = count_mixes(self._ranges) > PARAMETERS.listed_orders
        return search_problem(self.instance).has_many_kinds or (
            is_sampled and can_fail(self.instance)
        )

    def _solve_plainly(self, plainly: Solver, share: float) -> None:
        """By iterations it has them all, and so finds the very line of a plain solve."""
        progress = compiling_only(self.search.progress)
        search = replace(self.search, settings=replace(self._settings, robust=None))
        with self.deadline.lending(share) as time, suppress(NothingFound):
            solution = plainly(replace(search, progress=progress), time)
            self.judge(line := to_numbers(self.instance, solution.sequences)[0], solution)
            assert self._last
            self._plain = _Priced(line, self._last[1])
        self._left *= 1 - share

    def adapted(self, search: Search, share: float, is_main: bool) -> Search:
        """A main search has all orders as its plans, so its bound is one on their mean."""
        settings = self._settings.part(share * self._left)
        settings = replace(settings, seed=int(self._rng.integers(limits.SEED)))
        if settings.method == "exact" and not is_main:
            settings = replace(settings, method="auto")
        self._left *= 1 - share
        progress = compiling_only(search.progress)
        return replace(search, settings=settings, seeks_bound=is_main, progress=progress)

    def aimed_rows(self) -> Ints:
        assert self._last
        return self._last[0].filled(plan_mixes(self.aimed), self._settings.seed)

    def judged(self, line: Ints, solution: Solution) -> Ints:
        orders = self._price(line)
        return orders.demands[orders.costs == NO_FILL]

    def _price(self, line: Ints) -> Orders:
        """Once the table is out of reach, all layouts are sampled, and on the same orders."""
        seconds = PARAMETERS.robust_table.of(self._settings.seconds)
        layout = LayoutCosts.of(self.instance, line, max(seconds, PARAMETERS.quick_table_seconds))
        orders = None if self._last and not self._last[1].exact else layout.exact()
        orders = orders or layout.sampled(PARAMETERS.judging_samples, self._settings.seed)
        self._last = layout, orders
        ranked = sorted([_Priced(line, orders), *self._priced], key=self._merit)
        self._priced = ranked if ranked[0].orders.without_fill else ranked[:1]
        if progress := self.search.progress:
            best, elapsed = round(self._merit(ranked[0])[1], 1), self.deadline.elapsed
            progress(Progress("searching", elapsed, 1 - self._left, best, self._bound))
        return orders

    def on_own_plans(self) -> tuple[Solution, Orders]:
        """The best layout that the instance's plans can fill, or else that of a plain solve."""
        instance, settings = self.instance, self._settings
        for priced in self._priced:
            best = self._in_full(priced)
            if self._plain and self._plain.line is not priced.line:
                best = min(best, self._in_full(self._plain), key=self._merit)
            layout = LayoutCosts.of(instance, best.line, PARAMETERS.quick_table_seconds)
            rows = layout.filled(plan_mixes(instance), settings.seed)
            if keeps_rules(instance, rows).all():
                return bounds.bounded(instance, rows, settings, self.deadline), best.orders
        solution = self.search.run(self.deadline)
        return solution, self._price(to_numbers(instance, solution.sequences)[0])

    def _in_full(self, priced: _Priced) -> _Priced:
        """The result is worth what `orders` does: more than the rounds could wait for."""
        if priced.orders.exact or self.deadline.interrupt.is_set():
            return priced
        layout = LayoutCosts.of(self.instance, priced.line, PARAMETERS.table_seconds)
        return _Priced(priced.line, layout.exact() or layout.sampled(SAMPLES, seed=0))

    def _merit(self, priced: _Priced) -> tuple[int, float, float]:
        orders = priced.orders
        mean, worst = (math.inf if each is None else each for each in (orders.mean, orders.worst))
        aim, other = (mean, worst) if self._settings.robust == "mean" else (worst, mean)
        return orders.without_fill, aim, other

    @property
    def _is_proven(self) -> bool:
        failing, worst, _ = self._merit(best := self._priced[0])
        return best.orders.exact and not failing and worst <= self._bound

    @property
    def _suits_solver(self) -> bool:
        is_free = self._settings.method == "auto" and not self._settings.rounds
        return self._settings.method == "exact" or (is_free and is_small(self.instance))

    def _solve_exactly(self, mixes: Ints) -> None:
        """The min-max model on some orders bounds that on all. Those that it gets wrong join."""
        from rcsp.robust.min_max import solve_min_max  # slow to import

        time = self.deadline.share(*PARAMETERS.min_max)
        scenarios = Scenarios.equal(mixes[: self._most_plans])
        while not (time.passed or self._is_proven):
            planned = scenarios.as_plans(self.instance)
            try:
                line, bound = solve_min_max(planned, self._settings, time)
            except Infeasible as cause:
                raise no_guarantee(self.instance, cause) from None
            self._bound = max(self._bound, bound)
            if line is None:
                return
            self.judge(line, Solution({}))
            assert self._last
            orders = self._last[1]
            is_wrong = (orders.costs == NO_FILL) | (orders.costs > self._bound)
            scenarios = scenarios.with_mixes(orders.demands[is_wrong], 1, self._most_plans)
            if len(scenarios.mixes) == len(planned.plans):
                return
