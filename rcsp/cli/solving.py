"""The commands that search: solve, bound and fill."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

import rcsp
from instances.errors import InputError, located, quoted
from rcsp.cli import arguments as arg
from rcsp.cli import signals, terminal

if TYPE_CHECKING:
    from instances.solution import Solution
    from rcsp._run import Progress

Output = Annotated[Path | None, arg.output("Save as .json, .csv, .xlsx or .html.")]
_LOG_SECONDS = 2.0  # between lines of progress where there is no terminal


def solve(
    file: arg.File,
    output: Output = None,
    method: Annotated[str, Option(metavar="auto|grasp|vns|exact", help="How to search.")] = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for search and bounds. Default: 10.")
    ] = None,
    iterations: arg.Iterations = None,
    seed: arg.Seed = 0,
    threads: arg.Threads = None,
    initial: Annotated[Path | None, Option(metavar="SOLUTION", help="Start from this one.")] = None,
    solver: Annotated[str, Option(metavar="cpsat|highs", help="The exact solver.")] = "cpsat",
    formulation: arg.Formulation = "strong",
    warm_start: arg.WarmStart = None,
    protocol: arg.ProtocolName = None,
    theta: arg.Theta = None,
    samples: arg.Samples = None,
    alpha: arg.Alpha = None,
    steps: arg.Steps = None,
    fixed_draws: arg.FixedDraws = False,
    problem: arg.Problem = None,
    as_json: arg.AsJson = False,
) -> None:
    """Find the best layout, and prove how good it is."""
    from rcsp._storage import SOLUTION_SUFFIXES
    from rcsp.cli.delivery import deliver

    arg.check_output(output, SOLUTION_SUFFIXES, file)
    chosen = arg.protocol_from(
        protocol, fixed_draws, theta=theta, samples=samples, alpha=alpha, steps=steps
    )
    instance = arg.load(file, problem)

    def search() -> "Solution":
        with _showing_progress() as show:
            return rcsp.solve(
                instance,
                method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                threads=threads,
                initial=initial,
                solver=solver,
                formulation=formulation,
                protocol=chosen,
                warm_start=warm_start,
                progress=show,
            )

    deliver(instance, search, output, as_json, initial)


def bound(
    file: arg.File,
    time_limit: arg.Seconds = 10.0,
    problem: arg.Problem = None,
    as_json: arg.AsJson = False,
) -> None:
    """Prove a lower bound on the objective."""
    instance = arg.load(file, problem)
    from rcsp._bounding import find_bound

    with _showing_progress() as show:
        found, interrupted = find_bound(instance, time_limit, show)
    by_plan = dict(zip((plan.name for plan in instance.plans), found.by_plan.tolist(), strict=True))
    if as_json:
        terminal.say_json({"lower_bound": found.value, "proof": found.proof, "by_plan": by_plan})
    else:
        terminal.say(f"Lower bound {found.value:,}, by {found.proof}.\n", "bold")
        terminal.say_table(["plan", "alone, at least"], by_plan.items())
    raise Exit(signals.INTERRUPTED if interrupted else 0)


def fill(
    file: arg.File,
    solution: arg.SolutionFile,
    demand: Annotated[
        list[str], Option(metavar="CLASS=N,...", help="The order. Classes left out get 0.")
    ],
    output: Output = None,
    time_limit: arg.Seconds = 10.0,
    seed: arg.Seed = 0,
    threads: arg.Threads = None,
    problem: arg.Problem = None,
    as_json: arg.AsJson = False,
) -> None:
    """Fill the slots with the real fleet order, and keep the layout."""
    from instances.fleets import with_actual_order
    from rcsp._storage import SOLUTION_SUFFIXES
    from rcsp.cli.delivery import deliver

    arg.check_output(output, SOLUTION_SUFFIXES, file, solution)
    instance, layout = arg.load_solution(arg.load(file, problem), solution)
    with located("--demand"):
        order = _parse_order(",".join(demand), instance.special)
        actual = with_actual_order(instance, order)
    budget: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
    deliver(actual, lambda: rcsp.fill(instance, layout, order, **budget), output, as_json)


def _parse_order(text: str, special: tuple[str, ...]) -> dict[str, int]:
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


@contextmanager
def _showing_progress() -> Iterator[Callable[["Progress"], None]]:
    next_line, stage = 0.0, ""
    with terminal.progress_bar() as bar:
        task = bar.add_task("starting", total=1.0, figures="")

        def show(progress: "Progress") -> None:
            nonlocal next_line, stage
            if progress.stage == "compiling":
                terminal.note(terminal.COMPILING)
            best = "" if progress.best is None else f"best {progress.best:,.10g}, "
            figures = f"{best}bound {progress.lower_bound:,}"
            bar.update(task, description=progress.stage, completed=progress.done, figures=figures)
            is_due = progress.seconds >= next_line or progress.stage != stage
            if bar.disable and is_due and (best or progress.stage == "bounding"):
                terminal.note(f"{progress.seconds:5.1f} s  {progress.stage}: {figures}")
                stage = progress.stage
                next_line = progress.seconds + max(_LOG_SECONDS, progress.seconds / 4)

        yield show
