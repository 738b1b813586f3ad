"""Waits for work that cannot be interrupted, such as compiling, and leaves it behind on Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from rcsp_runtime.jit.compiled import on_compiling

_LOOK_SECONDS = 0.05


class CompilingLeft(KeyboardInterrupt):
    """An interrupt came while a kernel was being compiled. Its thread still runs."""


def compile_aside(
    job: Callable[[], object], interrupt: threading.Event, look: Callable[[], None] = lambda: None
) -> None:
    """Run a job that loads or compiles kernels. While it compiles, `look` is called here, often.

    LLVM keeps its thread for many seconds at a time, and Python handles no signal there.
    """
    is_compiling, pool = threading.Event(), ThreadPoolExecutor(1, "compiling")
    with on_compiling(is_compiling.set):
        work = pool.submit(job)
        pool.shutdown(wait=False)
        while True:
            is_done = bool(wait([work], _LOOK_SECONDS).done)
            if is_compiling.is_set():
                look()
            if is_done:
                work.result()
                return
            if is_compiling.is_set() and interrupt.is_set():
                raise CompilingLeft
