"""The commands for experiments: bench and bench-report."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import rcsp
from instances import limits
from rcsp.cli import arguments as arg
from rcsp.cli import terminal
from rcsp.cli.source import Source
from rcsp_runtime.errors import InputError, counted, require_within

if TYPE_CHECKING:
    from rcsp.experiments.records import Record
    from rcsp.experiments.results import Results


def bench(
    instances: Annotated[
        list[str] | None,
        Argument(help="Benchmark names, groups (all, easy, hard, panel), files or folders."),
    ] = None,
    output: Annotated[Path, arg.output("The folder for the records.")] = Path("runs"),
    method: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="auto, grasp, vns, aco, cpsat, highs or FILE.py:NAME; repeatable."
        ),
    ] = None,
    seeds: Annotated[int, Option(metavar="N", help="Run seeds 0 to N - 1.")] = 1,
    time_limit: Annotated[
        list[float] | None,
        Option(metavar="S", help="Seconds per run; may be repeated. Default: 10."),
    ] = None,
    iterations: arg.Iterations = None,
    threads: Annotated[int, Option(metavar="N", help="Threads per run.")] = 1,
    variant: Annotated[
        str,
        Option(
            metavar="fleets|classic|fitness", help="fitness weighs the plans as the paper does."
        ),
    ] = "fleets",
    formulation: arg.Formulation = "strong",
    warm_start: arg.WarmStart = None,
    robust: Annotated[
        list[str] | None,
        Option(metavar="mean|worst|none", help="The aim over all fleet orders; repeatable."),
    ] = None,
    protocol: arg.ProtocolName = None,
    theta: arg.Theta = None,
    samples: arg.Samples = None,
    alpha: arg.Alpha = None,
    steps: arg.Steps = None,
    fixed_draws: arg.FixedDraws = False,
    jobs: Annotated[
        int | None, Option(metavar="N", help="Runs at once. Default: fill every core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    list_names: Annotated[
        bool, Option("--list", help="Only list the benchmark's names, or those of some groups.")
    ] = False,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Run instances x methods x seeds. The same command resumes."""
    if list_names:
        return _list_names(instances or ["all"], as_json)
    if not instances:
        raise InputError("name the instances to run, such as panel. --list shows the benchmark's.")
    from rcsp.experiments.experiment import collect, configurations, own_methods
    from rcsp.experiments.running import Experiment
    from rcsp.solver.settings import available_cores

    chosen = arg.protocol_from(
        protocol, fixed_draws, theta=theta, samples=samples, alpha=alpha, steps=steps
    )
    methods = own_methods(_parted(method or (["grasp", "vns"] if chosen else ["auto"])))
    shared = {"iterations": iterations, "threads": threads, "warm_start": warm_start}
    seconds: list[float | None] = [*time_limit] if time_limit else [None]
    aims: list[str | None] = [*_parted(robust)] if robust else [None]
    settings = [*configurations(methods, seconds, aims, chosen, formulation=formulation, **shared)]
    jobs = max(1, available_cores() // threads) if jobs is None else jobs
    require_within("jobs", jobs, 1, limits.THREADS)
    found = [(source.adjusted(e), label) for e, label in collect(instances, variant, source.read)]
    experiment = Experiment(found, methods, settings, seeds, output)
    runs, waiting = len(experiment.tasks), len(experiment.waiting)
    terminal.note(f"{counted(runs, 'run')}, of which {runs - waiting:,} are stored already.")
    failed = _follow(experiment.run(jobs, scheduler), waiting)
    if as_json:
        terminal.say_json({"runs": runs, "new": waiting - failed, "failed": failed})
    else:
        _show_summary(experiment.results())
        terminal.note(f"For tables and plots: rcsp bench-report {output}")
    raise Exit(terminal.CHECK_FAILED if failed else 0)


def _parted(words: list[str]) -> list[str]:
    """Commas part the words, but not a method's parameters."""
    return [part for word in words for part in re.findall(r"(?:[^,(]|\(.*?\)(?=,|$)|\()+", word)]


def _list_names(groups: list[str], as_json: bool) -> None:
    names = list(dict.fromkeys(name for each in groups for name in rcsp.benchmark_names(each)))
    if as_json:
        terminal.say_json({"instances": names})
    else:
        terminal.say("\n".join(names))


def bench_report(
    runs: Annotated[
        list[Path], Argument(metavar="FOLDER...", help="Folders that rcsp bench wrote.")
    ],
    output: Annotated[
        Path | None, arg.output("The folder for the report. Default: FOLDER/report.")
    ] = None,
    as_json: arg.AsJson = False,
) -> None:
    """Make tables, tests and plots from stored runs."""
    from rcsp.experiments.records import Store
    from rcsp.experiments.report import write_report
    from rcsp.experiments.results import Results

    records = [record for folder in dict.fromkeys(runs) for record in Store(folder).records()]
    written = write_report(records, output or runs[0] / "report")
    if as_json:
        terminal.say_json({"files": list(map(str, written))})
    else:
        _show_summary(Results(records))
        terminal.note(f"Saved {counted(len(written), 'file')} in {written[0].parent}")


def _follow(records: Iterator["Record"], total: int) -> int:
    """Show each run as it arrives. Returns how many failed."""
    failed = 0
    with terminal.progress_bar(counting=True) as bar:
        progress = bar.add_task("running", total=total, figures="")
        for done, record in enumerate(records, start=1):
            failed += record.error is not None
            outcome = (
                f"failed: {record.error}" if record.error else f"objective {record.objective:,}"
            )
            outcome += f", expected {record.value:,.1f}" if record.expected else ""
            if figures := record.every_order:
                outcome += f", mean {figures['mean'] or 0:,.1f}, worst {figures['worst'] or 0:,}"
            line = f"{record.instance} {record.settings['method']} seed {record.seed}: {outcome}"
            bar.update(progress, advance=1, figures=line[:40])
            if bar.disable or record.error:
                terminal.note(f"{done}/{total} {line}")
    return failed


def _show_summary(results: "Results") -> None:
    from rcsp.experiments.duels import wins
    from rcsp.experiments.tables import every_order, summary

    duels = wins(results)
    cautions = dict.fromkeys(row.pop() for row in duels.rows)
    duels.header.pop()
    for table in (summary(results), every_order(results), duels):
        if table.rows:
            terminal.say_table(table.header, table.rows, text_columns=table.text_columns)
            terminal.say()
    for caution in filter(None, cautions):
        terminal.note(caution, "yellow")
