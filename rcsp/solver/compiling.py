"""Compiles or loads a run's kernels. numba holds a lock, so a second core needs a second process.

That process only fills the cache. Whatever it fails to do, this one does after it.
"""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

from heuristics.warm_up import search_jobs
from instances.arrays.problem import Problem
from rcsp.solver.settings import available_cores
from rcsp_model.bounds.combined import bound_jobs
from rcsp_runtime.children import python_command
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import shares_kernels
from rcsp_runtime.jit.waiting import compile_aside

_PROBLEMS = "problems"
_LONGEST_WAIT, _LOOK_SECONDS = 120, 0.02  # seconds


def compile_kernels(
    problems: Sequence[Problem], interrupt: threading.Event, tell: Callable[[float], None]
) -> None:
    """If anything has to be compiled, `tell` gets the share that is done, each time it grows.

    Raises `CompilingLeft`.
    """
    jobs, done, left = _jobs(problems), list[int](), []
    with ExitStack() as stack:
        helpers: list[tuple[subprocess.Popen[bytes], Path]] = []
        tell_once = cache(lambda finished: tell(finished / len(jobs)))

        @cache
        def call_for_help() -> None:
            with suppress(OSError):
                helpers.extend(_helper(problems, len(done), stack))

        def look() -> None:
            tell_once(0)
            call_for_help()
            claimed = sum(len([*folder.iterdir()]) - 1 for _, folder in helpers) or len(done)
            tell_once(max(claimed - 1 - len(helpers), 0))  # each process has one in hand

        for at, job in enumerate(jobs):
            if helpers and not _is_claimed(helpers[0][1], at):
                left.append(job)
            else:
                done.append(at)
                compile_aside(job, interrupt, look)
        patience = Deadline(_LONGEST_WAIT if left else 0, interrupt)
        while not patience.passed and helpers[0][0].poll() is None:
            time.sleep(_LOOK_SECONDS)
        for job in left:
            compile_aside(job, interrupt)


def _jobs(problems: Sequence[Problem]) -> list[Callable[[], None]]:
    """The longest come first, so that both processes end at about the same time."""
    of_search = list(map(search_jobs, problems))
    of_bounds = [job for each in problems for job in bound_jobs(each)]
    longest = [own[at] for at in (0, 1) for own in of_search]
    # The counts share much with the moves, and so take less time in the process that has had those.
    return [*longest, *of_bounds, *(job for own in of_search for job in own[2:])]


def _helper(
    problems: Sequence[Problem], taken: int, stack: ExitStack
) -> list[tuple[subprocess.Popen[bytes], Path]]:
    """The process, and the folder in which each claims its jobs; none if it could not help."""
    if available_cores() < 2 or not (shares_kernels() and sys.executable):
        return []
    folder = Path(
        stack.enter_context(tempfile.TemporaryDirectory(prefix="rcsp-", ignore_cleanup_errors=True))
    )
    (folder / _PROBLEMS).write_bytes(pickle.dumps(problems))
    for at in range(taken):
        _is_claimed(folder, at)
    (command, environment), quiet = python_command(__name__, str(folder)), subprocess.DEVNULL
    process = subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
    stack.enter_context(process)
    stack.callback(process.kill)
    return [(process, folder)]


def _is_claimed(folder: Path, job: int) -> bool:
    """Whether this process is the first to ask for the job."""
    try:
        (folder / str(job)).touch(exist_ok=False)
    except OSError:
        return False
    return True


def _help(folder: Path) -> None:
    gc.disable()
    parent = os.getppid()
    for at, job in enumerate(_jobs(pickle.loads((folder / _PROBLEMS).read_bytes()))):
        if os.getppid() == parent and _is_claimed(folder, at):
            job()
    os._exit(0)  # tidying up takes half a second


if __name__ == "__main__":
    _help(Path(sys.argv[1]))
