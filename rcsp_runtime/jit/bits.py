"""A 64-bit number as a set of up to 64 members, inside kernels."""

from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import as_bits, lowest_bit
from rcsp_runtime.jit.vectors import Vector


@inline
def lowest_bits(count: int) -> int:
    """The bits 0 to `count` - 1, for a count from 1 to 64. A shift by 64 would be undefined."""
    return ~(-2 << (count - 1))


@inline
def without_lowest_bit(bits: int) -> int:
    """The set, less its lowest member."""
    return bits & (bits - 1)


@inline
def bit_field(bits: int, first: int, size: int) -> int:
    """The number that `size` bits make, from the bit `first` upwards."""
    return (bits >> first) & lowest_bits(size)


@inline
def leading_zeros(mask: Vector, size: int) -> int:
    """How many elements are 0 before the first that is not. The vector has `size` of them."""
    return lowest_bit(as_bits(mask) | (1 << size))
