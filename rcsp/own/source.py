"""A method named as FILE.py:NAME or MODULE:NAME, perhaps with parameters, as in NAME(heat=2).

It runs in a process that can be ended.
"""

import ast
import hashlib
import importlib
import importlib.util
import linecache
import pickle
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from instances.model.instance import Instance
from instances.model.solution import Sequences
from rcsp.own.calling import Answer, Method, allowed_seconds, called, raised, start_for
from rcsp.solver.settings import Settings
from rcsp_runtime import files
from rcsp_runtime.children import end_with_parent, python_command
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.errors import InputError, listed, located, quoted, suggestion

_IMPORT_SECONDS, _LOOK_SECONDS = 120, 0.02
_NAMED = re.compile(r"(.+?):([^\W\d]\w*)(\(.*\))?")
_OURS = "time_limit", "seed", "threads", "initial", "report"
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


def _parts(name: str) -> tuple[str, str, dict[str, Any]]:
    """Returns the file or the module, the function, and its parameters."""
    if not (match := _NAMED.fullmatch(name)):
        raise InputError(f"the method {quoted(name)} names no function. Write FILE.py:NAME.")
    with suppress(SyntaxError, ValueError, TypeError):
        call = ast.parse(f"f{match[3] or '()'}", mode="eval").body
        if isinstance(call, ast.Call) and not call.args and all(k.arg for k in call.keywords):
            own = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
            if own.keys().isdisjoint(_OURS):
                return match[1], match[2], own
    raise InputError(
        f"the parameters of {quoted(name)} cannot be read. Write plain values, as in "
        f"NAME(heat=2.5, move='swap'), and leave out {listed(_OURS)}."
    )


def source_of(name: str) -> Source:
    """Finds the code, and runs none of it but a module's packages."""
    place, _, _ = _parts(name)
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


def called_apart(
    source: Source, instance: Instance, settings: Settings, initial: Sequences | None
) -> Answer:
    """Call the method in a process whose clock starts after its imports.

    Its prints go to standard error.
    """
    with tempfile.TemporaryDirectory(prefix="rcsp-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / _JOB).write_bytes(pickle.dumps((source, instance, settings, initial)))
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
    place, function, parameters = _parts(source.name)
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
    return partial(method, **parameters)


def _work(folder: Path) -> None:
    end_with_parent()
    source, instance, settings, initial = pickle.loads((folder / _JOB).read_bytes())
    try:
        method = _loaded(source)
        start = start_for(method, instance, settings, initial)
    except Exception as error:
        answer = raised(error, 0)
    else:
        (folder / _BEGUN).touch()
        answer = called(method, instance, settings, start)
    sys.stdout.flush()
    files.write_bytes(folder / _ANSWER, pickle.dumps(tuple(answer)))


if __name__ == "__main__":
    _work(Path(sys.argv[1]))
