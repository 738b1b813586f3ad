"""Arguments that several commands share, and the reading of them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import rcsp
from rcsp.cli.terminal import note
from rcsp_runtime.errors import InputError, located, quoted

if TYPE_CHECKING:
    from instances.model.instance import Instance
    from instances.model.protocol import Protocol
    from instances.model.solution import Solution

File = Annotated[
    Path,
    Argument(
        metavar="FILE",
        help="An export, JSON, a table, CSPLib text, solver data, a Renault day, or a benchmark.",
    ),
]
SolutionFile = Annotated[
    Path, Argument(metavar="SOLUTION", help="JSON, CSV, xlsx, a plain list, or a Renault order.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object in place of the tables.")]
Full = Annotated[bool, Option("--full", help="Print every plan, station and car.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Threads = Annotated[int | None, Option(metavar="N", help="Default: every core.")]
Seconds = Annotated[float, Option(metavar="S", help="Wall-clock seconds.")]
Iterations = Annotated[
    int | None, Option(metavar="N", help="Stop after N iterations; the run then repeats exactly.")
]
Defer = Annotated[
    Path | None,
    Option(metavar="HELD.csv", help="Hold back the fewest cars that it takes, and save them here."),
]
Capacity = Annotated[int | None, Option(metavar="N", help="With --defer: at most N positions.")]
Formulation = Annotated[str, Option(metavar="strong|published", help="Which MILP.")]
WarmStart = Annotated[
    str | None, Option(metavar="exact", help="Start from an exactly solved small version.")
]
Robust = Annotated[
    str | None,
    Option(metavar="mean|worst", help="Fit the layout to all fleet orders, not only to the plans."),
]
ProtocolName = Annotated[
    str | None, Option("--protocol", metavar="published", help="GRASP or VNS just as in the paper.")
]
Theta = Annotated[float | None, Option(help="Protocol: the reference plan's share. Default: 0.6.")]
Samples = Annotated[int | None, Option(metavar="M", help="Protocol: fills per plan. Default: 30.")]
Alpha = Annotated[float | None, Option(help="Protocol: GRASP's shortlist. Default: 0.15.")]
Steps = Annotated[int | None, Option(metavar="N", help="Protocol: steps per phase. Default: 5000.")]
FixedDraws = Annotated[bool, Option("--fixed-draws", help="Protocol: draw the fills only once.")]


def output(help: str) -> Any:
    """The `-o` option."""
    return Option("--output", "-o", metavar="OUT", help=help)


SolutionOutput = Annotated[Path | None, output("Save as .json, .csv, .xlsx, .html or .txt.")]


def load_solution(
    instance: "Instance", path: Path, to_change: bool = False
) -> tuple["Instance", "Solution"]:
    """A valid solution and the instance that it solves, which differs for a result of `fill`."""
    from rcsp._reading import as_filled, read_stated
    from validation.checker import require_valid

    solution = read_stated(path, instance, to_change=to_change)
    with located(path):
        instance = as_filled(instance, solution)
        require_valid(instance, solution)
    note_misplaced_vehicles(instance, solution)
    return instance, solution


def note_misplaced_vehicles(instance: "Instance", solution: "Solution") -> None:
    """The classes make the sequence, so say if the vehicles beside them tell another story."""
    from instances.model.vehicles import fits_classes

    if solution.vehicles and not fits_classes(instance, solution):
        note(
            "The vehicles do not match the classes beside them, so only the classes count.",
            "yellow",
        )


def note_uncounted_run(instance: "Instance", solution: "Solution") -> None:
    """Say if a valid solution is so only because the table lets each day start a new batch."""
    if instance.paint and (built := instance.origin.uncounted_run):
        continued = instance.replace(paint=dict(instance.paint, previous_run=built))
        for problem in rcsp.check(continued, solution.sequences).problems[:1]:
            fix = "They count only if the table has the setting 'batches continue', at yes."
            note(f"With the built cars: {problem} {fix}", "yellow")


def note_lost_guarantee(instance: "Instance", solution: "Solution") -> None:
    """Say if a valid solution leaves a fleet order without a fill, against the plant's wish."""
    if instance.wants_guarantee:
        from instances.arrays.problem import to_numbers
        from rcsp.recourse.guarding import lost_guarantee

        line = to_numbers(instance, solution.sequences)[0]
        if lost := lost_guarantee(instance, line, may_search=True):
            note(lost, "bold yellow")


def check_output(path: Path | None, suffixes: tuple[str, ...], *inputs: Path | None) -> None:
    """Refuse, before any work, an output that cannot be written or that is one of the inputs."""
    from instances.formats import renault
    from rcsp_runtime import files

    if path:
        files.require_suffix(path, suffixes)
        files.require_writable(path)
        is_of_day = path.name.lower() in renault.FILES and renault.is_day(path.parent)
        if is_among(path, inputs) or is_of_day:
            raise InputError(f"{path}: this would overwrite the input. Choose another name.")


def check_held(path: Path | None, output: Path | None, *inputs: Path | None) -> None:
    """As `check_output`, for the file of --defer."""
    check_output(path, (".csv", ".xlsx"), *inputs)
    if path and output and path.resolve() == output.resolve():
        raise InputError(f"{path}: the line is saved there. Give the held cars another name.")


def is_among(path: Path, inputs: Iterable[Path | None]) -> bool:
    """Whether the file is one of the inputs, under whatever name."""
    return path.exists() and any(each and each.exists() and path.samefile(each) for each in inputs)


@contextmanager
def backing_up(path: Path, is_precious: bool) -> Iterator[None]:
    """Keep a precious file under another name if what is written inside differs from it."""
    from rcsp_runtime.files import keeping_earlier

    with keeping_earlier(path) if is_precious and path.is_file() else nullcontext() as backup:
        yield
    if backup and backup.exists():
        note(f"The earlier {path} is kept as {backup}", "yellow")


def protocol_from(name: str | None, fixed_draws: bool, **parameters: Any) -> "Protocol | None":
    """The protocol with the parameters that were given."""
    from rcsp_runtime.errors import require_one_of

    given = {key: value for key, value in parameters.items() if value is not None}
    if name is not None:
        require_one_of("protocol", name, ("published",))
        return rcsp.Protocol(fresh_draws=not fixed_draws, **given)
    if given or fixed_draws:
        flag = next(iter(given), "fixed-draws")
        raise InputError(f"--{flag} belongs to the published protocol. Add --protocol published.")
    return None


def parse_order(text: str, special: tuple[str, ...]) -> dict[str, int]:
    """A name may hold commas and equals signs: an entry ends at '=', a number and a comma."""
    order: dict[str, int] = {}
    loosely = {name.strip().casefold(): name for name in special}
    rest = text.strip().rstrip(",")
    while rest:
        known = "|".join(map(re.escape, sorted(special, key=len, reverse=True)))
        entry = re.match(
            rf"\s*({known}|[^=]+?)\s*=\s*([0-9]{{1,9}})\s*(?:[,;]|$)", rest, re.IGNORECASE
        )
        if not entry:
            raise InputError(
                f"cannot read {quoted(rest)}. Write CLASS=N with a whole number, like Taxi=8."
            )
        name = entry[1] if entry[1] in special else loosely.get(entry[1].casefold(), entry[1])
        if name in order:
            raise InputError(f"{quoted(name)} is named twice. Name each class once.")
        order[name], rest = int(entry[2]), rest[entry.end() :]
    return order
