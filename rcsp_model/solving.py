"""Solves a Pyomo model with either back end, and holds the answer against the model."""

import math
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NamedTuple

from instances.model.instance import Instance
from instances.model.pins import Pins
from instances.model.solution import RankFigures, Sequences, on_objective
from rcsp_model import tuning
from rcsp_model.bounds.bound import Bound
from rcsp_model.building import Model
from rcsp_model.milp import cuts, formulations, ranks
from rcsp_model.milp.assignment import assign, sequences_of
from rcsp_model.solvers.matrix import Matrix, Outcome
from rcsp_model.solvers.program import Program, read_program
from rcsp_model.solvers.rationals import Exact
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError, quoted, require_one_of

SOLVERS = {"cpsat": "CP-SAT", "highs": "HiGHS"}


class OwnObjective(NamedTuple):
    """An objective of a user's own: its value, and how far any solution could get."""

    value: Exact
    bound: Exact | None
    is_optimal: bool


class Answer(NamedTuple):
    """A solver's best sequences, if it found any, and its bound on the objective."""

    sequences: dict[str, list[str]] | None
    bound: int
    ranks: tuple[RankFigures, ...] = ()  # if there are several; as far as it came
    own: OwnObjective | None = None

    @property
    def proven(self) -> Sequence[RankFigures]:
        """The bounds, in the form that carries over to other lines."""
        return self.ranks or on_objective(self.bound)


def solve_model(model: Model, solver: str, deadline: Deadline, threads: int, seed: int) -> Answer:
    """Solve one of our own models, starting from the values that its variables have."""

    def solved(_: int, time: Deadline) -> Answer:
        if time.passed:
            return Answer(None, 0)
        program = read_program(model)
        found = solve_program(program, solver, time, threads, seed)
        return Answer(taken(model, program, found.values, solver), found.floor)

    return rank_by_rank(model, solved, deadline)


def rank_by_rank(
    model: Model, solved: Callable[[int, Deadline], Answer], deadline: Deadline
) -> Answer:
    """`solved` solves the model as it stands, which is for the rank at that place."""
    if (count := ranks.ranks_to_solve(model)) == 1:
        return solved(0, deadline)
    sequences, figures = None, list[RankFigures]()
    for at, rank in enumerate(model.data_.ranks):
        with ranks.aimed_at(model, at, [each.objective for each in figures]):
            found, bound, *_ = solved(at, deadline.share(tuning.Time.MOST if at + 1 < count else 1))
            figures.append(RankFigures(rank, ranks.cost_now(model) if found else 0, bound))
        if found is None:
            break
        sequences = found
    return Answer(sequences, figures[0].lower_bound, tuple(figures))


def build_for_proof(
    instance: Instance,
    formulation: str,
    bound: Bound | None,
    start: Sequences | None,
    pins: Pins | None = None,
) -> Model:
    """A model that nobody will add to, so the strong one may drop mirror images."""
    model = formulations.build(instance, formulation, bound, pins)
    if formulation == "strong":
        cuts.break_mirror(model, start)
    if start:
        assign(model, start)
    return model


class Found(NamedTuple):
    """A solver's values by each variable's id, and its bound on the program's objective."""

    values: dict[int, Exact] | None
    bound: Exact | None
    is_optimal: bool = False

    @property
    def floor(self) -> int:
        """The bound, for an objective that is whole and never negative."""
        return max(0, math.ceil(self.bound or 0))


def solve_program(
    program: Program, solver: str, deadline: Deadline, threads: int, seed: int
) -> Found:
    """Starts from the values that its variables have."""
    require_one_of("solver", solver, SOLVERS)
    if deadline.passed:
        return Found(None, None)
    matrix, outcome = Matrix(program), Outcome([], 0)
    if matrix.columns:
        back_end = import_module(f"rcsp_model.solvers.{solver}")
        outcome = back_end.solve(matrix, deadline, threads, seed)
    values = None if outcome.values is None else matrix.by_variable(outcome.values)
    bound = None if outcome.bound is None else outcome.bound * matrix.unit + matrix.offset
    return Found(values, bound, outcome.is_optimal)


def taken(
    model: Model, program: Program, values: dict[int, Exact] | None, solver: str
) -> dict[str, list[str]] | None:
    """Check the values against every constraint, leave them on the model, and read the cars off."""
    if values is None:
        return None
    if (culprit := program.broken_by(values)) is not None:
        raise InputError(
            f"the answer of {SOLVERS[solver]} breaks {quoted(culprit.name)}, within the solver's "
            "tolerance. Make its variables integer, or bring its coefficients closer together."
        )
    for key, value in values.items():
        if not (variable := program.variables[key]).fixed:
            number = int(value) if value.denominator == 1 else float(value)
            variable.set_value(number, skip_validation=True)
    return sequences_of(model)
