"""Works out what the page shows about a solution."""

from dataclasses import replace
from functools import partial

from instances.arrays.problem import costly_options, to_problem
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.stations import stations
from instances.model.windows import most_that_fit, window_ends
from rcsp._bounding import find_bound
from rcsp.dropouts.losses import losses
from rcsp.recourse.robustness import order_lines, survey
from rcsp.results import Findings, Overbooking
from rcsp.solver.levels import level_bounds, level_figures
from rcsp.solver.parameters import PARAMETERS
from rcsp_model.bounds.by_option import option_bound
from rcsp_model.bounds.combined import compile_bounds
from rcsp_runtime.deadline import Deadline
from validation.checker import check, require_valid


def gather_findings(instance: Instance, solution: Solution) -> Findings:
    """Bound the instance if the solution has no bound, and price the fleet orders."""
    require_valid(instance, solution)
    figures, orders = survey(instance, solution) if len(instance.plans) > 1 else (None, None)
    bounded = _bounded(instance, solution)
    levels = level_figures(instance, bounded)
    proof = bounded.proof or "stated in the solution file"
    lines, overbooked = order_lines(instance, solution), _overbooked(instance)
    lost = partial(losses, instance) if instance.has_dropouts else None
    bound = bounded.lower_bound or 0
    return Findings(bound, proof, overbooked, figures, orders, lines, levels, lost)


def _seconds(instance: Instance) -> float:
    """On a large day a few seconds prove no more than a moment does."""
    is_large = instance.cars * len(instance.options) > PARAMETERS.large_day_cells
    return PARAMETERS.report_bound_seconds / (10 if is_large else 1)


def _bounded(instance: Instance, solution: Solution) -> Solution:
    """The solution's own bound if its claims pass the checker; otherwise one found now."""
    if solution.lower_bound is not None and check(instance, solution).valid:
        return solution
    found, _ = find_bound(instance, _seconds(instance), lambda _: None)
    floors = level_bounds(instance, found, found.value)
    return replace(solution, lower_bound=found.value, proof=found.proof, level_bounds=floors)


def _overbooked(instance: Instance) -> list[Overbooking]:
    problem = to_problem(instance)
    compile_bounds(problem)
    floors = option_bound(problem, Deadline(_seconds(instance)))[0].by_option.T.tolist()
    wanted = (problem.demand @ problem.has).T.tolist()
    overbooked = []
    for at, by_plan, least in zip(costly_options(instance), wanted, floors, strict=True):
        option = instance.options[at]
        ends = window_ends(instance, option)
        room = most_that_fit(ends, option.q, [option.p] * len(ends), problem.cars)
        station = next(each for each in stations(instance) if option in each.options)
        fitting = f"up to {room:,}"
        if option == station.least:
            by_plan = [problem.cars - cars for cars in by_plan]
            fitting = f"{problem.cars - room:,} or more"
        overbooked += [
            Overbooking(station, plan.name, cars, fitting, floor)
            for plan, cars, floor in zip(instance.plans, by_plan, least, strict=True)
            if floor
        ]
    return overbooked
