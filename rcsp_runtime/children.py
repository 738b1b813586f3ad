"""How one of our modules is run in a process of its own."""

import os
import sys
import threading
from pathlib import Path


def python_command(module: str, *arguments: str) -> tuple[list[str], dict[str, str]]:
    """The words and the environment, such that it imports what this process does."""
    paths = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
    return [sys.executable, "-P", "-m", module, *arguments], os.environ | {"PYTHONPATH": paths}


def end_with_parent() -> None:
    """For a child whose standard input is a pipe from its parent: exit when that closes.

    On Windows, loading a library such as scipy's hangs while a thread reads standard input. So the
    pipe gets another number, and standard input becomes empty.
    """
    pipe, empty = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(empty, 0)
    os.close(empty)

    def watch() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
