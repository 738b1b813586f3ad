"""`solve`."""

import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from instances.arrays.problem import to_numbers
from instances.conflicts.counting import require_possible
from instances.fleet.plans import require_fleets
from instances.model.held import without_held
from instances.model.instance import Instance
from instances.model.pins import pinned_places, pins_at
from instances.model.protocol import Protocol
from instances.model.ranks import is_ranked
from instances.model.rules import hard_rules, rules_of, without
from instances.model.solution import Sequences, Solution, as_solution
from instances.model.vehicles import vehicles_kept
from rcsp._reading import read_layout
from rcsp.decisions.holding import fewest_held, require_capacity
from rcsp.decisions.until import keeping_holds
from rcsp.dropouts.aiming import solve_for_dropouts
from rcsp.own.calling import Method, called, judged, name_of, start_for
from rcsp.own.source import Source, called_apart, is_own, source_of
from rcsp.robust.aims import solve_robust
from rcsp.robust.guarantee import solve_guaranteed
from rcsp.robust.layouts import is_for_other_plans, refilled
from rcsp.robust.order_costs import can_fail
from rcsp.solver.parameters import DECISIONS
from rcsp.solver.run import Progress, compiling_only
from rcsp.solver.searching import Search, Solver
from rcsp.solver.settings import DEFAULT_SECONDS, Settings
from rcsp_model.milp.size import require_buildable
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline, catching_interrupt
from rcsp_runtime.errors import InputError, located, require_one_of
from validation.checker import require_valid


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
    robust: str | None = None,
    guarantee: bool | None = None,
    defer: bool = False,
    capacity: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """Find a good solution and a proven lower bound. The result has passed the checker.

    If cars may drop out, it minimises the expected cost, which is then in `run["with_dropouts"]`.
    Ctrl-C returns the best solution so far, with `interrupted` set.

    Args:
        instance: The problem.
        method: "auto", "grasp", "vns", "aco" or "exact". Or your own: "FILE.py:NAME",
            "MODULE:NAME", or a function `f(instance, *, time_limit, seed, threads)`. That may also
            take `initial`, and `report` to call with each better objective.
        time_limit: Seconds for search and bounds; 10 unless `iterations` or a protocol is given.
        iterations: Stop after so many. With the same seed and threads, the run then repeats.
        seed: Of the random numbers.
        threads: By default, every core.
        initial: A solution to start from, or its file. The result is never worse. If it was
            made for other plans, its layout is filled anew.
        frozen: So many positions at the front keep the cars that `initial` has there. Then
            `initial` may break hard rules. The bound is still that of all lines.
        pins: More positions, from 1, that do.
        solver: "cpsat" or "highs", for the exact method.
        formulation: "strong" or "published", for the exact method.
        protocol: "published" or a `Protocol`, to run GRASP or VNS as the paper does.
        warm_start: "exact", to start from an exactly solved small version.
        robust: "mean" or "worst", to fit the layout to all fleet orders within the ranges. The
            figures and a bound on that aim are then in `run["every_order"]`.
        guarantee: Seek a layout that every order can fill, even at a higher objective than that of
            `initial`. By default, as the plant file says. It is not sought under pins.
        defer: Hold back the fewest cars, so that the others can keep the hard rules. They are then
            in `run["held"]`, and the other functions leave them out for this solution.
        capacity: With `defer`, the most positions that the line may have.
        progress: Is called with `stage`, `seconds`, `done`, `best` and `lower_bound`.

    Returns:
        The best solution found, with its bound.

    Raises:
        InputError: If an argument is faulty, or no sequence can keep the hard rules.
        TimeoutError: If none was found that does.
        RuntimeError: If your own method raises, overruns, or gives a wrong line or claim.
    """
    require_capacity(capacity, defer)
    if defer and initial is not None:
        raise InputError("--defer starts from no line. To hold cars of one, use rcsp repair.")
    place = str(initial) if isinstance(initial, str | os.PathLike) else "initial"
    if isinstance(initial, str | os.PathLike):
        initial = read_layout(initial, instance, to_change=True)
    instance = instance if initial is None else without_held(instance, initial)
    pinned = pinned_places(instance.cars, frozen, pins)
    if len(pinned) and (initial is None or protocol or robust):
        raise InputError(
            "frozen and pinned positions keep the cars of an initial solution. Give one, and no "
            "published protocol or robust aim."
        )
    if not isinstance(method, str) or is_own(method):
        others = iterations, protocol, warm_start, robust
        if defer or len(pinned) or any(each is not None for each in others):
            raise InputError(
                "your own method gets only a time limit, a seed, threads and a start. Leave out "
                "iterations, pins, a protocol, a warm start, a robust aim and --defer."
            )
        with located(place):
            start = (
                None if initial is None else _checked_initial(instance, initial, False).sequences
            )
        own = source_of(method) if isinstance(method, str) else method
        budget = {"time_limit": time_limit, "seed": seed, "threads": threads}
        return _with_held(instance, solve_with_own(own, instance, start, progress, **budget))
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
        robust=robust,
    )
    _require_fitting(instance, settings, has_initial=initial is not None)
    guarantee = instance.wants_guarantee if guarantee is None else guarantee
    search = Search(instance=instance, settings=settings, progress=progress)
    with catching_interrupt() as interrupt:
        deadline = Deadline(settings.seconds, interrupt)
        if defer:
            return _solve_holding(search, capacity, guarantee, deadline)
        with deadline.paused():
            require_possible(instance)
        if initial is None:
            return solved(search, guarantee, deadline)
        with located(place), deadline.paused():
            given = _checked_initial(instance, initial, bool(len(pinned)))
        solution = keeping_holds(
            instance,
            given,
            pinned,
            partial(_solve_from, given, pinned, search, guarantee, deadline),
        )
    return _with_held(instance, solution)


def _with_held(instance: Instance, solution: Solution) -> Solution:
    held = instance.origin.held
    return replace(solution, run=solution.run | {"held": list(held)}) if held else solution


def _require_fitting(instance: Instance, settings: Settings, has_initial: bool) -> None:
    """Refuse, before any work, what cannot be solved in this way."""
    if has_initial and settings.warm_start:
        raise InputError("an initial solution and a warm start were both given. Keep one.")
    if settings.protocol and (rules := rules_of(instance)):
        raise InputError(
            f"the published protocol knows nothing of {rules[0].topic}. Leave --protocol out."
        )
    if settings.protocol and is_ranked(instance):
        raise InputError("the published protocol knows nothing of ranks. Leave --protocol out.")
    if instance.has_dropouts and (settings.protocol or settings.robust):
        flag = "--protocol" if settings.protocol else "--robust"
        raise InputError(
            f"{flag} has an aim of its own, which knows no dropouts. Add --dropouts 0."
        )
    if settings.robust:
        require_fleets(instance)
    if settings.method == "exact":
        require_buildable(instance, settings.formulation)


def solved(search: Search, guarantee: bool, deadline: Deadline) -> Solution:
    """Runs the search for whichever aim its instance and its settings have."""
    is_guaranteed = guarantee and not search.pins and can_fail(search.instance)
    solver: Solver = solve_guaranteed if is_guaranteed else Search.run
    if search.settings.robust:
        return solve_robust(search, deadline, solver)
    if search.instance.has_dropouts:
        return solve_for_dropouts(search, deadline, solver, is_guaranteed)
    return solver(search, deadline)


def _solve_from(
    given: Solution,
    pinned: Ints,
    search: Search,
    guarantee: bool,
    deadline: Deadline,
    day: Instance,
) -> Solution:
    kept = pins_at(pinned, to_numbers(day, given.sequences))
    search = replace(search, instance=day, start=given.sequences, pins=kept)
    solution = solved(search, guarantee, deadline)
    if kept:
        return replace(solution, vehicles=vehicles_kept(day, given, solution, pinned))
    return solution


def _solve_holding(
    search: Search, capacity: int | None, guarantee: bool, deadline: Deadline
) -> Solution:
    quiet = replace(search, progress=compiling_only(search.progress))
    with deadline.lending(
        DECISIONS.holding.fraction, max(DEFAULT_SECONDS, search.settings.time_limit or 0)
    ) as time:
        holding = fewest_held(quiet, capacity, Counter(), time)
    left = replace(search, instance=holding.day, fallback=holding.line)
    solution = solved(left, guarantee, deadline)
    return replace(solution, run=solution.run | holding.record())


def solve_with_own(
    method: Source | Method,
    instance: Instance,
    initial: Sequences | None = None,
    progress: Callable[[Progress], None] | None = None,
    **budget: Any,
) -> Solution:
    """`budget` is the time limit, the seed and the threads.

    `progress` hears afterwards what the method reported, but of no value below its result.
    """
    settings = Settings(method="auto", iterations=None, **budget)
    require_possible(instance)
    if isinstance(method, Source):
        name, answer = method.name, called_apart(method, instance, settings, initial)
    else:
        start = start_for(method, instance, settings, initial)
        name, answer = name_of(method), called(method, instance, settings, start)
    solution = judged(name, answer, instance, settings)
    reached = solution.objective or 0
    for seconds, best in (*answer.trace, (answer.seconds, reached)):
        if progress and best >= reached:
            done = min(seconds / max(settings.seconds, 1e-9), 1)
            progress(Progress("searching", seconds, done, best, solution.lower_bound or 0))
    return solution


def _checked_initial(
    instance: Instance, initial: Solution | Sequences, may_break_rules: bool
) -> Solution:
    if not may_break_rules and is_for_other_plans(instance, initial):
        return refilled(instance, initial)
    require_valid(without(instance, hard_rules(instance)) if may_break_rules else instance, initial)
    return as_solution(initial)
