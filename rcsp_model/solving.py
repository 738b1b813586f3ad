"""Solves a Pyomo model with either back end."""

import math
from importlib import import_module
from typing import NamedTuple

from instances.errors import require_one_of
from instances.instance import Instance
from instances.solution import Sequences
from rcsp_model.bounds.bound import Bound
from rcsp_model.milp import cuts, formulations
from rcsp_model.milp.assignment import assign, sequences_of
from rcsp_model.milp.components import Model, has_our_objective
from rcsp_model.solvers.matrix import to_matrix
from rcsp_runtime.deadline import Deadline

SOLVERS = {"cpsat": "CP-SAT", "highs": "HiGHS"}
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 1e-4, 1e-9  # HiGHS reports 12.000000004 for 12


class Answer(NamedTuple):
    """A solver's best sequences, if it found any, and its bound on the objective."""

    sequences: dict[str, list[str]] | None
    bound: int


def solve_model(model: Model, solver: str, deadline: Deadline, threads: int, seed: int) -> Answer:
    """Solve the model as it stands, starting from the values that its variables have."""
    require_one_of("solver", solver, SOLVERS)
    if deadline.passed:
        return Answer(None, 0)
    matrix = to_matrix(model)
    if not matrix.variables:
        return Answer(sequences_of(model), round(matrix.offset))
    outcome = import_module(f"rcsp_model.solvers.{solver}").solve(matrix, deadline, threads, seed)
    is_usable = has_our_objective(model) and math.isfinite(outcome.bound)
    bound = max(outcome.bound, 0.0) if is_usable else 0.0
    whole_bound = math.ceil(bound - _ABSOLUTE_ERROR - _RELATIVE_ERROR * bound)
    if outcome.values is None:
        return Answer(None, whole_bound)
    for variable, value in zip(matrix.variables, outcome.values.tolist(), strict=True):
        variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)
    return Answer(sequences_of(model), whole_bound)


def build_for_proof(
    instance: Instance, formulation: str, bound: Bound | None, start: Sequences | None
) -> Model:
    """A model that nobody will add to, so the strong one may drop mirror images."""
    model = formulations.build(instance, formulation, bound)
    if formulation == "strong":
        cuts.break_mirror(model, start)
    if start:
        assign(model, start)
    return model
