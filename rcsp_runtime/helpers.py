"""Compiles the functions that only kernels call as far as LLVM's input, and no further.

numba would optimise each by itself and make machine code of it, and again within every caller.
"""

from typing import Any

from numba.core import codegen, compiler, types
from numba.core.registry import CPUDispatcher


class _Unoptimised(codegen.JITCodeLibrary):
    """Code that is only ever linked into a kernel."""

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


class HelperCompiler(compiler.Compiler):
    """numba's own passes, into such a library."""

    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _Unoptimised(target.codegen(), "helper"), *others)


class Helper(CPUDispatcher):
    """Is compiled once for all constants of a type. LLVM folds them when it inlines."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """As numba's, without the arguments' values."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)
