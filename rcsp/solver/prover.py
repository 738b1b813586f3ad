"""Works on the lower bound during a solve: beside the search if there is a thread to spare."""

import logging
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Self

from heuristics.methods.team import Team
from instances.arrays.problem import to_names
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Run
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.combined import rising_bounds, under_new_allowances
from rcsp_model.bounds.fixing.targets import fixing_steps
from rcsp_runtime.deadline import Deadline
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

    def bound(self, wait: bool = False) -> None:
        """Run all the bounds. With `wait`, they are done when this returns."""
        self._start(self._bound, wait)

    def follow_search(self) -> None:
        """Begin reduced-cost fixing once the search stalls, and bound anew as its levels settle."""
        deadline = self._run.deadline
        patience = PARAMETERS.stall.of(deadline.seconds)
        is_free = all(job.done() for job in self._jobs)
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
        if may_fix and not run.finished:
            run.report("closing")
            gap = run.lower_bound, int(run.best.cost)
            for found in fixing_steps(run.problem, *gap, deadline, threads, run.settings.seed):
                run.offer_bound(found.bound, _FIXING)
                if found.sequences is not None:
                    run.offer_named(to_names(run.instance, found.sequences))

    def _start(self, job: Callable[[Deadline], None], wait: bool) -> None:
        """A run by iterations must repeat, so its threads may not come and go by the clock."""
        run = self._run
        if run.finished or not self._is_wanted:
            return
        deadline = run.deadline.unless(run.over)
        if wait or run.settings.workers == 1 or run.settings.rounds:
            _if_memory_lasts(job, deadline.share(at_most=self._allowance))
            self._allowance = max(0.0, self._allowance - deadline.elapsed)
        else:
            time = deadline.share(*PARAMETERS.bound_beside)
            self._jobs.append(self._team.lend(lambda: _if_memory_lasts(job, time)))

    def _bound(self, deadline: Deadline) -> None:
        run = self._run
        run.report("bounding")
        upper = checker.row_costs(run.instance, run.best.sequences)
        self._take(rising_bounds(run.problem, deadline, upper, run.cost_from))

    def _bound_again(self, deadline: Deadline) -> None:
        run = self._run
        self._take(under_new_allowances(run.problem, run.bound, deadline, run.cost_from))

    def _take(self, bounds: Iterator[Bound]) -> None:
        run = self._run
        for bound in bounds:
            run.bound = bound
            run.offer_bound(bound.value, bound.proof)
            run.report("bounding")
            if run.over.is_set():
                break


def _if_memory_lasts(job: Callable[[Deadline], None], deadline: Deadline) -> None:
    try:
        job(deadline)
    except MemoryError:
        logging.getLogger("rcsp").warning("Out of memory, so the bound stays where it is.")
