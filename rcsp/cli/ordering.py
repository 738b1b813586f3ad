"""The command that prices every fleet order: orders."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import rcsp
from rcsp.cli import arguments as arg
from rcsp.cli import terminal
from rcsp.cli.source import Source
from rcsp_runtime.errors import located

if TYPE_CHECKING:
    from rcsp.results import Orders

_DEAREST_SHOWN = 5


def orders(
    file: arg.File,
    solution: arg.SolutionFile,
    output: Annotated[Path | None, arg.output("Save each order with its cost, as .csv.")] = None,
    demand: Annotated[
        list[str] | None,
        Option(metavar="CLASS=N,...", help="Price this order in place of all; may be repeated."),
    ] = None,
    seed: arg.Seed = 0,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Give the cost of every fleet order for this layout."""
    from instances.fleet.plans import require_fleets, require_order
    from rcsp._reading import read_layout
    from rcsp.report.order_words import order_sentences

    arg.check_output(output, (".csv",), file, solution, *source.files)
    instance = source.load(file)
    with located(file):
        require_fleets(instance)
    with located("--demand"):
        demands = [arg.parse_order(each, instance.special) for each in demand or ()]
        for each in demands:
            require_order(instance, each)
    layout = read_layout(solution, instance)
    with located(solution):
        priced = rcsp.orders(instance, layout, demands or None, seed=seed)
    if output:
        _save(priced, output)
    if as_json:
        terminal.say_json(priced.figures())
        return
    for sentence in order_sentences(priced):
        terminal.say("\n".join(terminal.wrapped(sentence)))
    _show_dearest(priced)


def _save(priced: "Orders", output: Path) -> None:
    """An order without a fill has no cost. The rows are plain numbers, and may be millions."""
    from rcsp_runtime import files
    from rcsp_runtime.sheets.csv_table import csv_bytes

    heading = "cost" if priced.exact else "cost at most"
    rows = (
        f"{','.join(map(str, demand.values()))},{'' if cost is None else cost}\n"
        for demand, cost in priced
    )
    files.write_bytes(output, csv_bytes([[*priced.classes, heading]]) + "".join(rows).encode())
    terminal.note(f"Saved {output}")


def _show_dearest(priced: "Orders") -> None:
    from instances.fleet.mixes import NO_FILL, mix_words

    dearest = (-priced.costs).argsort(kind="stable")[:_DEAREST_SHOWN]
    rows = [
        (mix_words(priced.classes, priced.demands[at]), f"{priced.costs[at]:,}")
        for at in dearest
        if priced.costs[at] != NO_FILL
    ]
    if rows:
        terminal.say()
        terminal.say_table(["dearest orders", "cost"], rows)
