"""The real fleet order has come: fill the slots, and keep the layout."""

from collections import Counter
from collections.abc import Mapping
from itertools import count

import numpy as np

from heuristics.refill import refill
from heuristics.warm_up import compile_search
from instances.fleets import with_actual_order
from instances.instance import ACTUAL, Instance
from instances.problem import to_names, to_numbers, to_problem
from instances.solution import Sequences, Solution, plain_sequences
from rcsp._run import recounted
from rcsp._settings import DEFAULT_SECONDS, Settings
from rcsp_model.bounds.by_option import counting_bound
from rcsp_model.milp.size import is_buildable
from rcsp_runtime.deadline import Deadline, catching_interrupt
from validation.checker import check, require_valid

_SOLVER = "highs"  # with the layout fixed, it proves more fills in time than CP-SAT
_SEARCH_SHARE = 0.3
_SWEEPS = (100, 1_000, 10_000)  # one anneal of each length, while time lasts


def fill(
    instance: Instance,
    solution: Solution | Sequences,
    demand: Mapping[str, int],
    *,
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    threads: int | None = None,
) -> Solution:
    """Fill the solution's slots with `demand`, the cars of each special class.

    The result has one plan, `actual`. Its bound and status are for this layout.
    """
    settings = Settings(
        method="auto", time_limit=time_limit, iterations=None, seed=seed, threads=threads
    )
    require_valid(instance, solution)
    actual = with_actual_order(instance, demand)
    sequences = plain_sequences(solution)
    with catching_interrupt() as interrupt:
        compile_search(to_problem(actual), None)
        deadline = Deadline(settings.seconds, interrupt)
        best = _search(
            actual, _nearest_fill(actual, sequences), seed, deadline.share(_SEARCH_SHARE)
        )
        best, bound, proof = _prove(actual, best, settings, deadline)
        return recounted(
            actual, best, bound, proof, settings.record() | {"method": "fill"}, deadline
        )


def _nearest_fill(actual: Instance, sequences: Sequences) -> dict[str, list[str]]:
    """The plan most like the order, with the cars that are too many replaced."""
    wanted = Counter(actual.demands(actual.plans[0]))
    nearest = max(sequences.values(), key=lambda cars: (wanted & Counter[str](cars)).total())
    missing = (wanted - Counter(nearest)).elements()
    seen = {name: count(1) for name in wanted}
    return {ACTUAL: [car if next(seen[car]) <= wanted[car] else next(missing) for car in nearest]}


def _search(
    actual: Instance, start: Sequences, seed: int, deadline: Deadline
) -> dict[str, list[str]]:
    problem, rng, best = to_problem(actual), np.random.default_rng(seed), to_numbers(actual, start)
    for sweeps in _SWEEPS:
        best = refill(problem, best, sweeps, rng, deadline).sequences
    return to_names(actual, best)


def _prove(
    actual: Instance, best: dict[str, list[str]], settings: Settings, deadline: Deadline
) -> tuple[dict[str, list[str]], int, str]:
    """The better of `best` and the exact solver's fill, a bound for this layout, and its proof."""
    floor, cost = counting_bound(to_problem(actual)), check(actual, best).objective or 0
    if sum(map(bool, actual.plans[0].demand.values())) <= 1:
        return best, cost, "this layout has only one fill"
    if cost == floor.value or deadline.passed or not is_buildable(actual, "strong"):
        return best, floor.value, floor.proof
    from rcsp_model import solving  # slow to import
    from rcsp_model.milp import assignment, formulations

    model = formulations.build(actual, "strong", floor)
    assignment.pin_layout(model, best)
    answer = solving.solve_model(model, _SOLVER, deadline, settings.workers, settings.seed)
    if answer.sequences and (check(actual, answer.sequences).objective or 0) < cost:
        best = answer.sequences
    if answer.bound <= floor.value:
        return best, floor.value, floor.proof
    return best, answer.bound, f"{solving.SOLVERS[_SOLVER]}, for this layout"
