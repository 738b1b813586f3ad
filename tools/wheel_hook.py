"""Puts the kernels of `wheel.py` into the wheel. Any other build is pure Python, and has none."""

import os
from importlib.metadata import version
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class KernelsHook(BuildHookInterface):
    """Machine code ties a wheel to a platform, a Python, and the numba that made it."""

    def initialize(self, _: str, build_data: dict[str, Any]) -> None:
        """Hatchling calls this before it builds."""
        if kernels := os.environ.get("RCSP_KERNELS"):
            build_data["force_include"][kernels] = "rcsp_runtime/jit/kernels"
            build_data["dependencies"] += [f"{n}=={version(n)}" for n in ("numba", "llvmlite")]
            build_data |= {"pure_python": False, "infer_tag": True}
