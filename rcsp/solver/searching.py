"""One search for an instance's plans, from its start to its recounted result."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from heuristics.fills.alignment import align_fills
from heuristics.methods.team import Team
from heuristics.warm_up import compile_protocol
from instances.arrays.problem import to_names, to_numbers
from instances.model.instance import Instance
from instances.model.pins import Pins
from instances.model.solution import Sequences, Solution, met_by
from rcsp.solver import schedule
from rcsp.solver.compiling import compile_kernels
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.prover import Prover
from rcsp.solver.run import Progress, Run
from rcsp.solver.settings import Settings
from rcsp.solver.start import offer_feasible_start
from rcsp_model.bounds.bound import Bound
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.waiting import CompilingLeft, compile_aside
from validation import brute_force
from validation.checker import check, line_costs

_METHODS = {
    "auto": schedule.auto,
    "grasp": schedule.metaheuristic,
    "vns": schedule.metaheuristic,
    "aco": schedule.metaheuristic,
    "exact": schedule.exact,
}


@dataclass(frozen=True, kw_only=True)
class Search:
    """A solve makes one, or several in turn where it has to mind every fleet order."""

    instance: Instance
    settings: Settings
    start: Sequences | None = None
    is_warm: bool = True  # whether the search keeps the start's shape, or only falls back on it
    fallback: Sequences | None = None  # a valid line, for when the search's own starts are not
    pins: Pins | None = None
    has_extra_plans: bool = False  # of weight 0, so that the layout must suit their orders too
    seeks_bound: bool = True
    floor: Bound | None = None  # one that is known already, at which the search may stop
    progress: Callable[[Progress], None] | None = None

    def run(self, whole: Deadline, fraction: float = 1.0) -> Solution:
        """Take this fraction of the time that is left. Compiling stays off the whole clock."""
        settings = self.settings
        time = whole.share(fraction)
        run = Run(self.instance, settings, time, self.progress, self.pins, self.has_extra_plans)
        if self.floor:
            run.offer_bound(self.floor.value, self.floor.proof)
        if _is_solved_by_trying_all(run):
            return run.conclude(run.best.sequences)
        try:
            with whole.paused(), run.deadline.paused():
                _compile(run)
        except CompilingLeft:
            if settings.protocol or not (self.start and check(self.instance, self.start).valid):
                raise
            run.offer_named(self.start)
            return run.conclude(run.best.sequences)
        with (
            Team(run.problem, run.deadline, settings.workers, settings.seed) as team,
            Prover(run, team, self.seeks_bound) as prover,
        ):
            try:
                initial = _start(run, self.start, self.fallback)
                _METHODS[settings.method](run, team, prover, initial if self.is_warm else None)
            except MemoryError:
                if not run.has_solution:
                    raise
                logging.getLogger("rcsp").warning("Out of memory, so the search ends here.")
        return run.conclude(_aligned(run))


Solver = Callable[[Search, Deadline], Solution]  # `Search.run`, or rounds of it


def _compile(run: Run) -> None:
    tell, interrupt = partial(run.report, "compiling"), run.deadline.interrupt
    if protocol := run.settings.protocol:
        compile_aside(partial(compile_protocol, run.problem, protocol), interrupt, cache(tell))
    else:
        compile_kernels([run.problem], interrupt, tell)


def _is_solved_by_trying_all(run: Run) -> bool:
    """Without a feasible sequence, the search goes on to say why."""
    is_free = run.settings.method == "auto" and not (run.budget.repeats or run.deadline.passed)
    cells = brute_force.sequences_to_try(run.instance) * brute_force.cells_of(run.instance)
    if not is_free or run.pins or cells > PARAMETERS.few_cells:
        return False
    if (rows := brute_force.best_rows(run.instance)) is not None:
        run.offer_named(to_names(run.instance, rows))
        run.offer_exact_bounds(met_by(line_costs(run.instance, rows)), "trying every sequence")
    return run.has_solution


def _start(run: Run, given: Sequences | None, fallback: Sequences | None) -> Ints | None:
    """The user's solution or the warm start, entered as the best so far."""
    settings = run.settings
    if settings.warm_start and given is None:
        run.report("solving a miniature")
        from rcsp_model.miniature import scaled_up_optimum  # slow to import

        deadline = run.deadline.share(*PARAMETERS.miniature)
        given = scaled_up_optimum(run.instance, settings.solver, deadline)
    if run.problem.rules or (run.greedy.has_many_kinds and given is None):
        offer_feasible_start(
            run, None if given is None else to_numbers(run.instance, given), fallback
        )
        return None if given is None else run.best.sequences
    if given is None:
        return None
    if not settings.protocol:  # which judges by sampled fills alone
        run.offer_named(given)
    return to_numbers(run.instance, given)


def _aligned(run: Run) -> Ints:
    if run.settings.protocol:
        return run.best.sequences
    seconds = max(PARAMETERS.aligning * run.deadline.elapsed, PARAMETERS.least_aligning_seconds)
    repeatable = run.budget.repeats and not run.deadline.passed
    return align_fills(
        run.problem, run.best.sequences, Deadline(math.inf if repeatable else seconds)
    )
