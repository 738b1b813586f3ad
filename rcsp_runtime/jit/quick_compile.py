"""Compiles the functions that only kernels call as far as LLVM's input, and no further.

numba would optimise each by itself and make machine code of it, and again within every caller.
This overrides private methods of numba. `compiled.py` lists them, and does without if one is gone.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler, types
from numba.core.registry import CPUDispatcher

# Kernels allocate nothing, so they go without reference counts, which cost more than a move.
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy"}
_HELPER_OPTIONS: Any = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def as_kernel(function: Callable[..., Any]) -> Any:
    """A function that Python calls."""
    return numba.njit(nogil=True, pipeline_class=_KernelCompiler, **_OPTIONS)(function)


def as_helper(function: Callable[..., Any]) -> Any:
    """A function that only kernels call."""
    helper = numba.njit(pipeline_class=_HelperCompiler, **_OPTIONS, **_HELPER_OPTIONS)(function)
    if isinstance(helper, CPUDispatcher):  # it is none where compiling is switched off
        helper.__class__ = _Helper
    return helper


class _Unoptimised(codegen.JITCodeLibrary):
    """Code that is only ever linked into a kernel."""

    def __init__(self, generator: Any) -> None:
        super().__init__(generator, "helper")
        self._callees: dict[Any, None] = {}  # direct or not

    def add_linking_library(self, library: Any) -> None:
        """Linking waits for a kernel, or each level of calls would copy all those below it."""
        self._callees |= {library: None} | getattr(library, "_callees", {})

    def _get_module_for_linking(self) -> Any:
        module = super()._get_module_for_linking().clone()
        for library in sorted(self._callees, key=lambda each: -len(getattr(each, "_callees", ()))):
            # Callers go first, as linking drops what nothing calls yet.
            own = codegen.JITCodeLibrary._get_module_for_linking(library)
            module.link_in(own, preserve=True)
        return module

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in (each for each in module.functions if not each.is_declaration):
            passes, builder = self._codegen._function_pass_manager()
            passes.run(function, builder)

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, *_: Any) -> None:
        """There is no machine code that could look for its environment."""

    def get_pointer_to_function(self, _: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _HelperCompiler(compiler.Compiler):
    """numba's own passes, into such a library."""

    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _Unoptimised(target.codegen()), *others)


class _Helper(CPUDispatcher):
    """Is compiled once for all constants of a type. LLVM folds them when it inlines."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """As numba's, without the arguments' values."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _OptimisedOnce(codegen.JITCodeLibrary):
    """numba optimises twice, for the sake of reference counts, and kernels have none."""

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _KernelCompiler(compiler.Compiler):
    """numba's own passes, into such a library."""

    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        library = _OptimisedOnce(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)
