"""How one of our modules is run in a process of its own."""

import os
import sys
from pathlib import Path


def python_command(module: str, *arguments: str) -> tuple[list[str], dict[str, str]]:
    """The words and the environment, such that it imports what this process does."""
    paths = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
    return [sys.executable, "-P", "-m", module, *arguments], os.environ | {"PYTHONPATH": paths}
