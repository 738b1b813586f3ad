"""The Pyomo model, for researchers who want to add to it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from instances.arrays.problem import to_names, to_numbers, to_problem
from instances.conflicts.counting import require_possible
from instances.fleet.mixes import nearest_of, plan_mixes
from instances.fleet.plans import with_every_order
from instances.model.instance import Instance
from instances.model.solution import Sequences, Solution, on_objective, plain_sequences
from rcsp.results import Orders
from rcsp.robust.layouts import is_for_other_plans, refilled
from rcsp.robust.order_costs import LayoutCosts
from rcsp.solver.aiding import aid_for
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import Progress, recounted
from rcsp.solver.settings import AIMS, DEFAULT_SECONDS, Settings
from rcsp_model import solving
from rcsp_model.bounds.combined import compile_bounds, lower_bound
from rcsp_model.bounds.counting import counting_bound
from rcsp_model.edited import Aid, EditedModel
from rcsp_model.milp import edits, formulations, min_max
from rcsp_model.milp.assignment import sequences_of
from rcsp_model.solvers.program import read_program
from rcsp_model.solvers.rationals import Exact, exact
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
        InputError: If the model would have more than 3,000,000 coefficients, or a robust one more
            than 1,000 orders.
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
    aided: bool = True,
) -> Solution:
    """Solve a model as it stands.

    Args:
        model: From `build_model`.
        solver: "cpsat" or "highs".
        time_limit: In seconds.
        seed: Of the random numbers.
        threads: By default, every core.
        initial: A solution to start from.
        aided: Give the solver the instance's bounds, and a start from the search.

    Returns:
        The best solution found. Its bound holds under the added constraints, so `write` proves
            it again for the instance alone. From a robust model, it has the instance's own plans,
            and the bound is in `run["every_order"]`. An objective of your own has its `value`,
            `bound` and `status` in `run["own_objective"]`.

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
    instance, starts = _instance_of(model), list[Sequences]()
    if initial is not None:
        if model.robust_ and is_for_other_plans(instance, initial):
            initial = refilled(instance, initial)
        require_valid(instance, initial)
        starts.append(plain_sequences(initial))
    with suppress(InputError):
        require_valid(instance, left := sequences_of(model))
        starts.append(left)
    with catching_interrupt() as interrupt:
        deadline, program = Deadline(settings.seconds, interrupt), read_program(model)
        edits.refuse_foreign_variables(model, program)
        aid = aid_for(model, program, settings, deadline) if aided else Aid()
        edited = EditedModel(model, solver, settings.workers, seed)
        answer = edited.solve(aid._replace(starts=[*starts, *aid.starts]), deadline)
        if answer.sequences is not None:
            with located("the edited model allows too much"):
                require_valid(instance, answer.sequences)
        floor = aid.bound.value if aid.bound and not model.robust_ else 0
        answer = answer if answer.ranks else answer._replace(bound=max(answer.bound, floor))
        own = answer._replace(bound=0, ranks=()) if model.robust_ else answer
        solution = _solution(instance, own, settings, deadline)
    if aid.bound and floor == answer.bound > 0:
        solution = replace(solution, proof=aid.bound.proof)
    return _for_user(model, solution, answer)


def solution_of(model: Any) -> Solution:
    """Turn the values that another Pyomo solver has left on a model into a checked solution.

    Args:
        model: From `build_model`, after it was solved.

    Returns:
        The solution, counted anew. Its bound is by counting, as that solver's proof is not known.
            The value of an objective of your own is in `run["own_objective"]`.

    Raises:
        InputError: If the values are missing, fractional, or break a constraint.
    """
    instance = _instance_of(model)
    with located("the model's values"):
        require_valid(instance, sequences := sequences_of(model))
        edits.require_constraints_kept(model)
    floor, own = counting_bound(to_problem(instance)), None
    if (objective := edits.own_objective(model)) is not None:
        own = solving.OwnObjective(exact(pyo.value(objective)) * objective.sense, None, False)
    proven = on_objective(0 if model.robust_ else floor.value)
    solution = recounted(instance, sequences, proven, floor.proof, {"method": "pyomo"}, Deadline())
    return _for_user(model, solution, solving.Answer(sequences, 0, own=own))


def _instance_of(model: Any) -> Instance:
    if not hasattr(model, "as_built_"):
        raise InputError("this model is not ours. Start from rcsp.build_model(instance).")
    instance: Instance = model.data_.instance
    return instance


def _for_user(model: Any, solution: Solution, answer: solving.Answer) -> Solution:
    """It gets no seal, as added constraints may have raised the bound."""
    if model.robust_:
        solution = _on_own_plans(solution, model.data_.instance, answer.bound, *model.robust_)
    if own := answer.own:
        sense = int(next(model.component_data_objects(pyo.Objective, active=True)).sense)
        figures = {
            "value": _plain(sense * own.value),
            "bound": None if own.bound is None else _plain(sense * own.bound),
            "status": "optimal" if own.is_optimal else "feasible",
        }
        solution = replace(solution, run=solution.run | {"own_objective": figures})
    return replace(solution, seal=None)


def _plain(number: Exact) -> float:
    return int(number) if number.denominator == 1 else float(number)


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
