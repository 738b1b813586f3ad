"""The CP-SAT back end."""

import math

from ortools.sat.python import cp_model

from rcsp_model.solvers.cpsat_runs import run_cpsat
from rcsp_model.solvers.matrix import Matrix, Outcome
from rcsp_model.solvers.program import InfeasibleModel
from rcsp_model.solvers.rationals import size
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError, quoted

_LARGEST_SUM = 2**61
# Of two threads, CP-SAT gives one to finding solutions. In a small model, proving is harder.
_PROVERS, _SMALL_MODEL = ("core", "default_lp"), 5000


def solve(matrix: Matrix, deadline: Deadline, threads: int, seed: int) -> Outcome:
    """Solve with the columns' start as a hint."""
    model, cost_unit = _translate(matrix)
    only_proving = threads == len(_PROVERS) and len(matrix.columns) <= _SMALL_MODEL
    team = {"subsolvers": _PROVERS, "num_full_subsolvers": threads} if only_proving else {}
    status, solver = run_cpsat(model, deadline, threads, seed, absolute_gap_limit=0, **team)
    if status == cp_model.INFEASIBLE:
        raise InfeasibleModel
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT rejects the model ({model.validate()[:200]}). Use HiGHS.")
    if status == cp_model.UNKNOWN:
        return Outcome(None, None)
    response = solver.response_proto
    return Outcome(list(response.solution), response.inner_objective_lower_bound * cost_unit)


def _translate(matrix: Matrix) -> tuple[cp_model.CpModel, int]:
    """The model, and the unit of its objective. Rounding down to that can only lower the bound."""
    for column in matrix.columns:
        if not column.is_integer:
            name = quoted(column.source.name)
            raise InputError(
                f"CP-SAT cannot take the continuous {name}. Make it integer, or use HiGHS."
            )
    model = cp_model.CpModel()
    proto = model.proto
    for column in matrix.columns:
        proto.variables.add().domain.extend([int(column.lower), int(column.upper)])
    for terms, lower, upper, _ in matrix.rows:
        linear = proto.constraints.add().linear
        linear.vars.extend(list(terms))
        linear.coeffs.extend(list(terms.values()))
        linear.domain.extend([int(max(lower, -_LARGEST_SUM)), int(min(upper, _LARGEST_SUM))])
    reach = sum(size(each) * matrix.columns[at].upper for at, each in matrix.cost.items())
    unit = max(1, math.ceil(reach // (_LARGEST_SUM // 2)))
    proto.objective.vars.extend(list(matrix.cost))
    proto.objective.coeffs.extend([each // unit for each in matrix.cost.values()])
    start = matrix.start()
    proto.solution_hint.vars.extend(list(start))
    proto.solution_hint.values.extend(list(map(int, start.values())))
    return model, unit
