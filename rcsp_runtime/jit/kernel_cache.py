"""Compiled kernels on disk. A cache that is damaged, full or read-only only costs a compile."""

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

import numba
import platformdirs
from numba.core import caching, serialize

_HOME = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(
    r"^ *from ((?:rcsp_runtime|instances|heuristics|rcsp_model)[\w.]*) import (\([^)]*\)|.*)", re.M
)
_DIGEST_BYTES = hashlib.sha256().digest_size


def is_writable() -> bool:
    """Whether what one process compiles can reach another."""
    return os.access(_root(), os.W_OK)


def _root() -> Path:
    return Path(
        os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("rcsp") / "kernels"
    )


class KernelCache(caching.FunctionCache):
    """A file per signature, with a checksum: damaged machine code would crash the process."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function_name = function.__name__
        self._folder = _root() / _state_of(Path(function.__code__.co_filename))
        config: Any = numba.config
        users_folder, config.CACHE_DIR = config.CACHE_DIR, str(self._folder)
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = users_folder

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled function, or None."""
        with suppress(OSError):
            content = self._file(sig, target_context.codegen()).read_bytes()
            digest, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if hashlib.sha256(payload).digest() == digest:
                return self._impl.rebuild(target_context, pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store it if the disk allows."""
        if self._impl.check_cachable(data):
            path, payload = self._file(sig, data.codegen), serialize.dumps(self._impl.reduce(data))
            scratch = path.with_suffix(f".{secrets.token_hex(6)}")
            with suppress(OSError):
                scratch.write_bytes(hashlib.sha256(payload).digest() + payload)
                scratch.replace(path)
            with suppress(OSError):
                scratch.unlink()

    def _file(self, sig: Any, codegen: Any) -> Path:
        # A kernel may call methods of its arguments, whose files it does not import.
        states = sorted({_state_of(source) for source in _defining(sig)})
        key = repr((self._index_key(sig, codegen), states, numba.__version__, sys.version))
        digest = hashlib.sha256(key.encode()).hexdigest()[:24]
        return self._folder / f"{self._function_name}-{digest}.kernel"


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
