"""The commands for when orders change: fill and repair."""

from typing import Annotated, Any

from typer import Option

import rcsp
from instances.errors import located
from rcsp.cli import arguments as arg


def fill(
    file: arg.File,
    solution: arg.SolutionFile,
    demand: Annotated[
        list[str], Option(metavar="CLASS=N,...", help="The order. Classes left out get 0.")
    ],
    output: arg.SolutionOutput = None,
    resize: Annotated[
        bool, Option("--resize", help="Add or remove slots to fit the order.")
    ] = False,
    max_moves: Annotated[
        int, Option(metavar="K", help="If no fill exists, move at most K cars.")
    ] = 0,
    time_limit: arg.Seconds = 10.0,
    seed: arg.Seed = 0,
    threads: arg.Threads = None,
    plant: arg.Plant = None,
    after: arg.After = None,
    day: arg.Day = None,
    problem: arg.Problem = None,
    paint: arg.Paint = False,
    measure: arg.Measure = None,
    full: arg.Full = False,
    as_json: arg.AsJson = False,
) -> None:
    """Fill the slots with the real fleet order, and keep the layout."""
    from instances.fleets import with_actual_order
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.cli.delivery import deliver

    arg.check_output(output, SOLUTION_SUFFIXES, file, solution, plant, after)
    instance, layout = arg.load_solution(
        arg.load(file, problem, paint, measure, plant, after, day), solution, to_change=True
    )
    with located("--demand"):
        order = arg.parse_order(",".join(demand), instance.special)
        actual = with_actual_order(instance, order, resize)
    require_fitting(output, actual)
    budget: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
    deliver(
        actual,
        lambda: rcsp.fill(instance, layout, order, resize=resize, max_moves=max_moves, **budget),
        output,
        as_json,
        full,
    )


def repair(
    file: arg.File,
    solution: arg.SolutionFile,
    output: arg.SolutionOutput = None,
    frozen: Annotated[int, Option(metavar="N", help="Keep the first N positions.")] = 0,
    max_moves: Annotated[int, Option(metavar="K", help="Move at most K other cars.")] = 5,
    time_limit: arg.Seconds = 2.0,
    seed: arg.Seed = 0,
    threads: arg.Threads = None,
    plant: arg.Plant = None,
    after: arg.After = None,
    day: arg.Day = None,
    problem: arg.Problem = None,
    paint: arg.Paint = False,
    measure: arg.Measure = None,
    full: arg.Full = False,
    as_json: arg.AsJson = False,
) -> None:
    """FILE has changed since SOLUTION: drop the cars that went, and place those that came."""
    from rcsp._reading import as_filled, read_stated
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.cli.delivery import deliver

    arg.check_output(output, SOLUTION_SUFFIXES, file, plant, after)
    instance = arg.load(file, problem, paint, measure, plant, after, day)
    earlier = read_stated(solution, instance, changed=True, to_change=True)
    instance = as_filled(instance, earlier)
    require_fitting(output, instance)
    budget: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
    deliver(
        instance,
        lambda: rcsp.repair(instance, earlier, frozen=frozen, max_moves=max_moves, **budget),
        output,
        as_json,
        full,
        solution,
    )
