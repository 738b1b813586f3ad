"""The commands for experiments: bench and bench-report."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import rcsp
from instances import limits
from rcsp.cli import arguments as arg
from rcsp.cli import terminal
from rcsp.cli.source import Source
from rcsp_runtime.errors import counted, require_within

if TYPE_CHECKING:
    from rcsp.experiments.records import Record, Store, Task

_MOST_RUNS = 1_000_000


def bench(
    instances: Annotated[
        list[str],
        Argument(help="Benchmark names, groups (all, easy, hard, panel), files or folders."),
    ],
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
    robust: arg.Robust = None,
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
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Run instances x methods x seeds. The same command resumes."""
    from rcsp.experiments import cluster, experiment, local
    from rcsp.experiments.records import Store, Task
    from rcsp.own.source import is_own, source_of
    from rcsp.solver.settings import available_cores
    from rcsp_runtime.files import make_folder

    chosen = arg.protocol_from(
        protocol, fixed_draws, theta=theta, samples=samples, alpha=alpha, steps=steps
    )
    names = ",".join(method or (["grasp", "vns"] if chosen else ["auto"])).split(",")
    shared = {
        "iterations": iterations,
        "threads": threads,
        "formulation": formulation,
        "warm_start": warm_start,
        "robust": robust,
    }
    sources = {name: source_of(name) for name in names if is_own(name)}
    seconds: list[float | None] = [*time_limit] if time_limit else [None]
    configurations = list(experiment.configurations(names, seconds, chosen, sources, **shared))
    jobs = max(1, available_cores() // threads) if jobs is None else jobs
    require_within("jobs", jobs, 1, limits.THREADS)
    collected = experiment.collect(instances, variant, source.read)
    found = [(source.adjusted(each), label) for each, label in collected]
    require_within("seeds", seeds, 1, _MOST_RUNS // (len(found) * len(configurations)))
    make_folder(output)
    every = (
        Task(instance, label, settings, seed, rcsp.__version__)
        for seed in range(seeds)
        for instance, label in found
        for settings in configurations
    )
    store, tasks = Store(output), {task.file_name: task for task in every}
    if stale := store.set_aside_stale({name: each.digest for name, each in sources.items()}):
        terminal.note(f"Moved {counted(stale, 'run')} of earlier code to {output / 'stale'}.")
    solve = partial(experiment.solve_stored, sources=sources)
    waiting = [task for task in tasks.values() if not store.is_done(task)]
    terminal.note(
        f"{counted(len(tasks), 'run')}, of which {len(tasks) - len(waiting):,} are stored already."
    )
    if scheduler and waiting:
        results = cluster.run_on_cluster(solve, waiting, scheduler, terminal.note)
    else:
        results = local.run_locally(solve, waiting, jobs)
    failed = _store_all(results, store, len(waiting))
    if as_json:
        terminal.say_json({"runs": len(tasks), "new": len(waiting) - failed, "failed": failed})
    else:
        _show_summary([store.load(task) for task in tasks.values()])
        terminal.note(f"For tables and plots: rcsp bench-report {output}")
    raise Exit(terminal.CHECK_FAILED if failed else 0)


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

    records = [record for folder in dict.fromkeys(runs) for record in Store(folder).records()]
    written = write_report(records, output or runs[0] / "report")
    if as_json:
        terminal.say_json({"files": list(map(str, written))})
    else:
        _show_summary(records)
        terminal.note(f"Saved {counted(len(written), 'file')} in {written[0].parent}")


def _store_all(results: Iterator[tuple["Task", "Record"]], store: "Store", total: int) -> int:
    """Store each run as it arrives. Returns how many failed."""
    failed = 0
    with terminal.progress_bar(counting=True) as bar:
        progress = bar.add_task("running", total=total, figures="")
        for done, (task, record) in enumerate(results, start=1):
            store.save(task, record)
            failed += record.error is not None
            outcome = (
                f"failed: {record.error}" if record.error else f"objective {record.objective:,}"
            )
            outcome += f", expected {record.aim:,.1f}" if record.expected else ""
            if figures := (record.solution or {}).get("every_order"):
                outcome += f", mean {figures['mean'] or 0:,.1f}, worst {figures['worst'] or 0:,}"
            line = f"{record.instance} {record.settings['method']} seed {record.seed}: {outcome}"
            bar.update(progress, advance=1, figures=line[:40])
            if bar.disable or record.error:
                terminal.note(f"{done}/{total} {line}")
    return failed


def _show_summary(records: list["Record"]) -> None:
    from rcsp.experiments.results import Results
    from rcsp.experiments.tables import every_order, summary, wins

    results = Results(records)
    for table in (summary(results), every_order(results), wins(results)):
        if table.rows:
            terminal.say_table(table.header, table.rows, text_columns=table.text_columns)
            terminal.say()
