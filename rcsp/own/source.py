"""A method named as FILE.py:NAME or MODULE:NAME. It runs in a process that can be ended."""

import hashlib
import importlib
import importlib.util
import linecache
import pickle
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from instances.model.instance import Instance
from rcsp.own.calling import Answer, Method, allowed_seconds, called, raised
from rcsp.solver.settings import Settings
from rcsp_runtime import files
from rcsp_runtime.children import end_with_parent, python_command
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError, located, quoted, suggestion

_IMPORT_SECONDS, _LOOK_SECONDS = 120, 0.02
_JOB, _BEGUN, _ANSWER = "job", "begun", "answer"


class Source(NamedTuple):
    """A file's code travels with it, so that a worker needs no copy. A module must be there."""

    name: str  # as it was given
    path: Path | None  # of a file
    code: bytes

    @property
    def digest(self) -> str:
        """A fingerprint of the code, which changes with every edit."""
        return hashlib.sha256(self.code).hexdigest()[:16]


def is_own(method: object) -> bool:
    """Whether it names a user's method."""
    return isinstance(method, str) and (":" in method or method.endswith(".py"))


def source_of(name: str) -> Source:
    """Finds the code, and runs none of it but a module's packages."""
    place, _, function = name.rpartition(":")
    if not (place and function.isidentifier()):
        raise InputError(f"the method {quoted(name)} names no function. Write FILE.py:NAME.")
    if place.endswith(".py"):
        with located(place):
            return Source(name, Path(place).absolute(), files.read_bytes(Path(place)))
    spec = None
    sys.path.append(str(Path.cwd()))
    with suppress(Exception):  # a package may fail in any way
        spec = importlib.util.find_spec(place)
    sys.path.pop()
    if not (spec and spec.has_location and spec.origin):
        raise InputError(
            f"the module {quoted(place)} cannot be found. Install it, or name its file."
        )
    return Source(name, None, Path(spec.origin).read_bytes())


def called_apart(source: Source, instance: Instance, settings: Settings) -> Answer:
    """Call the method in a process whose clock starts after its imports.

    Its prints go to standard error.
    """
    with tempfile.TemporaryDirectory(prefix="rcsp-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / _JOB).write_bytes(pickle.dumps((source, instance, settings)))
        command, environment = python_command(__name__, name)
        with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=2) as process:
            try:
                late = _awaited(process, folder, settings)
            finally:
                process.kill()
        if (folder / _ANSWER).exists():
            return Answer(*pickle.loads((folder / _ANSWER).read_bytes()))
    return Answer({}, None, 0, late or f"ended its process with status {process.returncode}")


def _awaited(process: "subprocess.Popen[bytes]", folder: Path, settings: Settings) -> str:
    """Says what took too long, if anything did."""
    waits = (
        (_BEGUN, _IMPORT_SECONDS, f"took more than {_IMPORT_SECONDS} s to import"),
        (
            _ANSWER,
            allowed_seconds(settings.seconds),
            f"overran its time limit of {settings.seconds:g} s",
        ),
    )
    for sign, seconds, cause in waits:
        deadline = Deadline(seconds)
        while not (folder / sign).exists() and process.poll() is None:
            if deadline.passed:
                return cause
            with suppress(subprocess.TimeoutExpired):
                process.wait(_LOOK_SECONDS)
    return ""


def _loaded(source: Source) -> Method:
    place, _, function = source.name.rpartition(":")
    if source.path:
        sys.path.append(str(source.path.parent))
        module = sys.modules["rcsp_own_method"] = ModuleType("rcsp_own_method")
        module.__file__, text = str(source.path), importlib.util.decode_source(source.code)
        linecache.cache[module.__file__] = len(text), None, text.splitlines(True), module.__file__
        exec(compile(text, module.__file__, "exec"), vars(module))
    else:
        sys.path.append(str(Path.cwd()))
        module = importlib.import_module(place)
    if not callable(method := getattr(module, function, None)):
        known = [name for name, each in vars(module).items() if callable(each)]
        raise AttributeError(
            f"{place} has no function {quoted(function)}. {suggestion(function, known)}"
        )
    return method


def _work(folder: Path) -> None:
    end_with_parent()
    source, instance, settings = pickle.loads((folder / _JOB).read_bytes())
    try:
        method = _loaded(source)
    except Exception as error:
        answer = raised(error, 0)
    else:
        (folder / _BEGUN).touch()
        answer = called(method, instance, settings)
    sys.stdout.flush()
    files.write_bytes(folder / _ANSWER, pickle.dumps(tuple(answer)))


if __name__ == "__main__":
    _work(Path(sys.argv[1]))
