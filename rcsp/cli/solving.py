"""The commands that search from scratch: solve and bound, and compile for both."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import rcsp
from rcsp.cli import arguments as arg
from rcsp.cli import signals, terminal
from rcsp.cli.progress import showing_progress
from rcsp.cli.source import Source
from rcsp_runtime.errors import InputError

if TYPE_CHECKING:
    from instances.model.solution import Solution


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
    defer: arg.Defer = None,
    capacity: arg.Capacity = None,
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
    *,
    source: Source,
    full: arg.Full = False,
    as_json: arg.AsJson = False,
) -> None:
    """Find the best layout, and prove how good it is."""
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.cli.delivery import deliver, pointing_to_remedies

    arg.check_output(output, SOLUTION_SUFFIXES, file, *source.files)
    arg.check_held(defer, output, file, *source.files)
    chosen = arg.protocol_from(
        protocol, fixed_draws, theta=theta, samples=samples, alpha=alpha, steps=steps
    )
    instance = source.load(file)
    require_fitting(output, instance)

    def search() -> "Solution":
        with showing_progress() as show:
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
                defer=bool(defer),
                capacity=capacity,
                progress=show,
            )

    with pointing_to_remedies(bool(defer)):
        deliver(instance, search, output, as_json, full, initial, held=defer)


def bound(
    file: arg.File,
    time_limit: arg.Seconds = 10.0,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Prove a lower bound on the objective."""
    instance = source.load(file)
    from instances.formats.json_format import conditional_keys
    from rcsp._bounding import find_bound
    from rcsp.report.wording import conditional_words
    from rcsp.solver.levels import conditional_bounds, level_bounds

    with showing_progress() as show:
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


def compile_all(as_json: arg.AsJson = False) -> None:
    """Compile every usual kernel now, so that no later run waits."""
    from rcsp.solver.run import Progress
    from rcsp.solver.usual_kernels import compile_usual
    from rcsp_runtime.deadline import Deadline, catching_interrupt
    from rcsp_runtime.jit.compiled import shares_kernels

    if not shares_kernels():
        raise InputError(
            "the compiled kernels cannot be kept. Set NUMBA_CACHE_DIR to a folder that can be "
            "written, or install a numba that this rcsp knows."
        )
    with catching_interrupt() as interrupt, showing_progress() as show:
        clock = Deadline()
        compile_usual(
            interrupt, lambda done: show(Progress("compiling", clock.elapsed, done, None, 0))
        )
    if as_json:
        terminal.say_json({"seconds": round(clock.elapsed, 1)})
    else:
        terminal.say(f"The usual kernels are ready, after {clock.elapsed:.0f} s.")
