"""The commands that search from scratch: solve and bound."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import rcsp
from rcsp.cli import arguments as arg
from rcsp.cli import signals, terminal

if TYPE_CHECKING:
    from instances.model.solution import Solution
    from rcsp.solver.run import Progress

_LOG_SECONDS = 2.0  # between lines of progress where there is no terminal


def solve(
    file: arg.File,
    output: arg.SolutionOutput = None,
    method: Annotated[
        str, Option(metavar="NAME", help="auto, grasp, vns, aco, exact, or FILE.py:NAME.")
    ] = "auto",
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
    robust: arg.Robust = None,
    protocol: arg.ProtocolName = None,
    theta: arg.Theta = None,
    samples: arg.Samples = None,
    alpha: arg.Alpha = None,
    steps: arg.Steps = None,
    fixed_draws: arg.FixedDraws = False,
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
    """Find the best layout, and prove how good it is."""
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.cli.delivery import deliver

    arg.check_output(output, SOLUTION_SUFFIXES, file, *plant or (), after)
    chosen = arg.protocol_from(
        protocol, fixed_draws, theta=theta, samples=samples, alpha=alpha, steps=steps
    )
    instance = arg.load(
        file, problem, paint, measure, count_ends, dropouts, plant, patterns, after, built, day
    )
    require_fitting(output, instance)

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
                robust=robust,
                progress=show,
            )

    deliver(instance, search, output, as_json, full, initial)


def bound(
    file: arg.File,
    time_limit: arg.Seconds = 10.0,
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
    as_json: arg.AsJson = False,
) -> None:
    """Prove a lower bound on the objective."""
    instance = arg.load(
        file, problem, paint, measure, count_ends, dropouts, plant, patterns, after, built, day
    )
    from instances.formats.json_format import conditional_keys
    from rcsp._bounding import find_bound
    from rcsp.report.wording import conditional_words
    from rcsp.solver.levels import conditional_bounds, level_bounds

    with _showing_progress() as show:
        found, interrupted = find_bound(instance, time_limit, show)
    by_plan = dict(zip((plan.name for plan in instance.plans), found.by_plan.tolist(), strict=True))
    levels = level_bounds(instance, found, found.value)
    claims = conditional_bounds(instance, found)
    if as_json:
        document = {"lower_bound": found.value, "proof": found.proof, "by_plan": by_plan}
        if claims:
            document["conditional"] = {name: conditional_keys(c) for name, c in claims.items()}
        terminal.say_json(document | ({"by_level": levels} if levels else {}))
    else:
        terminal.say(f"Lower bound {found.value:,}, by {found.proof}.\n", "bold")
        terminal.say_table(["plan", "alone, at least"], by_plan.items())
        if levels:
            terminal.say()
            terminal.say_table(["level", "at least"], levels.items())
        for name, claim in claims.items():
            terminal.say(conditional_words(name, claim))
    raise Exit(signals.INTERRUPTED if interrupted else 0)


@contextmanager
def _showing_progress() -> Iterator[Callable[["Progress"], None]]:
    next_line, stages = 0.0, set[str]()
    with terminal.progress_bar() as bar:
        task = bar.add_task("starting", total=1.0, figures="")

        def show(progress: "Progress") -> None:
            nonlocal next_line
            if progress.stage == "compiling":
                terminal.note(terminal.COMPILING)
            best = "" if progress.best is None else f"best {progress.best:,.10g}, "
            figures = f"{best}bound {progress.lower_bound:,}"
            bar.update(task, description=progress.stage, completed=progress.done, figures=figures)
            is_due = progress.seconds >= next_line or progress.stage not in stages
            if bar.disable and is_due and (best or progress.stage == "bounding"):
                terminal.note(f"{progress.seconds:5.1f} s  {progress.stage}: {figures}")
                stages.add(progress.stage)
                next_line = progress.seconds + max(_LOG_SECONDS, progress.seconds)

        yield show
