"""One run, wherever it happens: a task goes in and a record comes out. It touches no file."""

import os
import time
from collections.abc import Callable
from typing import Any

from instances.errors import MethodFailed
from instances.formats.json_format import solution_document
from instances.model.solution import Solution
from rcsp.experiments.records import CODE, Record, Task
from validation.checker import check

Solve = Callable[..., Solution]  # as `rcsp.solve`
INTERRUPTED = "interrupted"
PRICING = "pricing"  # a last stage that is only for the report, and no part of the method


def execute(solve: Solve, task: Task) -> Record:
    """A run that fails gives a record too."""
    trace: list[tuple[float, float]] = []
    clock, called = dict[str, float](), _processor_seconds()

    def follow(progress: Any) -> None:
        if progress.stage != "compiling":
            clock.setdefault("began", _processor_seconds())
        if progress.stage == PRICING:
            clock["ended"] = _processor_seconds()
        if progress.best is not None and (not trace or progress.best < trace[-1][1]):
            trace.append((round(progress.seconds, 4), progress.best))

    try:
        solution = solve(task.instance, seed=task.seed, progress=follow, **task.settings)
    except MethodFailed as error:
        return failure(task, str(error))
    except Exception as error:
        return failure(task, f"{type(error).__name__}: {error}")
    if solution.interrupted:
        return failure(task, INTERRUPTED)
    if problems := check(task.instance, solution).problems:
        return failure(task, problems[0])
    now = _processor_seconds()
    if expected := solution.run.get("with_dropouts"):  # the search tells only planned figures
        trace = [(solution.run["seconds"], expected["aim"])]
    began = called if CODE in task.settings else clock.get("began", now)
    return Record(
        **task.identity,
        objective=solution.objective,
        lower_bound=solution.lower_bound,
        fitness=solution.fitness,
        seconds=solution.run["seconds"],
        cpu_seconds=round(clock.get("ended", now) - began, 3),
        trace=trace,
        solution=solution_document(solution),
    )


def _processor_seconds() -> float:
    """Ours, and those of children that have ended, such as HiGHS. Windows reports none for them."""
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def failure(task: Task, reason: str) -> Record:
    """The record of a run that gave no result."""
    return Record(**task.identity, error=reason)
