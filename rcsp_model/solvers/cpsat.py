"""The CP-SAT back end. CP-SAT knows only whole numbers, so fractions are scaled away."""

import math
from fractions import Fraction

import numpy as np
from ortools.sat.python import cp_model

from instances.errors import InputError, quoted
from rcsp_model.solvers.cpsat_runs import run_cpsat
from rcsp_model.solvers.matrix import INFEASIBLE, Matrix, Outcome
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_LARGEST_VALUE = 2**40  # stands in for a variable's missing bound
_LARGEST_SUM = 2**62
_LARGEST_DENOMINATOR = 10**6
_ROUNDING = 1e-9
# Of two threads, CP-SAT gives one to finding solutions. In a small model, proving is harder.
_PROVERS, _SMALL_MODEL = ("core", "default_lp"), 5000


def solve(matrix: Matrix, deadline: Deadline, threads: int, seed: int) -> Outcome:
    """Solve with the variables' current values as a hint, if they have any."""
    model, cost_scale = _translate(matrix)
    only_proving = threads == len(_PROVERS) and len(matrix.variables) <= _SMALL_MODEL
    team = {"subsolvers": _PROVERS, "num_full_subsolvers": threads} if only_proving else {}
    status, solver = run_cpsat(model, deadline, threads, seed, **team)
    if status == cp_model.INFEASIBLE:
        raise InputError(INFEASIBLE)
    if status == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT rejects the model ({model.validate()[:200]}). Use HiGHS.")
    if status == cp_model.UNKNOWN:
        return Outcome(None, -math.inf)
    bound = solver.response_proto.inner_objective_lower_bound / cost_scale + matrix.offset
    return Outcome(np.array(solver.response_proto.solution), bound)


def _translate(matrix: Matrix) -> tuple[cp_model.CpModel, int]:
    if not matrix.integer.all():
        name = quoted(matrix.variables[np.argmin(matrix.integer)].name)
        raise InputError(
            f"CP-SAT cannot take the continuous {name}. Make it integer, or use HiGHS."
        )
    model = cp_model.CpModel()
    proto, rows = model.proto, matrix.rows
    for lower, upper in zip(matrix.lower, matrix.upper, strict=True):
        proto.variables.add().domain.extend(_domain(lower, upper, _LARGEST_VALUE))
    for row, (start, stop) in enumerate(zip(rows.indptr, rows.indptr[1:], strict=False)):
        coefficients, scale = _whole(rows.data[start:stop])
        linear = proto.constraints.add().linear
        linear.vars.extend(rows.indices[start:stop].tolist())
        linear.coeffs.extend(coefficients)
        lower, upper = matrix.row_lower[row] * scale, matrix.row_upper[row] * scale
        linear.domain.extend(_domain(lower, upper, _LARGEST_SUM))
    priced = np.flatnonzero(matrix.cost)
    costs, cost_scale = _whole(matrix.cost[priced])
    proto.objective.vars.extend(priced.tolist())
    proto.objective.coeffs.extend(costs)
    columns, values = matrix.start()
    proto.solution_hint.vars.extend(columns.tolist())
    proto.solution_hint.values.extend(np.rint(values).astype(int).tolist())
    return model, cost_scale


def _domain(lower: float, upper: float, largest: int) -> list[int]:
    least = math.ceil(max(lower - _ROUNDING, -largest))
    most = math.floor(min(upper + _ROUNDING, largest))
    if least > most:
        raise InputError(INFEASIBLE)
    return [least, most]


def _whole(numbers: Ints) -> tuple[list[int], int]:
    """The numbers times the smallest scale that makes them whole, and that scale."""
    values = numbers.tolist()
    if all(value.is_integer() for value in values):
        return list(map(int, values)), 1
    fractions = [Fraction(value).limit_denominator(_LARGEST_DENOMINATOR) for value in values]
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    if scale > _LARGEST_VALUE or not np.allclose(np.array(fractions, float), numbers, 1e-14, 0):
        raise InputError("CP-SAT needs coefficients that are simple fractions. Use HiGHS.")
    return [int(fraction * scale) for fraction in fractions], scale
