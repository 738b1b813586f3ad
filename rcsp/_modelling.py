"""The Pyomo model, for researchers who want to add to it."""

from typing import Any

from instances.deadline import Deadline, catching_interrupt
from instances.errors import InputError
from instances.instance import Instance
from instances.solution import Sequences, Solution
from rcsp._run import recounted
from rcsp._settings import DEFAULT_SECONDS, Settings
from rcsp_model import milp, solving
from rcsp_model.assignment import assign
from validation.checker import require_valid


def build_model(instance: Instance, formulation: str = "strong") -> Any:
    """The MILP as a Pyomo model, indexed by names and by positions from 1.

    Its variables are `x[class, t]`, `x_special[class, t, plan]` and `z[option, t, plan]`. It rules
    out no solution, not even a mirror image, so any linear constraint may be added.
    """
    return milp.build(instance, formulation)


def solve_model(
    model: Any,
    solver: str = "cpsat",
    *,
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    threads: int | None = None,
    initial: Solution | Sequences | None = None,
) -> Solution:
    """Solve a model from `build_model` as it stands. The bound holds under its added constraints.

    Raises `InputError` if the model is infeasible, and `TimeoutError` if no solution is found.
    """
    settings = Settings(
        method="exact",
        time_limit=time_limit,
        iterations=None,
        seed=seed,
        threads=threads,
        solver=solver,
    )
    if not hasattr(model, "data_"):
        raise InputError("this model is not ours. Start from rcsp.build_model(instance).")
    instance = model.data_.instance
    if initial is not None:
        require_valid(instance, initial)
        assign(model, initial.sequences if isinstance(initial, Solution) else initial)
    with catching_interrupt() as interrupt:
        deadline = Deadline(settings.seconds, interrupt)
        answer = solving.solve_model(model, solver, deadline, settings.workers, seed)
    if answer.sequences is None and interrupt.is_set():
        raise KeyboardInterrupt
    if answer.sequences is None:
        raise TimeoutError(
            "the solver found no solution in time. Give it longer, or an initial one."
        )
    record = {key: value for key, value in settings.record().items() if key != "formulation"}
    proof = f"{solving.SOLVERS[solver]} on the model as given"
    return recounted(instance, answer.sequences, answer.bound, proof, record, deadline)
