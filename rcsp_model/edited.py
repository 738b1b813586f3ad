"""Solves a model that a user may have changed in any way.

Added constraints only take solutions away, so the instance's bounds still hold as cuts. A line that
is offered as a start counts if the solver can give all other variables values that fit it.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from instances.model.solution import Sequences
from rcsp_model import tuning
from rcsp_model.bounds.bound import Bound
from rcsp_model.building import Model
from rcsp_model.milp import cuts, edits
from rcsp_model.milp.assignment import assign, placing_values
from rcsp_model.solvers.program import Domain, InfeasibleModel, Program, read_program
from rcsp_model.solvers.rationals import Exact
from rcsp_model.solving import Answer, Found, OwnObjective, rank_by_rank, solve_program, taken
from rcsp_runtime.deadline import Deadline

Values = dict[int, Exact]


class Aid(NamedTuple):
    """What is known of the instance. The `bound` is only for a model that allows no more."""

    starts: Sequence[Sequences] = ()
    bound: Bound | None = None


class EditedModel(NamedTuple):
    """A model, and how to call its solver."""

    model: Model
    solver: str
    threads: int
    seed: int

    def solve(self, aid: Aid, deadline: Deadline) -> Answer:
        """Leaves the best values on the model."""
        return rank_by_rank(self.model, lambda at, time: self._rank(at, aid, time), deadline)

    def _rank(self, rank: int, aid: Aid, deadline: Deadline) -> Answer:
        model, program = self.model, read_program(self.model)
        bounding = edits.for_bound(model, program, rank)
        is_apart = bounding is not None and bounding is not program
        is_summed = bounding is not None and not rank and "worst" not in model.variables_
        floor = aid.bound.value if aid.bound and is_summed else 0
        start = self._start(program, () if rank else aid.starts, deadline.share(tuning.Time.MOST))
        if start is not None and bounding is not None and program.cost_of(start) <= floor:
            return Answer(taken(model, program, start, self.solver), floor)
        is_strong = "slot" in model.variables_  # the published formulation stays as printed
        rows = cuts.rows_for(model, aid.bound) if aid.bound and is_strong else []
        time = deadline.share(tuning.Time.MOST if is_apart else 1)
        found = self._solved(replace(program, rows=program.rows + rows), time)
        values = min(filter(None, (found.values, start)), key=program.cost_of, default=None)
        sequences, own = taken(model, program, values, self.solver), None
        if values and edits.has_own_objective(model, program, rank):
            value = program.cost_of(values)
            own = OwnObjective(value, found.bound, found.is_optimal or found.bound == value)
        if bounding is None:
            return Answer(sequences, 0, own=own)
        if is_apart:
            found = self._solved(replace(bounding, rows=bounding.rows + rows), deadline)
        return Answer(sequences, max(found.floor, floor))

    def _solved(self, program: Program, deadline: Deadline) -> Found:
        return solve_program(program, self.solver, deadline, self.threads, self.seed)

    def _start(self, program: Program, lines: Sequence[Sequences], time: Deadline) -> Values | None:
        """Returns the best values that any line has, and leaves them on the model."""
        completed = (self._completed(program, line, time) for line in lines)
        best = min(filter(None, completed), key=program.cost_of, default=None)
        if best is None and lines:
            assign(self.model, lines[0])  # the solver may mend it
        taken(self.model, program, best, self.solver)
        return best

    def _completed(self, program: Program, line: Sequences, deadline: Deadline) -> Values | None:
        placed = {k: v for k, v in placing_values(self.model, line) if k in program.domains}
        if not all(program.domains[key].holds(value) for key, value in placed.items()):
            return None
        assign(self.model, line)
        values = {key: variable.value for key, variable in program.variables.items()}
        ours = {id(each) for own in self.model.variables_.values() for each in own.values()}
        is_whole = ours >= values.keys() and all(type(each) is int for each in values.values())
        if is_whole and program.broken_by(values) is None:
            return values
        pinned = program.domains | {key: Domain(value, value) for key, value in placed.items()}
        with suppress(InfeasibleModel):
            return self._solved(replace(program, domains=pinned), deadline).values
        return None
