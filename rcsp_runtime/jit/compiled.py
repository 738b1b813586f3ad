"""How kernels are compiled.

Two things here rest on private parts of numba: compiling quickly, and the cache on disk. A release
of numba may rename any of those. Then we do without, and kernels are plain `numba.njit` functions,
which take longer to compile but compute the same.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from importlib import import_module
from operator import attrgetter
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# By module of numba.core: what `quick_compile.py` and `kernel_cache.py` override or call.
_QUICK_COMPILE_HOOKS = {
    "codegen": [
        "JITCodeLibrary.add_linking_library",
        "JITCodeLibrary.enable_object_caching",
        "JITCodeLibrary.get_pointer_to_function",
        "JITCodeLibrary._ensure_finalized",
        "JITCodeLibrary._finalize_final_module",
        "JITCodeLibrary._get_module_for_linking",
        "JITCodeLibrary._optimize_final_module",
        "JITCodeLibrary._optimize_functions",
        "JITCPUCodegen.set_env",
    ],
    "datamodel.models": ["TupleModel.as_argument", "TupleModel.from_argument"],
    "compiler": ["Compiler"],
    "cpu": ["CPUTargetOptions._nrt", "CPUTargetOptions.no_cfunc_wrapper"],
    "registry": ["CPUDispatcher.get_call_template"],
}
_CACHE_HOOKS = {
    "caching": ["NullCache.load_overload", "NullCache.save_overload"],
    "codegen": ["JITCPUCodegen.magic_tuple", "JITCodeLibrary.has_dynamic_globals"],
    "compiler": ["CompileResult._rebuild", "CompileResult._reduce"],
    "serialize": ["dumps"],
}


def _has_all(hooks: dict[str, list[str]]) -> bool:
    try:
        for module, names in hooks.items():
            attrgetter(*names)(import_module(f"numba.core.{module}"))
    except (ImportError, AttributeError):
        return False
    return True


COMPILES_QUICKLY = _has_all(_QUICK_COMPILE_HOOKS) and hasattr(llvm, "create_pass_builder")
# A kernel with reference counts needs more of numba to be loaded from disk than our cache sets up.
CAN_CACHE = COMPILES_QUICKLY and _has_all(_CACHE_HOOKS)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    return _kernel(function, is_vectorised=False)


def vector_kernel(function: Function) -> Function:
    """A `kernel` whose inner loops are written in vectors already.

    LLVM would spend half its time on vectorising and unrolling the others, and gain nothing.
    """
    return _kernel(function, is_vectorised=True)


def _kernel(function: Function, is_vectorised: bool) -> Function:
    if not COMPILES_QUICKLY:
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    from rcsp_runtime.jit.quick_compile import as_kernel

    compiled = as_kernel(function, is_vectorised)
    if CAN_CACHE:
        from rcsp_runtime.jit.kernel_cache import KernelCache

        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    if not COMPILES_QUICKLY:
        return cast(Function, numba.njit(error_model="numpy", forceinline=True)(function))
    from rcsp_runtime.jit.quick_compile import as_helper

    return cast(Function, as_helper(function))


def shares_kernels() -> bool:
    """Whether what one process compiles can reach another."""
    if not CAN_CACHE:
        return False
    from rcsp_runtime.jit.kernel_cache import is_writable

    return is_writable()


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
