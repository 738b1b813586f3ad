"""How kernels are compiled."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.registry import CPUDispatcher

from rcsp_runtime.helpers import Helper, HelperCompiler, KernelCompiler
from rcsp_runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they go without reference counts, which cost more than a move.
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy"}
_INLINE_OPTIONS = _OPTIONS | {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # nowhere to write, so compile on every run
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    helper = numba.njit(pipeline_class=HelperCompiler, **_INLINE_OPTIONS)(function)
    if isinstance(helper, CPUDispatcher):
        helper.__class__ = Helper
    return cast(Function, helper)


class _FirstCompile(event.Listener):
    def __init__(self, callback: Callable[[], None]) -> None:
        self._pending = [callback]

    def on_start(self, _: Any) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: Any) -> None:
        pass


def on_compiling(callback: Callable[[], None]) -> AbstractContextManager[object]:
    """Inside this context, call back once if a kernel is missing from the cache."""
    return event.install_listener("numba:compile", _FirstCompile(callback))
