"""`repair`: match the earlier line to today's cars, search near it, and recount.

`matching.py` says which cars stay, `heuristics/repair` finds their order, and a short free solve
from the result gives the bound and shows what moving every car would gain.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from heuristics.feasibility.escalation import restored, restored_order
from heuristics.feasibility.mending import Mender
from heuristics.fills.refill import refill, with_demands_met
from heuristics.repair.deltas import Deltas
from heuristics.repair.search import Change, Repair, Repairer
from instances import limits
from instances.arrays.problem import Problem, search_problem, to_names
from instances.conflicts.counting import require_possible
from instances.errors import NothingFound
from instances.model.instance import Instance
from instances.model.pins import pinned_places
from instances.model.solution import CarChange, RunRecord, Sequences, Solution, as_solution
from instances.model.vehicles import source_places
from rcsp._reading import as_filled
from rcsp._solving import solve
from rcsp.dropouts.shadows import shadowed
from rcsp.recourse.forcing import is_under_changed_rules, require_room_behind_frozen
from rcsp.recourse.matching import SLOT, Car, Matching, match
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import recounted
from rcsp.solver.settings import Settings
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline, catching_interrupt
from rcsp_runtime.errors import InputError, require_within
from validation.checker import check
from validation.dropouts.expectation import expect


def repair(
    instance: Instance,
    solution: Solution | Sequences,
    *,
    frozen: int = 0,
    pins: Iterable[int] = (),
    max_moves: int = 5,
    time_limit: float = 2.0,
    seed: int = 0,
    threads: int | None = None,
) -> Solution:
    """Adapt a solution to changed orders: drop the cars that went, and place those that came.

    Args:
        instance: The problem as it is now.
        solution: The earlier one.
        frozen: So many positions at the front stay as they are.
        pins: More of the earlier solution's positions, from 1, that keep their cars.
        max_moves: At most so many other cars are taken out and put back. If the earlier line
            breaks a hard rule as it stood, the moves that mend that do not count.
        time_limit: In seconds.
        seed: Of the random numbers.
        threads: By default, every core.

    Returns:
        A solution whose `run` lists what was `moved`, `dropped` and `added`. Its bound is that of
            any sequence, not just of such repairs.

    Raises:
        InputError: If a frozen or pinned car is cancelled, or no sequence can keep the hard rules.
        TimeoutError: If no repair was found that does.
    """
    budget: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
    return repair_within(
        instance, solution, frozen=frozen, pins=pins, max_moves=max_moves, may_force=True, **budget
    )


def repair_within(
    instance: Instance,
    solution: Solution | Sequences,
    *,
    frozen: int = 0,
    pins: Iterable[int] = (),
    max_moves: int,
    may_force: bool = False,
    time_limit: float,
    seed: int = 0,
    threads: int | None = None,
) -> Solution:
    """Repairs a line. Unless it `may_force` moves, all of them count against the limit."""
    settings = Settings(
        method="auto", time_limit=time_limit, iterations=None, seed=seed, threads=threads
    )
    require_within("max_moves", max_moves, 0, limits.CARS)
    earlier = as_solution(solution)
    instance = as_filled(instance, earlier)
    require_possible(instance)
    problem = search_problem(shadowed(instance))
    matching = match(instance, earlier, frozen, pins, max_moves)
    if not matching.change.old:
        raise InputError("the earlier solution has none of this instance's cars. Use rcsp solve.")
    require_room_behind_frozen(instance, problem, matching)
    rng = np.random.default_rng(seed)
    is_forced = may_force and is_under_changed_rules(instance, problem, matching)
    with catching_interrupt() as interrupt:
        deadline = Deadline(settings.seconds, interrupt)
        repairer, found, forced = _searched(problem, matching.change, is_forced, rng, deadline)
        rows = matching.change.cars[:, found.order]
        positions = [place + 1 for place, _ in matching.change.pins]
        pinned = pinned_places(instance.cars, matching.change.frozen, positions)
        names = to_names(instance, _refilled(problem, rows, pinned, rng, deadline))
        if problems := check(instance, names).problems:
            more = "Give it more time" if is_forced else "Allow more moves"
            raise NothingFound(
                f"found no repair that keeps the hard rules. {problems[0]} "
                f"{more}, freeze fewer positions, or solve again."
            )
        free = solve(
            instance,
            time_limit=deadline.left,
            seed=seed,
            threads=threads,
            initial=names,
            pins=(pinned + 1).tolist(),
            guarantee=False,
        )
        sources = source_places(instance, names, free.sequences, pinned)
        freely = repairer.judged(repairer.unpinned(found.order[place] for place in sources))
        is_allowed = freely.moves <= repairer.change.most_moves
        if is_allowed and _merit(instance, free.sequences) < _merit(instance, names):
            found, names = freely, free.sequences
        record = settings.record() | {"method": "repair", "frozen": frozen, "max_moves": max_moves}
        if positions:
            record["pins"] = positions
        record |= _changes(matching, found)
        if is_forced:
            record["forced"] = min(forced, found.moves)
        before = earlier.run.get("objective_when_saved", earlier.objective)
        record |= {"earlier_objective": before, "free_objective": free.objective or 0}
        record = earlier.passing_on(record)
        proof = f"{free.proof}; it covers every sequence, not just the repairs allowed"
        repaired = recounted(instance, names, free.proven, proof, record, deadline)
    matched = [matching.cars[car].vehicle for car in found.order]
    vehicles = matched if any(matched) else repaired.vehicles
    return replace(
        repaired,
        level_bounds=free.level_bounds,
        conditional_bounds=free.conditional_bounds,
        vehicles=vehicles,
    )


def _merit(instance: Instance, sequences: Sequences) -> tuple[float, ...]:
    """The lowest is the best."""
    return (
        expect(instance, sequences).merit
        if instance.has_dropouts
        else check(instance, sequences).costs
    )


def _searched(
    problem: Problem, change: Change, is_forced: bool, rng: np.random.Generator, deadline: Deadline
) -> tuple[Repairer, Repair, int]:
    """The search, its best repair, and how many moves it was allowed beyond the change's own."""
    if not is_forced:
        repairer = Repairer(change, Deltas(problem), rng)
        return repairer, repairer.best(deadline.share(*PARAMETERS.repair)), 0
    mender = Mender.of(problem, change, rng)
    repairer = mender.repairer
    order = restored_order(mender, problem, deadline)
    forced = repairer.judged(order).moves
    repairer.change = change._replace(most_moves=change.most_moves + forced)
    return repairer, repairer.best(deadline.share(*PARAMETERS.repair), order), forced


def _refilled(
    problem: Problem, rows: Ints, pinned: Ints, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """The fills stay as they were, unless a plan's demands have changed."""
    met = with_demands_met(problem, rows, pinned)
    if (met == rows).all():
        return rows
    met, _ = restored(problem, met, rng, deadline.share(*PARAMETERS.refill), pinned=pinned)
    return refill(
        problem, met, PARAMETERS.refill_sweeps, rng, deadline.share(*PARAMETERS.refill), pinned
    ).sequences


def _changes(matching: Matching, found: Repair) -> RunRecord:
    now, old = {car: at for at, car in enumerate(found.order, start=1)}, matching.change.old

    def entry(car: Car, to: int | None) -> CarChange:
        return {
            "vehicle": car.vehicle or None,
            "class": car.name or SLOT,
            "from": car.position,
            "to": to,
        }

    dropped = matching.gone + [matching.cars[car] for car in range(old) if car not in now]
    return {
        "moved": [entry(matching.cars[car], now[car]) for car in found.moved],
        "dropped": [entry(car, None) for car in sorted(dropped, key=lambda car: car.position or 0)],
        "added": [entry(matching.cars[car], now[car]) for car in found.order if car >= old],
    }
