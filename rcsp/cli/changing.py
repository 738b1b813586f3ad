"""The commands for when orders change: fill and repair."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import rcsp
from rcsp.cli import arguments as arg
from rcsp.cli.source import Source
from rcsp.cli.terminal import note
from rcsp_runtime.errors import InputError, counted, located, quoted

if TYPE_CHECKING:
    from instances.model.solution import Solution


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
    *,
    source: Source,
    full: arg.Full = False,
    as_json: arg.AsJson = False,
) -> None:
    """Fill the slots with the real fleet order, and keep the layout."""
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.cli.delivery import deliver
    from rcsp.recourse.filling import Order, ordered, read_fleet

    if bool(demand) == bool(orders):
        raise InputError("give the fleet order in one way: --demand Taxi=8, or --orders FLEET.csv.")
    arg.check_output(output, SOLUTION_SUFFIXES, file, solution, *source.files, orders)
    instance, layout = arg.load_solution(
        source.load(file),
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
    now: Annotated[
        str | None, Option(metavar="TIME", help="Or keep the cars begun by then, such as 10:50.")
    ] = None,
    max_moves: Annotated[
        str, Option(metavar="K|all", help="Move at most K cars that no rule forces.")
    ] = "5",
    defer: arg.Defer = None,
    capacity: arg.Capacity = None,
    time_limit: arg.Seconds = 2.0,
    seed: arg.Seed = 0,
    threads: arg.Threads = None,
    *,
    source: Source,
    full: arg.Full = False,
    as_json: arg.AsJson = False,
) -> None:
    """FILE has changed since SOLUTION: drop the cars that went, and place those that came."""
    from rcsp._reading import as_filled, read_stated
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.cli.delivery import deliver, pointing_to_remedies

    arg.check_output(output, SOLUTION_SUFFIXES, file, *source.files)
    arg.check_held(defer, output, file, solution, *source.files)
    asked: dict[str, Any] = {"frozen": frozen, "now": now, "max_moves": _moves(max_moves)}
    asked |= {"defer": bool(defer), "capacity": capacity}
    asked |= {"time_limit": time_limit, "seed": seed, "threads": threads}
    instance = source.load(file)
    earlier = read_stated(solution, instance, changed=True, to_change=True)
    require_fitting(output, as_filled(instance, earlier))
    _note_fixed_cars(solution, earlier, is_frozen=bool(frozen or now))
    with pointing_to_remedies(bool(defer)):
        search = partial(rcsp.repair, instance, earlier, **asked)
        deliver(instance, search, output, as_json, full, solution, held=defer)


def _note_fixed_cars(path: Path, earlier: "Solution", is_frozen: bool) -> None:
    """Time has passed since the board froze its cars, so the command must say how many stay."""
    if fixed := earlier.fixed:
        if (frozen := fixed["frozen"]) and not is_frozen:
            note(
                f"{path} has its first {frozen:,} cars frozen. Add --frozen {frozen} to keep them."
            )
        if fixed["pins"]:
            note(f"{path} has {counted(len(fixed['pins']), 'pin')}, which only the board keeps.")


def _moves(text: str) -> int | str:
    if text.strip().casefold() == "all":
        return "all"
    try:
        return int(text)
    except ValueError:
        raise InputError(f"--max-moves is {quoted(text)}. Give a whole number, or all.") from None
