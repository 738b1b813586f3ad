"""Loads the step functions in a file that the user names."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

from rcsp_runtime import files
from rcsp_runtime.errors import InputError, located, quoted

_MODULE = "rcsp_own_patterns"


def functions_in(path: Path) -> dict[str, Any]:
    """Runs the file, and returns all that it defines. What it prints goes to standard error."""
    with located(path):
        code, module = files.read_bytes(path), ModuleType(_MODULE)
        module.__file__, sys.modules[_MODULE] = str(path), module
        try:
            with redirect_stdout(sys.stderr):
                exec(compile(code, path, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {quoted(str(error))}"
            raise InputError(f"running it raises {cause}. Correct it.") from None
    return vars(module)
