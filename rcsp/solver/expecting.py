"""Puts the figures under dropouts into a solution. Stated ones are never trusted."""

from dataclasses import replace

from instances.model.instance import Instance
from instances.model.solution import Solution
from rcsp_model.bounds.with_dropouts import expected_floor
from validation.dropouts.expectation import expect


def with_expectation(instance: Instance, solution: Solution) -> Solution:
    """Returns a valid solution with its figures under the instance's dropouts, counted anew."""
    run = solution.run.copy()
    stated = run.pop("with_dropouts", None)
    if instance.has_dropouts:
        kept = (
            {k: v for k, v in stated.items() if k == "objective_without"}
            if isinstance(stated, dict)
            else {}
        )
        figures = expect(instance, solution.sequences).figures()
        run["with_dropouts"] = figures | {"lower_bound": expected_floor(instance)} | kept
    return replace(solution, run=run)
