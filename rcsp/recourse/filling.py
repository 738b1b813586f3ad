"""The real fleet order has come: fill the slots, and keep the layout.

Dynamic programming gives the best fill at once, or shows that there is none. Where its table would
be too large, a search starts from the fill of the plan that is most like the order, makes it keep
the hard rules, and anneals it. Then HiGHS tries to prove it the best, in the time that is left.
"""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from heuristics.fills.refill import refill, with_demands_met
from heuristics.repair.deltas import Deltas
from heuristics.repair.search import Change, Repairer
from heuristics.warm_up import compile_search
from instances import limits
from instances.arrays.problem import Problem, search_problem, to_names, to_numbers, to_problem
from instances.conflicts.counting import require_possible
from instances.errors import Infeasible, NothingFound
from instances.fleet.mixes import plan_mixes
from instances.fleet.plans import with_actual_order, with_real_fleet
from instances.model.instance import Instance
from instances.model.pins import Pins, pinned_places, pins_at
from instances.model.records import ACTUAL
from instances.model.solution import (
    RankFigures,
    Sequences,
    Solution,
    as_solution,
    bounds_for,
    met_by,
    on_objective,
    plain_sequences,
)
from instances.model.vehicles import Vehicles, fits_classes
from rcsp._reading import Location, as_filled, notify
from rcsp.recourse.repairing import repair_within
from rcsp.report.order_words import limits_against
from rcsp.robust.order_costs import LayoutCosts
from rcsp.solver.feasible import feasible_fill, nearest_fill
from rcsp.solver.levels import level_bounds
from rcsp.solver.parameters import PARAMETERS
from rcsp.solver.run import recounted
from rcsp.solver.settings import DEFAULT_SECONDS, Settings
from rcsp_model.bounds.counting import counting_bound
from rcsp_model.fills.effort import TooLarge
from rcsp_model.milp.size import is_buildable, seconds_to_load
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline, catching_interrupt
from rcsp_runtime.errors import InputError, counted, quoted, require_within
from rcsp_runtime.jit.waiting import compile_aside
from validation.checker import check, require_valid
from validation.rules import hard_checks, keeps_rules

Order = Mapping[str, int] | list[dict[str, str]]  # cars by class, or each car's cells
_SOLVER = "highs"  # with the layout fixed, it proves more fills in time than CP-SAT


def fill(
    instance: Instance,
    solution: Solution | Sequences,
    demand: Mapping[str, int] | None = None,
    *,
    orders: Location | Sequence[Mapping[str, str]] | None = None,
    resize: bool = False,
    max_moves: int = 0,
    frozen: int = 0,
    pins: Iterable[int] = (),
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    threads: int | None = None,
) -> Solution:
    """Fill the slots with the real fleet order, and keep the layout.

    Args:
        instance: The problem.
        solution: A `Solution`, or class names by plan name.
        demand: The cars of each special class. One that is left out has none.
        orders: In place of `demand`, the real cars: a file in the export's columns, or their
            cells by heading. Each is judged by its own cells, and the line gets its identifier.
        resize: Add or remove slots to fit the order.
        max_moves: If no fill exists, take out at most so many cars and put them back elsewhere.
        frozen: So many positions at the front keep their cars, if the solution is a fill already.
        pins: More positions, from 1, that do.
        time_limit: In seconds.
        seed: Of the random numbers.
        threads: By default, every core.

    Returns:
        A solution with one plan, `actual`. Its bound is for this layout; after resizing or
            moves, it is for any. Its `run` lists what was `moved`.

    Raises:
        InputError: If the solution or the order does not fit, or no fill can keep the hard rules.
        TimeoutError: If none was found that does.
    """
    settings = Settings(
        method="auto", time_limit=time_limit, iterations=None, seed=seed, threads=threads
    )
    require_within("max_moves", max_moves, 0, limits.CARS)
    order = read_fleet(instance, orders) if isinstance(orders, str | os.PathLike) else orders
    if (demand is None) == (order is None):
        raise InputError("give the fleet order in one way: as a demand, or as orders.")
    instance = as_filled(instance, as_solution(solution))
    require_valid(instance, solution)
    actual = ordered(instance, demand if order is None else list(map(dict, order)), resize)
    require_possible(actual)
    problem, rng = search_problem(actual), np.random.default_rng(seed)
    start, record = _nearest_plan(actual, plain_sequences(solution)), settings.record()
    record = as_solution(solution).passing_on(record)
    record.pop("fleet", None)
    if order is not None:
        record["fleet"] = list(map(dict, order))
    places = pinned_places(instance.cars, frozen, pins)
    pinned = _pinned_slots(instance, actual, start, places)
    with catching_interrupt() as interrupt:
        deadline = Deadline(settings.seconds, interrupt)
        if actual.cars != instance.cars:
            start = _resized(problem, start, rng, deadline.share(*PARAMETERS.resize))
            record["resized"] = True
        start = with_demands_met(problem, start, pinned)
        _require_places_kept(actual, start)
        vehicles = _same_vehicles(instance, as_solution(solution), actual, start[0])
        try:
            best, proven, proof = _best_fill(actual, start, pinned, settings, deadline)
        except Infeasible:
            if not max_moves:
                raise
            nearest = Solution(
                _nearest_fill(actual, start, pinned, rng, deadline), run=record, vehicles=vehicles
            )
            moved = _after_moves(actual, nearest, places, max_moves, settings, deadline)
            record |= {"max_moves": max_moves, "moved": moved.run["moved"]}
            start, vehicles = to_numbers(actual, moved.sequences), moved.vehicles
            best, proven, proof = _best_fill(actual, start, pinned, settings, deadline)
        floor = counting_bound(to_problem(actual))
        # A proof for one layout says nothing of others.
        if len(pinned) or "resized" in record or "moved" in record:
            proven, proof = on_objective(floor.value), floor.proof
        filled = recounted(actual, best, proven, proof, record | {"method": "fill"}, deadline)
    return replace(
        filled,
        level_bounds=level_bounds(actual, floor, floor.value),
        vehicles=_with_fleet(actual, filled, vehicles, as_solution(solution).vehicles),
    )


def read_fleet(instance: Instance, path: Location) -> list[dict[str, str]]:
    """Each real car's cells, by their headings."""
    _require_export(instance)
    return instance.origin.source.read_fleet(Path(path), notify)


def ordered(instance: Instance, order: Order | None, resize: bool) -> Instance:
    """The instance with the real order as its only plan."""
    if not isinstance(order, list):
        return with_actual_order(instance, order, resize)  # type: ignore[arg-type]
    _require_export(instance)
    return with_real_fleet(instance, Solution({}, run={"fleet": order, "resized": resize}))


def _require_export(instance: Instance) -> None:
    if not (instance.origin.source and instance.special):
        raise InputError(
            "--orders takes cars in an export's columns, for its plant file's [fleet]. Add "
            "--plant, or use --demand."
        )


def _best_fill(
    actual: Instance, start: Ints, pinned: Ints, settings: Settings, deadline: Deadline
) -> tuple[dict[str, list[str]], Sequence[RankFigures], str]:
    """The best fill found, a bound for this layout, and its proof."""
    if not actual.special:
        best = to_names(actual, start)
        return best, met_by(check(actual, best).costs), "this layout has only one fill"
    layout = LayoutCosts.of(actual, start[0], PARAMETERS.fill_table_seconds)
    fills, mix = layout.fills, plan_mixes(actual)[0]
    with suppress(TooLarge):
        if (line := fills.best_line(mix, pinned)) is None:
            raise _no_fill(layout, mix, len(pinned) > 0)
        best = to_names(actual, line[None])
        return best, met_by(check(actual, best).costs), "dynamic programming, for this layout"
    with suppress(TooLarge):
        if (line := fills.any_line(mix)) is None:
            raise _no_fill(layout, mix, False)
        start = start if len(pinned) or keeps_rules(actual, start).all() else line[None]
    problem, rng = search_problem(actual), np.random.default_rng(settings.seed)
    with deadline.paused():
        compile_aside(lambda: compile_search(problem), deadline.interrupt)
    start = feasible_fill(actual, start, pinned, rng, deadline)
    searching = deadline.share(*PARAMETERS.refill)
    for sweeps in PARAMETERS.fill_sweeps:
        start = refill(problem, start, sweeps, rng, searching, pinned).sequences
    return _prove(actual, to_names(actual, start), pins_at(pinned, start), settings, deadline)


def _no_fill(layout: LayoutCosts, mix: Ints, has_pins: bool) -> Infeasible:
    rules, limit = ["the hard rules"], ""
    with suppress(TooLarge):
        if has_pins and layout.fills.any_line(mix) is not None:
            return Infeasible(
                f"no fill exists that keeps the hard rules and {Pins.words}. Free some."
            )
        rules = layout.fills.rules_against(mix)
    if (orders := layout.exact()) and (own := limits_against(orders, mix)):
        limit = f" This layout takes {own}."
    words = " together with ".join(rules)
    return Infeasible(
        f"no fill exists for this order: no fill of this layout can keep {words}.{limit} "
        "Add --max-moves 5 to move a few cars, or solve again for this order."
    )


def _nearest_fill(
    actual: Instance, start: Ints, pinned: Ints, rng: np.random.Generator, deadline: Deadline
) -> dict[str, list[str]]:
    """One with few breaches, so that the moves are left for those."""
    problem = search_problem(actual)
    with deadline.paused():
        compile_aside(lambda: compile_search(problem), deadline.interrupt)
    return to_names(actual, nearest_fill(actual, start, pinned, rng, deadline)[0])


def _after_moves(
    actual: Instance,
    nearest: Solution,
    places: Ints,
    most: int,
    settings: Settings,
    deadline: Deadline,
) -> Solution:
    """As few moves as a repair finds a way with. Each try may make twice those of the last."""
    tries = sorted({*(2**power for power in range(most.bit_length())), most})
    for at, moves in enumerate(tries):
        seconds = min(deadline.left / (len(tries) - at), PARAMETERS.seconds_per_repair)
        with suppress(NothingFound):
            return repair_within(
                actual,
                nearest,
                pins=(places + 1).tolist(),
                max_moves=moves,
                time_limit=seconds,
                seed=settings.seed,
                threads=settings.threads,
            )
    raise NothingFound(
        f"no fill exists for this order, and moving {counted(most, 'car')} gave none. Allow more "
        "moves, or solve again for this order."
    )


def _nearest_plan(actual: Instance, sequences: Sequences) -> Ints:
    """The sequence of the plan that is most like the order."""
    wanted = Counter(actual.demands(actual.plans[0]))
    nearest = max(sequences.values(), key=lambda cars: (wanted & Counter[str](cars)).total())
    # The class of an earlier real car may have gone with that car.
    cars = [car if car in wanted else actual.special[0] for car in nearest]
    return to_numbers(actual, {ACTUAL: cars})


def _pinned_slots(instance: Instance, actual: Instance, start: Ints, places: Ints) -> Ints:
    """Returns the places that hold a real fleet car. A slot that plans still fill holds none."""
    if len(places) and actual.cars != instance.cars:
        raise InputError(
            f"the order does not add up to the {instance.slots} slots, so cars would shift. "
            "Correct it, or free the pinned and frozen cars."
        )
    if len(instance.plans) > 1:
        return places[:0]
    pinned = [place for place in places if actual.classes[start[0, place]].special]
    for name, cars in Counter(actual.classes[start[0, place]].name for place in pinned).items():
        if cars > (ordered := actual.plans[0].demand.get(name, 0)):
            raise InputError(
                f"the order has {ordered} of {quoted(name)}, but {cars} are pinned or frozen. "
                "Correct it, or free some."
            )
    return np.array(pinned, np.int64)


def _resized(problem: Problem, start: Ints, rng: np.random.Generator, deadline: Deadline) -> Ints:
    """Drop or place special cars until the line has the order's length, and move no other car."""
    lacking = problem.demand[0] - np.bincount(start[0], minlength=len(problem.has))
    cars, coming = start.shape[1], np.repeat(np.arange(len(lacking)), np.maximum(lacking, 0))
    line = np.hstack([start, coming[None, : max(0, problem.cars - cars)]])
    surplus = {1: cars - problem.cars} if cars > problem.cars else {}
    change = Change(line, cars, problem.special[start[0]], surplus, frozen=0, most_moves=0)
    return line[:, Repairer(change, Deltas(problem), rng).best(deadline).order]


def _require_places_kept(actual: Instance, start: Ints) -> None:
    """Resizing shifts the regular cars, and no fill can mend what that breaks."""
    for each in hard_checks(actual):
        if not each.rule.binds_slots and (broken := next(each.explain(start), None)):
            raise NothingFound(
                f"found no places for the slots that keep {each.rule.words}. {broken} "
                "Solve again for this order."
            )


def _same_vehicles(
    instance: Instance, solution: Solution, actual: Instance, line: Ints
) -> list[str] | None:
    """The regular cars keep their order, and so do their identifiers."""
    if not fits_classes(instance, solution):
        return None
    regular = {car for each in instance.classes if not each.special for car in each.vehicles}
    waiting = (
        car for car in map(Vehicles(instance).spelt, solution.vehicles or ()) if car in regular
    )
    fleet = {each.name: iter(each.vehicles) for each in actual.classes if each.special}
    classes = [actual.classes[number] for number in line.tolist()]
    return [next(fleet.get(each.name, waiting)) if each.vehicles else "" for each in classes]


def _with_fleet(
    actual: Instance, filled: Solution, vehicles: list[str] | None, earlier: list[str] | None
) -> list[str] | None:
    """`vehicles` are right at the regular cars. A real fleet car keeps its place if it can."""
    if not vehicles:
        return filled.vehicles
    cars, class_of = filled.sequences[ACTUAL], Vehicles(actual).class_of
    before = earlier if earlier and len(earlier) == len(cars) else [""] * len(cars)
    staying = {car for car, name in zip(before, cars, strict=True) if class_of.get(car) == name}
    waiting = {
        each.name: iter([car for car in each.vehicles if car not in staying])
        for each in actual.classes
        if each.special
    }
    return [
        own if name not in waiting else old if old in staying else next(waiting[name], "")
        for name, own, old in zip(cars, vehicles, before, strict=True)
    ]


def _prove(
    actual: Instance,
    best: dict[str, list[str]],
    pins: Pins | None,
    settings: Settings,
    deadline: Deadline,
) -> tuple[dict[str, list[str]], Sequence[RankFigures], str]:
    """The better of `best` and the exact solver's fill, a bound for this layout, and its proof."""
    floor, costs = counting_bound(to_problem(actual)), check(actual, best).costs
    by_counting = on_objective(floor.value)
    if sum(map(bool, actual.plans[0].demand.values())) <= 1:
        return best, met_by(costs), "this layout has only one fill"
    has_time = not deadline.passed and seconds_to_load(actual, "strong") < deadline.left
    if tuple(bounds_for(costs, by_counting)) == costs or not (
        has_time and is_buildable(actual, "strong")
    ):
        return best, by_counting, floor.proof
    from rcsp_model import solving  # slow to import
    from rcsp_model.milp import assignment, formulations

    model = formulations.build(actual, "strong", floor, pins)
    assignment.pin_layout(model, best)
    answer = solving.solve_model(model, _SOLVER, deadline, settings.workers, settings.seed)
    if answer.sequences and check(actual, answer.sequences).costs < costs:
        best = answer.sequences
    if answer.bound < floor.value or (answer.bound == floor.value and not answer.ranks):
        return best, by_counting, floor.proof
    return best, answer.proven, f"{solving.SOLVERS[_SOLVER]}, for this layout"
