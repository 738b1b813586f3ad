"""Runs tasks on a Dask cluster. Tasks and records travel as messages, so no disk is shared."""

from collections.abc import Iterable, Iterator

from rcsp.experiments.execution import Solve, execute, failure
from rcsp.experiments.records import Record, Task
from rcsp_runtime.errors import InputError
from rcsp_runtime.files import Notify

_CONNECT_SECONDS = 10


def run_on_cluster(
    solve: Solve, tasks: Iterable[Task], address: str, notify: Notify
) -> Iterator[tuple[Task, Record]]:
    """Yield runs as they finish. The scheduler gives a lost worker's runs to the others."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. In the clone, run: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"{address}: no scheduler answers. Check the address, and that it runs."
        ) from None
    with client:
        if not client.nthreads():
            notify(f"{address} has no workers yet. The runs wait for some.")
        waiting = {client.submit(_execute, solve, task, pure=False): task for task in tasks}
        for future in as_completed(list(waiting), loop=client.loop):
            task = waiting.pop(future)
            try:
                yield task, future.result()
            except Exception as error:
                yield task, failure(task, f"{type(error).__name__}: {error}")
            future.release()


def _execute(solve: Solve, task: Task) -> Record:
    record = execute(solve, task)
    if record.solution and record.solution["rcsp_version"] != task.rcsp_version:
        return failure(task, f"the worker has rcsp {record.solution['rcsp_version']}")
    return record
