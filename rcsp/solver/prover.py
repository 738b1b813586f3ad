"""Works on the lower bound during a solve: beside the search if there is a thread to spare."""

import logging
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import partial
from typing import Self

from heuristics.methods.team import Team
from instances.arrays.problem import to_names, to_problem
from instances.model.instance import Instance
from instances.model.ranks import Costs, rank_alone, rank_behind_others, ranks_of
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Run
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.combined import rising_bounds, under_new_allowances
from rcsp_model.bounds.fixing.targets import fixing_steps
from rcsp_runtime.deadline import Deadline, Share
from validation import checker

_FIXING = "closing the flow"  # as released: programs may compare a solution's `proof` with it


class Prover:
    """On leaving its context, it calls off the work that is left and waits for the thread."""

    def __init__(self, run: Run, team: Team, is_wanted: bool = True) -> None:
        self._run, self._team, self._is_wanted = run, team, is_wanted
        self._allowance = PARAMETERS.untimed_bound_seconds
        if math.isfinite(run.deadline.seconds):
            self._allowance = PARAMETERS.bound.of(run.deadline.left)
        if run.problem.rule_weights:
            self._allowance *= PARAMETERS.bound_with_rules
        self._jobs: list[Future[None]] = []
        self._settled = PARAMETERS.levels_settled
        self._may_fix = len(run.problem.demand) == 1 and not run.problem.rules

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._run.over.set()
        for job in self._jobs:
            job.result()

    @property
    def is_busy(self) -> bool:
        """Whether it has one of the threads."""
        return not all(job.done() for job in self._jobs)

    def bound(self, wait: bool = False, is_brief: bool = False) -> None:
        """Run all the bounds. With `wait`, they are done when this returns."""
        self._start(self._bound, wait, PARAMETERS.brief_bound if is_brief else None)

    def go_on_if_it_pays(self) -> None:
        """After a brief bound, take a thread again if that has come near the best line."""
        run = self._run
        if self._jobs and run.lower_bound >= PARAMETERS.paying_bound * run.costs[0]:
            self.bound()

    def follow_search(self) -> None:
        """Begin reduced-cost fixing once the search stalls, and bound anew as its levels settle."""
        if self._run.budget.repeats:
            return
        deadline = self._run.deadline
        patience = PARAMETERS.stall.of(deadline.seconds)
        is_free = not self.is_busy
        if self._may_fix and is_free and deadline.elapsed - self._run.improved_at > patience:
            seconds = max(
                PARAMETERS.fixing_beside.of(deadline.left), PARAMETERS.least_fixing_seconds
            )
            self._start(lambda time: self.fix_arcs(time.share(at_most=seconds)), wait=False)
        elif is_free and self._settled and deadline.elapsed > self._settled[0] * deadline.seconds:
            self._settled = self._settled[1:]
            if self._run.bound.tiers[1:]:
                self._start(self._bound_again, wait=False)

    def fix_arcs(self, deadline: Deadline, threads: int = 1) -> None:
        """Try to close the gap of a single plan."""
        run, may_fix, self._may_fix = self._run, self._may_fix, False
        if may_fix and not run.finished and run.lower_bound < run.costs[0]:
            run.report("closing")
            gap = run.lower_bound, int(run.costs[0])
            for found in fixing_steps(run.first_rank, *gap, deadline, threads, run.settings.seed):
                run.offer_bound(found.bound, _FIXING)
                if found.sequences is not None:
                    run.offer_named(to_names(run.instance, found.sequences))

    def _start(
        self, job: Callable[[Deadline], None], wait: bool, share: Share | None = None
    ) -> None:
        """A run by iterations must repeat, so its threads may not come and go by the clock."""
        run = self._run
        if run.finished or not self._is_wanted:
            return
        deadline = run.deadline.unless(run.over)
        if wait or run.settings.workers == 1 or run.budget.repeats:
            _if_memory_lasts(job, deadline.share(at_most=self._allowance))
            self._allowance = max(0.0, self._allowance - deadline.elapsed)
        else:
            time = deadline.share(*share or PARAMETERS.bound_beside)
            self._jobs.append(self._team.lend(lambda: _if_memory_lasts(job, time)))

    def _bound(self, deadline: Deadline) -> None:
        """Bound the ranks in their order. Each passes on the time that it does not need."""
        run, ranks = self._run, len(ranks_of(self._run.instance))
        run.report("bounding")
        upper, time = checker.row_costs(run.instance, run.best.sequences), deadline.share(1 / ranks)
        self._take(rising_bounds(run.first_rank, time, upper, self._cost_in_first_rank))
        for place in range(1, ranks):
            time = deadline.share(1 / (ranks - place))
            self._bound_later_rank(place, rank_alone(run.instance, place), 0, time.share(1 / 2))
            if priced := rank_behind_others(run.instance, place):
                self._bound_later_rank(place, *priced, time)

    def _bound_later_rank(
        self, place: int, priced: Instance, price: int, deadline: Deadline
    ) -> None:
        """`priced` costs that rank plus the price times those before, so it bounds that sum."""
        run = self._run

        def floor(whole: int, before: Costs) -> int:
            return whole - price * sum(before)

        upper, incumbent = (
            checker.row_costs(priced, run.best.sequences),
            partial(run.cost_in, priced),
        )
        for bound in rising_bounds(to_problem(priced), deadline, upper, incumbent):
            run.offer_later_bound(place, partial(floor, bound.value))
            if run.lower_bounds(costs := run.costs)[place] >= costs[place]:
                return

    def _cost_in_first_rank(self, weight: int) -> int:
        return self._run.cost_in(self._run.instance, weight)

    def _bound_again(self, deadline: Deadline) -> None:
        run = self._run
        self._take(
            under_new_allowances(run.first_rank, run.bound, deadline, self._cost_in_first_rank)
        )

    def _take(self, bounds: Iterator[Bound]) -> None:
        run = self._run
        for bound in bounds:
            run.bound = bound
            run.offer_bound(bound.value, bound.proof)
            run.report("bounding")
            if run.over.is_set() or (run.has_later_ranks and run.lower_bound >= run.costs[0]):
                break


def _if_memory_lasts(job: Callable[[Deadline], None], deadline: Deadline) -> None:
    try:
        job(deadline)
    except MemoryError:
        logging.getLogger("rcsp").warning("Out of memory, so the bound stays where it is.")
