"""The one loop behind the guarantee and the robust aims.

The search can only minimise a weighted sum over a few plans, and a layout must suit all orders. So
the search takes turns with a judge. A round searches for the aim's plans, and the judge tries all
orders on its layout. Some of those without a fill then join as extra plans of weight 0: the layout
must suit them, but their cost does not count. The next round goes on from the layout in hand.

The first extra plans are corners of the ranges that hold the most of each hard rule's cars.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from itertools import repeat

import numpy as np

from instances.arrays.problem import to_names, to_numbers
from instances.errors import Infeasible, NothingFound
from instances.fleet.mixes import plan_mixes, spread_out
from instances.fleet.plans import order_plans
from instances.model.solution import Solution
from rcsp.robust.hard_orders import hardest_corners, most_plans, no_guarantee
from rcsp.robust.order_costs import LayoutCosts
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.searching import Search
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


class Rounds(ABC):
    """A subclass says which plans count, and how a layout is judged. Mixes are [mix, class]."""

    def __init__(self, search: Search, deadline: Deadline) -> None:
        self.search, self.instance, self.deadline = search, search.instance, deadline
        self.aimed = search.instance  # with the plans whose cost counts
        self.extra = self.failing = plan_mixes(self.instance)[:0]  # the latter on the last layout
        self.line: Ints | None = None  # one of the last layout's
        self.failure = NothingFound()  # of the last round that found nothing

    @abstractmethod
    def judged(self, line: Ints, solution: Solution) -> Ints:
        """Note a solution for the aimed plans, and return the orders that its layout fails."""

    @abstractmethod
    def aimed_rows(self) -> Ints:
        """Returns [plan, position] the aimed plans' lines on the last layout."""

    @abstractmethod
    def adapted(self, search: Search, share: float, is_main: bool) -> Search:
        """Returns the search with the settings for one round."""

    def round(self, share: float, is_main: bool = False, is_warm: bool = False) -> Solution | None:
        """Search with this share of what is left, and judge the layout if one is found."""
        search = self.adapted(self._next_search(is_warm), share, is_main)
        try:
            solution = search.run(self.deadline, share)
        except NothingFound as failure:
            failure.nearest = failure.nearest and self._of_aimed_plans(failure.nearest)
            self.failure = failure
            return None
        except Infeasible as cause:
            is_own = search.instance is self.instance
            raise (cause if is_own else no_guarantee(self.instance, cause)) from None
        solution = replace(solution, sequences=self._of_aimed_plans(solution.sequences))
        self.judge(to_numbers(self.aimed, solution.sequences)[0], solution)
        return solution

    def judge(self, line: Ints, solution: Solution) -> None:
        """Make this the layout in hand."""
        self.line, self.failing = line, self.judged(line, solution)

    def probe(self) -> None:
        """Find the extra plans by short searches.

        Where no layout is found for them, they go back to those that had one.
        """
        suited, is_found = self.extra, True
        self.add_corners()
        for share in PARAMETERS.probes:
            if is_found and len(suited) == len(self.extra):
                self.add_failing()
            if is_found := bool(self.round(share)):
                suited = self.extra
                if not len(self.failing):
                    return
            if self.deadline.passed:
                break
        self.extra = suited

    def mend(self) -> None:
        """Search on from the layout in hand, for as long as it fails some order."""
        for share in PARAMETERS.mending:
            if len(self.failing) and not self.deadline.passed:
                self.add_failing()
                self.round(share, is_warm=True)

    def add_corners(self) -> None:
        """Let the hardest corners join the extra plans."""
        corners = hardest_corners(self.instance, plan_mixes(self.aimed))
        self.extra = np.vstack([self.extra, corners])

    def add_failing(self) -> None:
        """Let the failing orders join that are most unlike the plans so far."""
        known = np.vstack([plan_mixes(self.aimed), self.extra])
        self.extra = np.vstack(
            [self.extra, spread_out(self.failing, known, PARAMETERS.joining_per_round)]
        )

    def _next_search(self, is_warm: bool) -> Search:
        aimed, start = self.aimed, None
        extra = self.extra[: max(0, most_plans(self.instance) - len(aimed.plans))]
        if aimed is self.instance and not len(extra):
            return self.search
        planned = aimed.replace(plans=[*aimed.plans, *order_plans(aimed, extra, repeat(0))])
        if self.line is not None:
            layout = LayoutCosts.of(self.instance, self.line, PARAMETERS.quick_table_seconds)
            start = to_names(planned, np.vstack([self.aimed_rows(), *layout.filled_anyhow(extra)]))
        is_warm = is_warm or self.search.start is not None
        search = replace(self.search, instance=planned, start=start, is_warm=is_warm)
        return replace(search, has_extra_plans=len(extra) > 0)

    def _of_aimed_plans(self, sequences: dict[str, list[str]]) -> dict[str, list[str]]:
        return {plan.name: sequences[plan.name] for plan in self.aimed.plans}
