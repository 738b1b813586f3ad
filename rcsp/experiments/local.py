"""Runs tasks on this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection

from rcsp.experiments.execution import Solve, execute, failure
from rcsp.experiments.records import Record, Task

_ATTEMPTS = 2  # of a run whose process dies
_WAIT_SECONDS = 0.5  # on Windows, Ctrl-C does not end a wait


def run_locally(solve: Solve, tasks: Iterable[Task], jobs: int) -> Iterator[tuple[Task, Record]]:
    """Yield runs as they finish. Each worker has a pool to itself, so a crash touches one run."""
    context = multiprocessing.get_context("spawn")
    lifeline, held_open = context.Pipe(duplex=False)
    waiting = deque((task, 1) for task in tasks)
    idle: list[ProcessPoolExecutor] = []
    running: dict[Future[Record], tuple[ProcessPoolExecutor, Task, int]] = {}
    with held_open:
        while waiting or running:
            while waiting and len(running) < jobs:
                pool = idle.pop() if idle else ProcessPoolExecutor(1, context, _follow, (lifeline,))
                with suppress(BrokenProcessPool):  # it died while idle; the next turn makes another
                    future = pool.submit(execute, solve, waiting[0][0])
                    running[future] = pool, *waiting.popleft()
            for future in wait(running, _WAIT_SECONDS, FIRST_COMPLETED).done:
                pool, task, attempt = running.pop(future)
                if not isinstance(future.exception(), BrokenProcessPool):
                    idle.append(pool)
                    yield task, future.result()
                elif attempt < _ATTEMPTS:
                    waiting.append((task, attempt + 1))
                else:
                    yield task, failure(task, "its process died")
        for pool in idle:
            pool.shutdown()


def _follow(lifeline: Connection) -> None:
    """End this worker as soon as the runner lets go of the pipe, even by being killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
