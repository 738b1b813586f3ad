"""The kernels that a wheel carries: a folder for each level of processor.

A level is a processor as LLVM names it. Its kernels are loaded only where all its features are
there. A checkout has no such folders.
"""

import platform
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite.binding as llvm

HOME = Path(__file__).with_name("kernels")
_V2 = {"cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"}
_V3 = _V2 | {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}
_V4 = _V3 | {"avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512vl"}
_X86_LEVELS = {"x86-64-v4": _V4, "x86-64-v3": _V3}  # the fastest first


def levels_for(features: set[str]) -> list[str]:
    """Returns the levels that a processor of this architecture can run, the fastest first."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return ["generic"]
    return [level for level, needed in _X86_LEVELS.items() if needed <= features]


def host_features() -> set[str]:
    """Returns the features that this processor has, and that the system lets programs use."""
    with suppress(RuntimeError):  # LLVM cannot tell on some systems
        return {name for name, is_there in llvm.get_host_cpu_features().items() if is_there}
    return set()


@cache
def folders(allowed: str) -> list[Path]:
    """`allowed` are the features that numba may use, like "+avx,-avx2". A user can limit those."""
    features = host_features() & {each[1:] for each in allowed.split(",") if each.startswith("+")}
    return [HOME / level for level in levels_for(features)]
