"""Fits a layout to all orders within the ranges: to their mean cost, or to their worst.

The search can only minimise a weighted sum over a few plans. So it takes turns with the exact
table. A round searches for some scenarios (`scenarios.py`) and prices every order on its layout.
Those prices choose the next round's scenarios. Each round goes on from the layout in hand, and the
best layout of all is the result. On a short line, the min-max model proves the least worst case.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from instances import limits
from instances.arrays.problem import to_names, to_numbers
from instances.errors import NothingFound
from instances.fleet.mixes import NO_FILL, all_mixes, corners, plan_mixes, ranges_of, spread_out
from instances.model.rules import rules_of
from instances.model.solution import Solution
from rcsp.results import Orders
from rcsp.robust import bounds
from rcsp.robust.guarantee import (
    can_fail,
    hardest_corners,
    most_plans,
    no_guarantee,
    require_possible_orders,
)
from rcsp.robust.order_costs import LayoutCosts
from rcsp.robust.scenarios import JOINING_PER_ROUND, Scenarios
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Progress, compiling_only
from rcsp.solver.schedule import is_small
from rcsp.solver.searching import Search
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError
from validation.rules import keeps_rules

# The kernels take plans 16 to a vector. With rules, each plan is also asked by itself.
_MEAN_SCENARIOS, _MEAN_SCENARIOS_WITH_RULES, _WORST_SCENARIOS = 32, 12, 16
_SAMPLES = 32  # orders that judge a layout where the table is out of reach, beside the corners


def solve_robust(search: Search, deadline: Deadline) -> Solution:
    """The result's own objective and bound are those of the instance's plans, as ever."""
    if can_fail(search.instance):
        require_possible_orders(search.instance)
    rounds = _Rounds(search, deadline)
    if search.start:
        rounds.price(to_numbers(search.instance, search.start)[0])
    bound = rounds.for_mean() if search.settings.robust == "mean" else rounds.for_worst()
    solution, orders = rounds.on_own_plans()
    figures = orders.figures() | {"lower_bound": bound}
    return replace(solution, run=solution.run | {"every_order": figures})


class _Priced(NamedTuple):
    """A layout, by one of its lines, and what the orders cost on it."""

    line: Ints
    orders: Orders


class _Rounds:
    def __init__(self, search: Search, deadline: Deadline) -> None:
        self._search, self._instance, self._settings = search, search.instance, search.settings
        self._deadline, self._rng = deadline, np.random.default_rng(search.settings.seed)
        self._ranges, self._most_plans = ranges_of(self._instance), most_plans(self._instance)
        self._priced: list[_Priced] = []  # those that may be the result; the best comes first
        self._last: tuple[LayoutCosts, Orders] | None = None  # the layout in hand
        self._bound = 0
        self._time_left = 1.0  # the share of the whole that no round has been given yet

    def for_mean(self) -> float:
        """Returns a lower bound on the mean."""
        wanted = _MEAN_SCENARIOS_WITH_RULES if rules_of(self._instance) else _MEAN_SCENARIOS
        count = min(wanted, self._most_plans)
        if (every := all_mixes(self._ranges, min(_MEAN_SCENARIOS, self._most_plans))) is not None:
            found = self._round(Scenarios.equal(every), PARAMETERS.robust_search, is_whole=True)
            return (found.lower_bound or 0) / len(every) if found else 0.0
        scenarios = self._with_hardest(Scenarios.covering(self._ranges, count, self._rng))
        for share in PARAMETERS.robust_probes:
            if not can_fail(self._instance) or (
                self._round(scenarios, share) and not self._is_failing
            ):
                break
            scenarios = self._with_failing(scenarios)
        self._round(scenarios, self._time_left - 1 + PARAMETERS.robust_search)
        for share in PARAMETERS.robust_probes:
            if self._is_failing and not self._deadline.passed:
                scenarios = self._with_failing(scenarios)
                self._round(scenarios, share, is_warm=True)
        return bounds.on_mean(self._instance, self._deadline, PARAMETERS.robust_bound)

    def for_worst(self) -> int:
        """Returns a lower bound on the worst order."""
        most, at_corners = min(_WORST_SCENARIOS, self._most_plans), corners(self._ranges)
        first = spread_out(at_corners, at_corners[:0], max(1, most - JOINING_PER_ROUND))
        scenarios, history = Scenarios.equal(first), list[Scenarios]()
        share = PARAMETERS.robust_search / PARAMETERS.worst_rounds
        for _ in range(PARAMETERS.worst_rounds):
            if not self._round(scenarios, share, is_warm=bool(history)):
                continue
            assert self._last
            history.append(scenarios)
            layout, orders = self._last
            costs = layout.given(scenarios.mixes, self._settings.seed).costs
            scenarios = self._with_failing(scenarios.towards_worst(costs, orders, most))
            if len(history) == 1 and self._suits_solver:
                self._solve_exactly(scenarios.mixes)
            if self._is_proven or self._deadline.passed:
                break
        if history and not self._is_proven:
            orders = self._priced[0].orders
            dearest = Scenarios.equal(orders.demands[[orders.costs.argmax()]])
            weighted = [e.as_plans(self._instance) for e in (dearest, Scenarios.averaged(history))]
            found = bounds.on_worst(weighted, self._deadline, PARAMETERS.robust_bound)
            self._bound = max(self._bound, found)
        return self._bound

    def price(self, line: Ints) -> Orders:
        """Once the table is out of reach, all layouts are sampled, and on the same orders."""
        seconds = PARAMETERS.robust_table.of(self._settings.seconds)
        layout = LayoutCosts.of(self._instance, line, max(seconds, PARAMETERS.quick_table_seconds))
        orders = None if self._last and not self._last[1].exact else layout.exact()
        orders = orders or layout.sampled(_SAMPLES, self._settings.seed)
        self._last = layout, orders
        ranked = sorted([_Priced(line, orders), *self._priced], key=self._rank)
        self._priced = ranked if ranked[0].orders.without_fill else ranked[:1]
        if progress := self._search.progress:
            best, elapsed = round(self._rank(ranked[0])[1], 1), self._deadline.elapsed
            progress(Progress("searching", elapsed, 1 - self._time_left, best, self._bound))
        return orders

    def on_own_plans(self) -> tuple[Solution, Orders]:
        """The best layout that the instance's plans can fill, or else that of a plain solve."""
        instance, settings = self._instance, self._settings
        for line, orders in self._priced:
            layout = LayoutCosts.of(instance, line, PARAMETERS.quick_table_seconds)
            rows = layout.filled(plan_mixes(instance), settings.seed)
            if keeps_rules(instance, rows).all():
                solution = bounds.bounded(instance, rows, settings, self._deadline)
                return solution, self._exact_at_last(line, orders)
        solution = self._search.run(self._deadline)
        return solution, self.price(to_numbers(instance, solution.sequences)[0])

    def _exact_at_last(self, line: Ints, orders: Orders) -> Orders:
        """The result is worth a larger table than the rounds could wait for."""
        if orders.exact or self._deadline.interrupt.is_set():
            return orders
        return LayoutCosts.of(self._instance, line, PARAMETERS.table_seconds).exact() or orders

    def _rank(self, priced: _Priced) -> tuple[int, float, float]:
        orders = priced.orders
        mean, worst = (math.inf if each is None else each for each in (orders.mean, orders.worst))
        aim, other = (mean, worst) if self._settings.robust == "mean" else (worst, mean)
        return orders.without_fill, aim, other

    @property
    def _is_failing(self) -> bool:
        return self._last is not None and self._last[1].without_fill > 0

    @property
    def _is_proven(self) -> bool:
        failing, worst, _ = self._rank(best := self._priced[0])
        return best.orders.exact and not failing and worst <= self._bound

    @property
    def _suits_solver(self) -> bool:
        is_free = self._settings.method == "auto" and not self._settings.rounds
        return self._settings.method == "exact" or (is_free and is_small(self._instance))

    def _with_hardest(self, scenarios: Scenarios) -> Scenarios:
        if not can_fail(self._instance):
            return scenarios
        for mix in hardest_corners(self._instance, scenarios.mixes):
            scenarios = scenarios.with_mixes(mix[None], 0, self._most_plans)
        return scenarios

    def _with_failing(self, scenarios: Scenarios) -> Scenarios:
        return scenarios.with_failing(self._last[1], self._most_plans) if self._last else scenarios

    def _round(
        self, scenarios: Scenarios, share: float, is_warm: bool = False, is_whole: bool = False
    ) -> Solution | None:
        """A search with this share of the budget. `is_whole` says that it has all orders."""
        planned, start = scenarios.as_plans(self._instance), None
        if self._last:
            start = to_names(planned, self._last[0].filled(scenarios.mixes, self._settings.seed))
        settings = replace(self._settings.part(share), seed=int(self._rng.integers(limits.SEED)))
        if settings.method == "exact" and not is_whole:
            settings = replace(settings, method="auto")
        search = Search(
            instance=planned,
            settings=settings,
            start=start,
            is_warm=is_warm,
            seeks_bound=is_whole,
            progress=compiling_only(self._search.progress),
        )
        fraction = share / max(self._time_left, share)
        self._time_left = max(0.0, self._time_left - share)
        try:
            solution = search.run(self._deadline, fraction)
        except NothingFound:
            return None
        except InputError as error:
            raise no_guarantee(self._instance, error) from None
        self.price(to_numbers(planned, solution.sequences)[0])
        return solution

    def _solve_exactly(self, mixes: Ints) -> None:
        """The min-max model on some orders bounds that on all. Those that it gets wrong join."""
        from rcsp.robust.min_max import solve_min_max  # slow to import

        time, scenarios = self._deadline.share(*PARAMETERS.min_max), Scenarios.equal(mixes)
        while not (time.passed or self._is_proven):
            planned = scenarios.as_plans(self._instance)
            try:
                line, bound = solve_min_max(planned, self._settings, time)
            except InputError as error:
                raise no_guarantee(self._instance, error) from None
            self._bound = max(self._bound, bound)
            if line is None:
                return
            orders = self.price(line)
            is_wrong = (orders.costs == NO_FILL) | (orders.costs > self._bound)
            scenarios = scenarios.with_mixes(orders.demands[is_wrong], 1, self._most_plans)
            if len(scenarios.mixes) == len(planned.plans):
                return
