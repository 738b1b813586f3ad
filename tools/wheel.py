"""Builds a wheel in dist/ that carries the compiled kernels, for this platform and this Python.

    python tools/wheel.py

It has kernels for each level of processor that this one can run, and needs this very numba.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from rcsp_runtime.jit import shipped

ROOT = Path(__file__).parents[1]


def compile_for(level: str, folder: Path, command: list[str]) -> None:
    """Run the command with an empty cache, and move its kernels to the level's place."""
    with tempfile.TemporaryDirectory(dir=folder) as cache:
        settings = {"NUMBA_CACHE_DIR": cache, "NUMBA_CPU_NAME": level, "NUMBA_CPU_FEATURES": ""}
        subprocess.run(command, env=os.environ | settings, cwd=ROOT, check=True)
        [kernels] = Path(cache).iterdir()
        kernels.rename(folder / level)


def build(target: Path, command: list[str]) -> Path:
    """Returns the wheel, with the kernels that the command compiles."""
    with tempfile.TemporaryDirectory() as kernels:
        for level in shipped.levels_for(shipped.host_features()):
            compile_for(level, Path(kernels), command)
        os.environ["RCSP_KERNELS"] = kernels
        try:
            [wheel] = WheelBuilder(str(ROOT)).build(directory=str(target), versions=["standard"])
        finally:
            del os.environ["RCSP_KERNELS"]
    return Path(wheel)


if __name__ == "__main__":
    print(build(ROOT / "dist", [sys.executable, "-m", "rcsp", "compile"]))
