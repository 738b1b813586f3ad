"""`solve`."""

import logging
import math
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from heuristics.alignment import align_fills
from heuristics.team import Team
from instances.errors import InputError, located, require_one_of
from instances.instance import Instance
from instances.pins import held_places, pins_at
from instances.problem import to_names, to_numbers, to_problem
from instances.protocol import Protocol
from instances.rules import hard_rules, require_possible, rules_of, without
from instances.solution import Sequences, Solution, as_solution
from instances.vehicles import vehicles_kept
from rcsp._reading import read_solution
from rcsp.solver import methods
from rcsp.solver.compiling import compile_kernels
from rcsp.solver.method_source import Source, called_apart, is_own, source_of
from rcsp.solver.own_method import called, judged
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.prover import Prover
from rcsp.solver.run import Progress, Run
from rcsp.solver.settings import Settings
from rcsp.solver.start import offer_feasible_start
from rcsp_model.milp.size import require_buildable
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline, catching_interrupt
from validation import brute_force
from validation.checker import require_valid

_METHODS = {
    "auto": methods.auto,
    "grasp": methods.metaheuristic,
    "vns": methods.metaheuristic,
    "aco": methods.metaheuristic,
    "exact": methods.exact,
}


def solve(
    instance: Instance,
    method: str | Callable[..., Any] = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Solution | Sequences | str | os.PathLike[str] | None = None,
    frozen: int = 0,
    pins: Iterable[int] = (),
    solver: str = "cpsat",
    formulation: str = "strong",
    protocol: str | Protocol | None = None,
    warm_start: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """Find a good solution and a proven lower bound. The result has passed the checker.

    Ctrl-C returns the best solution so far, with `interrupted` set.

    Args:
        instance: The problem.
        method: "auto", "grasp", "vns", "aco" or "exact". Or your own: "FILE.py:NAME",
            "MODULE:NAME", or a function `f(instance, *, time_limit, seed, threads)`.
        time_limit: Seconds for search and bounds; 10 unless `iterations` or a protocol is given.
        iterations: Stop after so many. With the same seed and threads, the run then repeats.
        seed: Of the random numbers.
        threads: By default, every core.
        initial: A solution to start from, or its file. The result is never worse.
        frozen: So many positions at the front keep the cars that `initial` has there. Then
            `initial` may break hard rules. The bound is still that of all lines.
        pins: More positions, from 1, that do.
        solver: "cpsat" or "highs", for the exact method.
        formulation: "strong" or "published", for the exact method.
        protocol: "published" or a `Protocol`, to run GRASP or VNS as the paper does.
        warm_start: "exact", to start from an exactly solved small version.
        progress: Is called with `stage`, `seconds`, `done`, `best` and `lower_bound`.

    Returns:
        The best solution found, with its bound.

    Raises:
        InputError: If an argument is faulty, or no sequence can keep the hard rules.
        TimeoutError: If none was found that does.
        RuntimeError: If your own method raises, overruns, or gives a wrong line or claim.
    """
    held = held_places(instance.cars, frozen, pins)
    if len(held) and (initial is None or protocol):
        raise InputError(
            "frozen and pinned positions keep the cars of an initial solution. Give one, and no "
            "published protocol."
        )
    if not isinstance(method, str) or is_own(method):
        if any(each is not None for each in (iterations, initial, protocol, warm_start)):
            raise InputError(
                "your own method gets only a time limit, a seed and threads. Leave out "
                "iterations, an initial solution, a protocol and a warm start."
            )
        own = source_of(method) if isinstance(method, str) else method
        return solve_with_own(own, instance, time_limit=time_limit, seed=seed, threads=threads)
    if protocol is not None and not isinstance(protocol, Protocol):
        require_one_of("protocol", protocol, ("published",))
        protocol = Protocol()
    settings = Settings(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        solver=solver,
        formulation=formulation,
        protocol=protocol,
        warm_start=warm_start,
    )
    _require_fitting(instance, settings, has_initial=initial is not None)
    given = None if initial is None else _checked_initial(instance, initial, bool(len(held)))
    return _solve(instance, settings, given, held, progress)


def _require_fitting(instance: Instance, settings: Settings, has_initial: bool) -> None:
    """Refuse, before any work, what cannot be solved in this way."""
    if has_initial and settings.warm_start:
        raise InputError("an initial solution and a warm start were both given. Keep one.")
    if settings.protocol and (rules := rules_of(instance)):
        raise InputError(
            f"the published protocol knows nothing of {rules[0].topic}. Leave --protocol out."
        )
    require_possible(instance)
    if settings.method == "exact":
        require_buildable(instance, settings.formulation)


def _solve(
    instance: Instance,
    settings: Settings,
    given: Solution | None,
    held: Ints,
    progress: Callable[[Progress], None] | None,
) -> Solution:
    kept = pins_at(held, to_numbers(instance, given.sequences)) if given else None
    with catching_interrupt() as interrupt:
        run = Run(
            instance,
            to_problem(instance).with_rule(kept),
            settings,
            Deadline(settings.seconds, interrupt),
            progress,
            kept,
        )
        if _is_solved_by_trying_all(run):
            return run.conclude(run.best.sequences)
        with run.deadline.paused():
            compile_kernels(run.problem, settings.protocol, lambda: run.report("compiling"))
        with (
            Team(run.problem, run.deadline, settings.workers, settings.seed) as team,
            Prover(run, team) as prover,
        ):
            try:
                _METHODS[settings.method](
                    run, team, prover, _start(run, given.sequences if given else None)
                )
            except MemoryError:
                if not run.has_solution:
                    raise
                logging.getLogger("rcsp").warning("Out of memory, so the search ends here.")
        solution = run.conclude(_aligned(run))
    if given and kept:
        solution = replace(solution, vehicles=vehicles_kept(instance, given, solution, held))
    return solution


def solve_with_own(
    method: Source | Callable[..., Any], instance: Instance, **budget: Any
) -> Solution:
    """`budget` is the time limit, the seed and the threads."""
    settings = Settings(method="auto", iterations=None, **budget)
    require_possible(instance)
    if isinstance(method, Source):
        return judged(method.name, called_apart(method, instance, settings), instance, settings)
    name = getattr(method, "__name__", type(method).__name__)
    return judged(name, called(method, instance, settings), instance, settings)


def _checked_initial(
    instance: Instance,
    initial: Solution | Sequences | str | os.PathLike[str],
    may_break_rules: bool,
) -> Solution:
    place = "initial"
    if isinstance(initial, str | os.PathLike):
        place, initial = str(initial), read_solution(initial, instance)
    with located(place):
        lenient = without(instance, hard_rules(instance)) if may_break_rules else instance
        require_valid(lenient, initial)
    return as_solution(initial)


def _is_solved_by_trying_all(run: Run) -> bool:
    """Without a feasible sequence, the search goes on to say why."""
    is_free = run.settings.method == "auto" and not (run.settings.rounds or run.deadline.passed)
    cells = brute_force.sequences_to_try(run.instance) * brute_force.cells_of(run.instance)
    if not is_free or run.pins or cells > PARAMETERS.few_cells:
        return False
    if (rows := brute_force.best_rows(run.instance)) is not None:
        run.offer_named(to_names(run.instance, rows))
        run.offer_bound(int(run.best.cost), "trying every sequence")
    return run.has_solution


def _start(run: Run, given: Sequences | None) -> Ints | None:
    """The user's solution or the warm start, entered as the best so far."""
    settings = run.settings
    if settings.warm_start:
        run.report("solving a miniature")
        from rcsp_model.miniature import scaled_up_optimum  # slow to import

        deadline = run.deadline.share(*PARAMETERS.miniature)
        given = scaled_up_optimum(run.instance, settings.solver, deadline)
    if run.problem.rules:
        offer_feasible_start(run, None if given is None else to_numbers(run.instance, given))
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
    repeatable = run.settings.rounds and not run.deadline.passed
    return align_fills(
        run.problem, run.best.sequences, Deadline(math.inf if repeatable else seconds)
    )
