"""The first solution of a run: the user's, or the better of two constructions."""

from collections.abc import Iterator

import numpy as np

from heuristics import tuning
from heuristics.chain import Chain
from heuristics.construct.batching import in_batches
from heuristics.feasibility.escalation import restored
from instances.model.solution import Sequences
from rcsp.solver.feasible import feasible_line, rounds_after_beam
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Run
from rcsp_runtime.arrays import Ints
from rcsp_runtime.budget import Budget
from validation.checker import check


def offer_feasible_start(run: Run, wanted: Ints | None, fallback: Sequences | None) -> None:
    """Offer `wanted`, made feasible; without it, the better of full batches and a greedy line."""
    problem, rng, tried = run.problem, np.random.default_rng(run.settings.seed), []
    seconds = PARAMETERS.quick_restoring_seconds
    for start, is_batched in _starts(run, wanted, rng):
        rounds = tuning.Restoring.QUICK_ROUNDS if start is wanted else rounds_after_beam(run)
        line, is_valid = restored(problem, start, rng, run.deadline, rounds=rounds, seconds=seconds)
        tried.append(line)
        if is_valid:
            run.offer(Chain(problem, line, rng).best())
            run.in_full_batches = line if is_batched else run.in_full_batches
            if wanted is not None:
                return
    if not run.has_solution and fallback and check(run.instance, fallback):
        run.offer_named(fallback)
    if not run.has_solution:
        run.report("looking for a feasible sequence")
        run.offer(Chain(problem, feasible_line(run, tried, rng), rng).best())


def built_line(run: Run, budget: Budget, effort: float | None) -> Ints:
    """Returns the beam's best line, within the `effort` if there is one, and within the time."""
    return run.greedy.look_ahead.best_line(effort, budget.deadline, keeps_time=not budget.repeats)


def _starts(run: Run, wanted: Ints | None, rng: np.random.Generator) -> Iterator[tuple[Ints, bool]]:
    """Each line to try, and whether it is the one of full batches."""
    if wanted is not None:
        yield wanted, False
    has_many_kinds = run.greedy.has_many_kinds
    # With many kinds, full batches are far from keeping hard ratios, and take long to mend.
    if not (has_many_kinds and run.problem.outline().ratios):
        yield in_batches(run.problem, rng), True
    if has_many_kinds:
        budget = run.budget.share(*PARAMETERS.first_beam)
        yield built_line(run, budget, PARAMETERS.first_effort), False
    else:
        yield run.greedy.best(rng, run.budget.share(*PARAMETERS.greedy).deadline), False
