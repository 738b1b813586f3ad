"""Our packages have common names, so a user's own file can hide one."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("instances", "heuristics", "validation", "rcsp_model", "rcsp_runtime")


def refuse_shadowed_packages() -> None:
    """Fail with the name of the file, before a baffling import error would."""
    home = Path(__file__).parent.parent
    for name in _PACKAGES:
        spec = find_spec(name)
        origin = spec.origin if spec else None
        if origin and Path(origin).resolve() != (home / name / "__init__.py").resolve():
            raise ImportError(f"{origin} hides rcsp's own package {name!r}. Rename or move it.")
