"""The arrays that kernels take."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]
Reals = NDArray[Any]
_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: type = np.float32) -> NDArray[Any]:
    """Zeros that begin on a cache line; a vector across two takes twice as long."""
    size = math.prod(shape)
    spare: NDArray[Any] = np.zeros(size + _CACHE_LINE, dtype)
    skip = -spare.ctypes.data % _CACHE_LINE // spare.itemsize
    return spare[skip : skip + size].reshape(shape)


def aligned_copy(values: NDArray[Any], dtype: type = np.float32) -> NDArray[Any]:
    """As `aligned_zeros`, with these values."""
    copy = aligned_zeros(values.shape, dtype)
    copy[...] = values
    return copy
