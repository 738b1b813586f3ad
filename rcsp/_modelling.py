"""The Pyomo model, for researchers who want to add to it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.conflicts.counting import require_possible
from instances.fleet.mixes import nearest_of, plan_mixes
from instances.fleet.plans import with_every_order
from instances.model.instance import Instance
from instances.model.solution import Sequences, Solution, plain_sequences
from rcsp.results import Orders
from rcsp.robust.layouts import is_for_other_plans, refilled
from rcsp.robust.order_costs import LayoutCosts
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Progress, recounted
from rcsp.solver.settings import AIMS, DEFAULT_SECONDS, Settings
from rcsp_model import solving
from rcsp_model.bounds.combined import compile_bounds, lower_bound
from rcsp_model.milp import edits, formulations, min_max
from rcsp_model.milp.assignment import assign
from rcsp_runtime.deadline import Deadline, catching_interrupt
from rcsp_runtime.errors import InputError, located, require_one_of
from validation.checker import require_valid, row_costs, with_costs


def build_model(
    instance: Instance, formulation: str = "strong", *, robust: str | None = None
) -> Any:
    """Build the MILP. It rules out no solution, so any linear constraint may be added.

    Args:
        instance: The problem.
        formulation: "strong" or "published".
        robust: "mean" or "worst" makes each order within the ranges a plan, in place of the
            instance's own. With "worst", the model minimises the variable `worst`.

    Returns:
        A Pyomo model with the variables `x[class, t]`, `x_special[class, t, plan]` and
            `z[option, t, plan]`, indexed by names and by positions from 1. With ranks, its
            objective is the first, `rank_cost[n]` the n-th, and `solve_model` takes them in turn.

    Raises:
        InputError: If the model would be too large.
    """
    if robust is not None:
        require_one_of("robust aim", robust, AIMS)
    planned = with_every_order(instance) if robust else instance
    model = (min_max if robust == "worst" else formulations).build(planned, formulation)
    model.robust_ = (robust, instance) if robust else None
    edits.remember_as_built(model)
    return model


def solve_model(
    model: Any,
    solver: str = "cpsat",
    *,
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    threads: int | None = None,
    initial: Solution | Sequences | None = None,
) -> Solution:
    """Solve a model as it stands.

    Args:
        model: From `build_model`.
        solver: "cpsat" or "highs".
        time_limit: In seconds.
        seed: Of the random numbers.
        threads: By default, every core.
        initial: A solution to start from.

    Returns:
        The best solution found. Its bound holds under the added constraints, so `write` proves
            it again for the instance alone. From a robust model,
            it has the instance's own plans, and the bound is in `run["every_order"]`.

    Raises:
        InputError: If the model is infeasible, or cannot be given to the solver exactly.
        TimeoutError: If no solution was found.
    """
    settings = Settings(
        method="exact",
        time_limit=time_limit,
        iterations=None,
        seed=seed,
        threads=threads,
        solver=solver,
    )
    if not hasattr(model, "as_built_"):
        raise InputError("this model is not ours. Start from rcsp.build_model(instance).")
    instance = model.data_.instance
    if initial is not None:
        if model.robust_ and is_for_other_plans(instance, initial):
            initial = refilled(instance, initial)
        require_valid(instance, initial)
        assign(model, plain_sequences(initial))
    with catching_interrupt() as interrupt:
        deadline = Deadline(settings.seconds, interrupt)
        answer = solving.solve_edited(model, solver, deadline, settings.workers, seed)
        if answer.sequences is not None:
            with located("the edited model allows too much"):
                require_valid(instance, answer.sequences)
        if model.robust_:
            solution = _solution(instance, solving.Answer(answer.sequences, 0), settings, deadline)
            solution = _on_own_plans(solution, instance, answer.bound, *model.robust_)
        else:
            solution = _solution(instance, answer, settings, deadline)
    return replace(solution, seal=None)  # added constraints may have raised the bound


def _on_own_plans(
    solution: Solution, planned: Instance, bound: int, aim: str, instance: Instance
) -> Solution:
    """The orders get their best fills, unless the bound shows that added constraints bar those.

    The model's own fills need not be the best, as only the dearest counts for the worst case.
    """
    rows, mixes = to_numbers(planned, solution.sequences), plan_mixes(planned)
    orders = Orders(
        classes=instance.special,
        demands=mixes,
        costs=row_costs(planned, rows),
        exact=False,
        possible=len(mixes),
        chosen=0,
        guaranteed=True,
        rules=(),
    )
    floor = bound / len(mixes) if aim == "mean" else bound
    best = LayoutCosts.of(instance, rows[0], PARAMETERS.table_seconds).exact()
    if best and getattr(best, aim) >= floor:
        orders = best
    figures = orders.figures() | {"lower_bound": floor}
    own = to_names(instance, rows[nearest_of(plan_mixes(instance), mixes)])
    run = solution.run | {"robust": aim, "every_order": figures}
    return with_costs(
        instance, replace(solution, sequences=own, proof="no cost is below 0", run=run)
    )


def solve_unaided(
    instance: Instance, settings: Settings, progress: Callable[[Progress], None]
) -> Solution:
    """The exact method without our search, so that the two can be compared."""
    require_possible(instance)
    problem = to_problem(instance)
    compile_bounds(problem)
    progress(Progress("bounding", 0.0, 0.0, None, 0))
    deadline = Deadline(settings.seconds)
    bound = lower_bound(problem, deadline.share(*PARAMETERS.bound))
    model = solving.build_for_proof(instance, settings.formulation, bound, None)
    answer = solving.solve_model(model, settings.solver, deadline, settings.workers, settings.seed)
    solution = _solution(instance, answer, settings, deadline)
    progress(
        Progress("proving", deadline.elapsed, 1.0, solution.objective, solution.lower_bound or 0)
    )
    return solution


def _solution(
    instance: Instance, answer: solving.Answer, settings: Settings, deadline: Deadline
) -> Solution:
    if answer.sequences is None and deadline.interrupt.is_set():
        raise KeyboardInterrupt
    if answer.sequences is None:
        raise TimeoutError("the solver found no solution in time. Give it longer.")
    record = settings.record()
    del record["formulation"]  # the model is the user's by now
    proof = f"{solving.SOLVERS[settings.solver]} on the model as given"
    return recounted(instance, answer.sequences, answer.proven, proof, record, deadline)
