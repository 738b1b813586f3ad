"""The type of the arrays that kernels take."""

from typing import Any

from numpy.typing import NDArray

Ints = NDArray[Any]
