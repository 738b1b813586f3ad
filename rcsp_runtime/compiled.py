"""How kernels are compiled, and where the result is cached."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_HOME = Path(__file__).parents[1]
_OWN_IMPORT = re.compile(
    r"^from ((?:rcsp_runtime|instances|heuristics|rcsp_model)[\w.]*) import (\([^)]*\)|.*)", re.M
)

# Kernels allocate nothing, so they go without reference counts, which cost more than a move.
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy"}
INLINE_OPTIONS = _OPTIONS | {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


@cache
def _imported_by(source: Path) -> set[Path]:
    """Our own files from which a source takes names."""
    modules = []
    for module, names in _OWN_IMPORT.findall(source.read_text("utf-8")):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    paths = (_HOME / f"{each.replace('.', '/')}.py" for each in modules)
    return {path for path in paths if path.is_file()}


@cache
def _cache_folder(source: Path) -> str:
    """One folder per state of a file and of all that it imports: numba sees only the file."""
    sources = [source]
    for each in sources:
        sources += sorted(_imported_by(each).difference(sources))
    digest = hashlib.sha256(b"".join(each.read_bytes() for each in sources))
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("rcsp") / "kernels"
    return str(Path(root) / digest.hexdigest()[:16])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    config: Any = numba.config
    users_folder = config.CACHE_DIR
    config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename))
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # nowhere to write, so compile on every run
    finally:
        config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    return cast(Function, numba.njit(**INLINE_OPTIONS)(function))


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
