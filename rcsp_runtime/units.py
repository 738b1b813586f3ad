"""Finds the classes of a package that keeps one to a file, so that no list has to name them."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any


@cache
def unit_names(package: str) -> list[str]:
    """Returns the names of the package's files, in alphabetical order."""
    return sorted(each.name for each in pkgutil.iter_modules(import_module(package).__path__))


@cache
def unit(package: str, name: str) -> Any:
    """The class `LongName` in the file `long_name.py`."""
    return getattr(import_module(f"{package}.{name}"), name.title().replace("_", ""))
