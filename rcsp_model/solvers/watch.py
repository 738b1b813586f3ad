"""Runs a solver on its own thread, so that this one can hear Ctrl-C and stop it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from rcsp_runtime.deadline import Deadline

Result = TypeVar("Result")
_POLL_SECONDS = 0.05


def run_watched(
    run: Callable[[], Result], stop: Callable[[], object], deadline: Deadline
) -> Result:
    """Call `run`, and call `stop` from the deadline or an exception on, until it returns."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run)
        try:
            while not (wait([running], _POLL_SECONDS).done or deadline.passed):
                pass
        finally:
            while not running.done():
                stop()
                wait([running], _POLL_SECONDS)
        return running.result()
