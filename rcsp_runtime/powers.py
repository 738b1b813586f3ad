"""Quick, approximate powers and logarithms of vectors of reals, to base 2."""

from typing import Any

from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.vectors import Vector, VectorType, primitive

_FRACTION_BITS, _ONE = 23, 0x3F800000  # of IEEE 754 single precision
_ROUNDER = 1.5 * 2**_FRACTION_BITS  # adding it leaves the nearest whole number in the low bits


@primitive(lambda vector: VectorType(32, vector.count, not vector.real))
def _reread(builder: Any, given_types: Any, vector: Any) -> Any:
    """Reads a vector's bits in the other way: reals as integers, or integers as reals."""
    return builder.bitcast(
        vector, VectorType(32, given_types[0].count, not given_types[0].real).llvm
    )


@primitive(lambda vector: VectorType(32, vector.count, real=True))
def _as_reals(builder: Any, given_types: Any, vector: Any) -> Any:
    return builder.sitofp(vector, VectorType(32, given_types[0].count, real=True).llvm)


@inline
def exp2(power: Vector) -> Vector:
    """Within 0.02%, for powers from -125 to 125."""
    shifted = power + _ROUNDER
    rest = power - (shifted - _ROUNDER)
    near_one = 1.0 + rest * (0.693283 + rest * (0.242211 + rest * 0.055009))
    return _reread(_reread(near_one) + (_reread(shifted) << _FRACTION_BITS))


@inline
def log2(value: Vector) -> Vector:
    """Within 0.0002, for positive values."""
    bits = _reread(value)
    rest = _reread(bits & (2**_FRACTION_BITS - 1) | _ONE) - 1.0
    bend = 0.438073 + rest * (-0.236693 + rest * 0.080307)
    return _as_reals(bits >> _FRACTION_BITS) - 127.0 + rest + rest * (1.0 - rest) * bend
