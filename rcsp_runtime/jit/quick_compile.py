"""Compiles the functions that only kernels call as far as LLVM's input, and no further.

numba would optimise each by itself and make machine code of it, and again within every caller.
This overrides private methods of numba. `compiled.py` lists them, and does without if one is gone.
"""

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen, compiler, types
from numba.core.datamodel import models
from numba.core.registry import CPUDispatcher
from numba.extending import register_model

# Kernels allocate nothing, so they go without reference counts, which cost more than a move.
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER_OPTIONS: Any = {"forceinline": True, "no_cpython_wrapper": True}
_OUR_PACKAGES = ("rcsp_runtime.", "instances.", "heuristics.", "rcsp_model.")


def as_kernel(function: Callable[..., Any], is_vectorised: bool) -> Any:
    """A function that Python calls."""
    pipeline = _VectorKernelCompiler if is_vectorised else _KernelCompiler
    return numba.njit(nogil=True, pipeline_class=pipeline, **_OPTIONS)(function)


def as_helper(function: Callable[..., Any]) -> Any:
    """A function that only kernels call."""
    helper = numba.njit(pipeline_class=_HelperCompiler, **_OPTIONS, **_HELPER_OPTIONS)(function)
    if isinstance(helper, CPUDispatcher):  # it is none where compiling is switched off
        helper.__class__ = _Helper
    return helper


class _WholeTuple(models.TupleModel):
    """A named tuple that is passed as one value.

    numba would pass each field of each array in it by itself. An evaluator has hundreds, and taking
    them apart and together again at each call made up most of the code that LLVM had to read.
    """

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


@register_model(types.NamedTuple)
def _model_of(manager: Any, tuple_type: Any) -> Any:
    """The user's own tuples keep numba's model."""
    is_ours = tuple_type.instance_class.__module__.startswith(_OUR_PACKAGES)
    return (_WholeTuple if is_ours else models.TupleModel)(manager, tuple_type)


def _pass_builder(library: Any, level: int, works_on_loops: bool) -> Any:
    options = llvm.create_pipeline_tuning_options(speed_level=level)
    options.loop_vectorization = options.loop_unrolling = options.loop_interleaving = works_on_loops
    options.slp_vectorization = False
    return llvm.create_pass_builder(library._codegen._tm, options)


class _Library(codegen.JITCodeLibrary):
    """Each function is only tidied up, as the kernel that holds it is optimised as a whole."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in (each for each in module.functions if not each.is_declaration):
            builder = _pass_builder(self, 1, works_on_loops=False)
            builder.getFunctionPassManager().run(function, builder)


class _Unoptimised(_Library):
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


class _OptimisedOnce(_Library):
    """numba optimises twice, for the sake of reference counts, and kernels have none."""

    level, works_on_loops = 3, True

    def _optimize_final_module(self) -> None:
        builder = _pass_builder(self, self.level, self.works_on_loops)
        builder.getModulePassManager().run(self._final_module, builder)


class _WithLoopsAsWritten(_OptimisedOnce):
    level, works_on_loops = 2, False


class _KernelCompiler(compiler.Compiler):
    """numba's own passes, into such a library."""

    library_type = _OptimisedOnce

    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        library = self.library_type(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class _VectorKernelCompiler(_KernelCompiler):
    library_type = _WithLoopsAsWritten
