"""The arrays that kernels take."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Reals = NDArray[np.floating[Any]]
Numbers = NDArray[Any]  # whole or real, where one piece of code serves both
_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: type = np.float32) -> NDArray[Any]:
    """Zeros that begin on a cache line; a vector across two takes twice as long."""
    size = math.prod(shape)
    spare: NDArray[Any] = np.zeros(size + _CACHE_LINE, dtype)
    skip = -spare.ctypes.data % _CACHE_LINE // spare.itemsize
    return spare[skip : skip + size].reshape(shape)


def aligned_copy(values: NDArray[Any], dtype: type = np.float32) -> NDArray[Any]:
    """Returns a copy of the values that begins on a cache line."""
    copy = aligned_zeros(values.shape, dtype)
    copy[...] = values
    return copy
