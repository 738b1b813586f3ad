"""The exact solver's part in minimising the worst order."""

from instances.arrays.problem import to_numbers
from instances.errors import Infeasible
from instances.model.instance import Instance
from rcsp.solver.settings import Settings
from rcsp_model import solving
from rcsp_model.milp import min_max
from rcsp_model.milp.size import is_buildable, seconds_to_load
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import listed


def solve_min_max(
    planned: Instance, settings: Settings, deadline: Deadline
) -> tuple[Ints | None, int]:
    """A line of the layout whose dearest plan is cheapest, if one is found; and a bound on that."""
    formulation = settings.formulation
    if (
        not is_buildable(planned, formulation)
        or seconds_to_load(planned, formulation) > deadline.left
    ):
        return None, 0
    model = min_max.build(planned, formulation)
    try:
        answer = solving.solve_model(
            model, settings.solver, deadline, settings.workers, settings.seed
        )
    except Infeasible:
        raise Infeasible(
            f"{solving.SOLVERS[settings.solver]} has proven that none keeps the hard rules for all "
            f"of {listed(plan.name for plan in planned.plans)}. Relax a rule."
        ) from None
    return None if answer.sequences is None else to_numbers(planned, answer.sequences)[
        0
    ], answer.bound
