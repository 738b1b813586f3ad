"""Compiled kernels on disk. A cache that is damaged, full or read-only only costs a compile.

A kernel's file is named by all that its code depends on but the processor. The user's cache has a
folder for each processor, and `shipped.py` finds the folder that a wheel has for this one.
"""

import hashlib
import inspect
import os
import pickle
import re
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import caching, serialize
from numba.core.compiler import CompileResult

from rcsp_runtime.jit import shipped

_HOME = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(
    r"^ *from ((?:rcsp_runtime|instances|heuristics|rcsp_model)[\w.]*) import (\([^)]*\)|.*)", re.M
)
_DIGEST_BYTES = hashlib.sha256().digest_size


def is_writable() -> bool:
    """Whether what one process compiles can reach another."""
    with suppress(OSError):
        _root().mkdir(parents=True, exist_ok=True)
    return os.access(_root(), os.W_OK)


def _root() -> Path:
    return Path(
        os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("rcsp") / "kernels"
    )


class KernelCache(caching.NullCache):
    """A file per signature, with a checksum: damaged machine code would crash the process."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._state = _state_of(Path(function.__code__.co_filename))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled function, or None. The processor's own goes before a shipped one."""
        codegen, name = target_context.codegen(), self._file_name(sig)
        for folder in [_own_folder(codegen), *shipped.folders(codegen.magic_tuple()[2])]:
            with suppress(OSError):
                content = (folder / name).read_bytes()
                digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
                if hashlib.sha256(payload).digest() == digest:
                    return CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store it if the disk allows."""
        if data.library.has_dynamic_globals:  # it holds an address in this process
            return
        path, payload = (
            _own_folder(data.codegen) / self._file_name(sig),
            serialize.dumps(data._reduce()),
        )
        scratch = path.with_suffix(f".{secrets.token_hex(6)}")
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            scratch.write_bytes(hashlib.sha256(payload).digest() + payload)
            scratch.replace(path)
        with suppress(OSError):
            scratch.unlink()

    def _file_name(self, sig: Any) -> str:
        # A kernel may call methods of its arguments, whose files it does not import.
        states = sorted({self._state, *map(_state_of, _defining(sig))})
        versions = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag
        return (
            f"{self._name.rpartition('.')[2]}-{_digest(self._name, sig, states, versions)}.kernel"
        )


def _own_folder(codegen: Any) -> Path:
    return _root() / _digest(codegen.magic_tuple())


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def _imported_by(source: Path) -> set[Path]:
    """Our own files from which a source takes names."""
    modules = []
    for module, names in _OWN_IMPORT.findall(source.read_text("utf-8")):
        modules += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    stems = [each.replace(".", "/") for each in modules]
    paths = (_HOME / name for stem in stems for name in (f"{stem}.py", f"{stem}/__init__.py"))
    return {path for path in paths if path.is_file()}


def _defining(numba_types: Iterable[Any]) -> Iterator[Path]:
    """The files of the named tuples among these types, and within them."""
    for numba_type in numba_types:
        if hasattr(numba_type, "fields"):
            yield Path(inspect.getfile(numba_type.instance_class))
        yield from _defining(getattr(numba_type, "types", ()))


@cache
def _state_of(source: Path) -> str:
    """A digest of a file and of all that it imports: numba sees only the file."""
    sources = [source]
    for each in sources:
        sources += sorted(_imported_by(each).difference(sources))
    return hashlib.sha256(b"".join(each.read_bytes() for each in sources)).hexdigest()[:16]
