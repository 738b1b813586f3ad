"""Seeks a layout that every order within the ranges can fill, for the instance's own plans.

Short searches find the extra plans of `rounds.py`, a long one follows, and warm ones mend its
layout if it fails an order after all. A search without extra plans goes first. It is the fallback,
and on a small day it gives the proof.
"""

from dataclasses import replace
from typing import NamedTuple

from instances.arrays.problem import Problem, search_problem, to_numbers
from instances.model.solution import Solution, as_solution, bounds_for
from rcsp.robust.hard_orders import require_possible_orders
from rcsp.robust.order_costs import LayoutCosts
from rcsp.robust.rounds import Rounds
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import compiling_only, recounted
from rcsp.solver.schedule import is_small
from rcsp.solver.searching import Search
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.waiting import CompilingLeft
from validation.checker import with_costs


def solve_guaranteed(search: Search, deadline: Deadline) -> Solution:
    """Returns the best layout among those that fail the fewest orders."""
    rounds = _Guarantee(search, deadline)
    try:
        if search_problem(search.instance).has_many_kinds:
            rounds.search_at_once()
        else:
            rounds.search_after_probes()
        rounds.mend()
    except CompilingLeft:
        if not rounds.bounded:
            raise
    return rounds.result()


def _limits_fleet_cars(problem: Problem) -> bool:
    """Whether a hard ratio or pattern tells some fleet cars from others."""
    outline = problem.outline()
    traits = [each.has for each in outline.ratios]
    traits += [each.symbol for each in outline.walks if not each.weight]
    return any(len(set(each[problem.special == 1].tolist())) > 1 for each in traits)


class _Found(NamedTuple):
    failing: int  # orders
    solution: Solution

    @property
    def merit(self) -> tuple[int, ...]:
        """The lowest is the best."""
        return self.failing, *self.solution.costs


class _Guarantee(Rounds):
    def __init__(self, search: Search, deadline: Deadline) -> None:
        super().__init__(search, deadline)
        self._found: list[_Found] = []
        self.bounded: Solution | None = None  # the result with the highest bound
        if search.start:
            start = with_costs(self.instance, as_solution(search.start))
            self.judge(to_numbers(self.instance, search.start)[0], start)

    def search_after_probes(self) -> None:
        """Short searches find the extra plans, and then the main one has them."""
        require_possible_orders(self.instance)
        if is_small(self.instance):
            self.round(PARAMETERS.proof.fraction, is_main=True)
        else:
            self.round(PARAMETERS.pilot.fraction)
        if not self._is_settled:
            self.probe()
        if not self._is_settled:
            self.round(PARAMETERS.guarantee_main, is_main=True)

    def search_at_once(self) -> None:
        """Where even a short search takes long, the main one comes first.

        The corners cost it much. Under batch limits and bans alone, a layout rarely needs them.
        """
        if is_limited := _limits_fleet_cars(search_problem(self.instance)):
            require_possible_orders(self.instance)
            self.add_corners()
        if not self.round(PARAMETERS.guarantee_at_once, is_main=True) and len(self.extra):
            self.extra = self.extra[:0]
            self.round(1, is_main=True)
        if len(self.failing) and not is_limited:
            require_possible_orders(self.instance)

    def result(self) -> Solution:
        """Plans of weight 0 add to no bound, so the bounds are those of the instance itself."""
        if not (bounded := self.bounded):
            raise self.failure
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

    def adapted(self, search: Search, share: float, is_main: bool) -> Search:
        """Only a main search seeks a bound, and reports its progress."""
        if is_main:
            return search
        settings, progress = search.settings.part(share), compiling_only(search.progress)
        return replace(search, settings=settings, seeks_bound=False, progress=progress)

    def aimed_rows(self) -> Ints:
        return to_numbers(self.instance, self._found[-1].solution.sequences)

    def judged(self, line: Ints, solution: Solution) -> Ints:
        instance, highest = self.instance, self.bounded and self.bounded.lower_bound
        layout = LayoutCosts.of(instance, line, PARAMETERS.quick_table_seconds)
        failing = layout.suspected_failing()
        self._found.append(_Found(len(failing), solution))
        if solution.lower_bound is not None and solution.lower_bound >= (highest or 0):
            self.bounded = solution
        return failing

    @property
    def _best(self) -> _Found:
        return min(reversed(self._found), key=lambda each: each.merit)

    @property
    def _is_settled(self) -> bool:
        """Whether there is a result, and either no time is left or none can be better."""
        if self.bounded is None:
            return False
        bounds = bounds_for(self._best.solution.costs, self.bounded.proven)
        return self.deadline.passed or self._best.merit == (0, *bounds)
