"""The commands for when orders change: fill and repair."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import rcsp
from rcsp.cli import arguments as arg
from rcsp_runtime.errors import InputError, located


def fill(
    file: arg.File,
    solution: arg.SolutionFile,
    demand: Annotated[
        list[str] | None, Option(metavar="CLASS=N,...", help="The order. Classes left out get 0.")
    ] = None,
    orders: Annotated[
        Path | None, Option(metavar="FLEET.csv", help="Or the real cars, in the export's columns.")
    ] = None,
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
    patterns: arg.Patterns = None,
    after: arg.After = None,
    built: arg.Built = None,
    day: arg.Day = None,
    problem: arg.Problem = None,
    paint: arg.Paint = False,
    measure: arg.Measure = None,
    count_ends: arg.CountEnds = False,
    dropouts: arg.Dropouts = None,
    full: arg.Full = False,
    as_json: arg.AsJson = False,
) -> None:
    """Fill the slots with the real fleet order, and keep the layout."""
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.cli.delivery import deliver
    from rcsp.recourse.filling import Order, ordered, read_fleet

    if bool(demand) == bool(orders):
        raise InputError("give the fleet order in one way: --demand Taxi=8, or --orders FLEET.csv.")
    arg.check_output(output, SOLUTION_SUFFIXES, file, solution, *plant or (), after, orders)
    instance, layout = arg.load_solution(
        arg.load(
            file, problem, paint, measure, count_ends, dropouts, plant, patterns, after, built, day
        ),
        solution,
        to_change=True,
    )
    if orders:
        order: Order = read_fleet(instance, orders)
    else:
        with located("--demand"):
            order = arg.parse_order(",".join(demand or ()), instance.special)
    with located(orders or "--demand"):
        actual = ordered(instance, order, resize)
    require_fitting(output, actual)
    budget: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
    budget |= {"resize": resize, "max_moves": max_moves, "orders" if orders else "demand": order}
    deliver(actual, lambda: rcsp.fill(instance, layout, **budget), output, as_json, full)


def repair(
    file: arg.File,
    solution: arg.SolutionFile,
    output: arg.SolutionOutput = None,
    frozen: Annotated[int, Option(metavar="N", help="Keep the first N positions.")] = 0,
    max_moves: Annotated[
        int, Option(metavar="K", help="Move at most K cars that no rule forces.")
    ] = 5,
    time_limit: arg.Seconds = 2.0,
    seed: arg.Seed = 0,
    threads: arg.Threads = None,
    plant: arg.Plant = None,
    patterns: arg.Patterns = None,
    after: arg.After = None,
    built: arg.Built = None,
    day: arg.Day = None,
    problem: arg.Problem = None,
    paint: arg.Paint = False,
    measure: arg.Measure = None,
    count_ends: arg.CountEnds = False,
    dropouts: arg.Dropouts = None,
    full: arg.Full = False,
    as_json: arg.AsJson = False,
) -> None:
    """FILE has changed since SOLUTION: drop the cars that went, and place those that came."""
    from rcsp._reading import as_filled, read_stated
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.cli.delivery import deliver

    arg.check_output(output, SOLUTION_SUFFIXES, file, *plant or (), after)
    instance = arg.load(
        file, problem, paint, measure, count_ends, dropouts, plant, patterns, after, built, day
    )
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
