"""One run of CP-SAT, with the settings that every run needs."""

from typing import Any

from ortools.sat.python import cp_model

from rcsp_model.solvers.watch import run_watched
from rcsp_runtime.deadline import Deadline


def run_cpsat(
    model: cp_model.CpModel, deadline: Deadline, threads: int, seed: int, **parameters: Any
) -> tuple[Any, cp_model.CpSolver]:
    """The status, and the solver with its response."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.max_time_in_seconds = deadline.left
    solver.parameters.catch_sigint_signal = False
    # This step of presolve overflows on large coefficients, and then proves wrong optima.
    solver.parameters.presolve_inclusion_work_limit = 0
    for name, value in parameters.items():
        if isinstance(value, tuple):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    return run_watched(lambda: solver.solve(model), solver.stop_search, deadline), solver
