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
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

from heuristics.warm_up import compile_protocol, search_jobs
from instances.arrays.problem import Problem
from instances.model.protocol import Protocol
from rcsp.solver.settings import available_cores
from rcsp_model.bounds.combined import bound_jobs
from rcsp_runtime.children import python_command
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import shares_kernels
from rcsp_runtime.jit.waiting import compile_aside

_PROBLEM = "problem"
_LONGEST_WAIT, _LOOK_SECONDS = 120, 0.02  # seconds


def compile_kernels(
    problem: Problem,
    protocol: Protocol | None,
    interrupt: threading.Event,
    tell: Callable[[], None],
) -> None:
    """`tell` is called once if anything has to be compiled. Raises `CompilingLeft`."""
    if protocol:
        compile_aside(lambda: compile_protocol(problem, protocol), interrupt, tell)
        return
    with ExitStack() as stack:
        helpers: list[tuple[subprocess.Popen[bytes], Path]] = []
        done, left = list[int](), []

        @cache
        def call_for_help() -> None:
            tell()
            with suppress(OSError):
                helpers.extend(_helper(problem, len(done), stack))

        for at, job in enumerate(_jobs(problem)):
            if helpers and not _is_claimed(helpers[0][1], at):
                left.append(job)
            else:
                done.append(at)
                compile_aside(job, interrupt, call_for_help)
        patience = Deadline(_LONGEST_WAIT if left else 0, interrupt)
        while not patience.passed and helpers[0][0].poll() is None:
            time.sleep(_LOOK_SECONDS)
        for job in left:
            compile_aside(job, interrupt)


def _jobs(problem: Problem) -> list[Callable[[], None]]:
    """The longest come first, so that both processes end at about the same time."""
    moves, *others = search_jobs(problem)
    return [moves, *bound_jobs(problem), *others]


def _helper(
    problem: Problem, taken: int, stack: ExitStack
) -> list[tuple[subprocess.Popen[bytes], Path]]:
    """The process, and the folder in which each claims its jobs; none if it could not help."""
    if available_cores() < 2 or not (shares_kernels() and sys.executable):
        return []
    folder = Path(
        stack.enter_context(tempfile.TemporaryDirectory(prefix="rcsp-", ignore_cleanup_errors=True))
    )
    (folder / _PROBLEM).write_bytes(pickle.dumps(problem))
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
    for at, job in enumerate(_jobs(pickle.loads((folder / _PROBLEM).read_bytes()))):
        if os.getppid() == parent and _is_claimed(folder, at):
            job()
    os._exit(0)  # tidying up takes half a second


if __name__ == "__main__":
    _help(Path(sys.argv[1]))
