"""Loads, stores and reductions on the vectors of `vectors.py`. No index is checked."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from rcsp_runtime.jit.vectors import VectorType, primitive, shuffled, spread

_INDEX = ir.IntType(64)


def _vector_of(array: Any, *_: Any) -> VectorType:
    return VectorType(array.dtype.bitwidth)


def _as_wide_as(array: Any, like: Any, *_: Any) -> VectorType:
    return VectorType(array.dtype.bitwidth, like.count, isinstance(array.dtype, types.Float))


def _same(vector: Any, *_: Any) -> Any:
    return vector


def _integer(*_: Any) -> Any:
    return types.int64


def address(builder: Any, array: Any, indices: Any) -> Any:
    """Emit the address of an element of a C-ordered array."""
    shape = cgutils.unpack_tuple(builder, array.shape)
    indices = [builder.sext(index, _INDEX) for index in indices]
    offset = indices[0]
    for size, index in zip(shape[1:], indices[1:], strict=True):
        offset = builder.add(builder.mul(offset, size), index)
    return builder.gep(array.data, [offset])


def _call(builder: Any, name: str, result: Any, vector: Any) -> Any:
    name = f"llvm.{name}.v{vector.type.count}i{vector.type.element.width}"
    signature = ir.FunctionType(result, [vector.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [vector])


@primitive(_vector_of)
def load(builder: Any, given_types: Any, array: Any, *indices: Any) -> Any:
    """The elements from `array[indices]` onwards."""
    llvm = _vector_of(given_types[0]).llvm
    pointer = builder.bitcast(address(builder, array, indices), llvm.as_pointer())
    return builder.load(pointer, align=1, typ=llvm)


@primitive(_as_wide_as)
def load_like(builder: Any, given_types: Any, array: Any, _: Any, *indices: Any) -> Any:
    """Loads a vector with as many elements as the second argument, a vector or a tuple, has."""
    llvm = _as_wide_as(*given_types).llvm
    pointer = builder.bitcast(address(builder, array, indices), llvm.as_pointer())
    return builder.load(pointer, align=1, typ=llvm)


@primitive(_integer)
def item(builder: Any, _: Any, array: Any, *indices: Any) -> Any:
    """`array[indices]`, without the work of making a negative index count from the end."""
    return builder.sext(builder.load(address(builder, array, indices)), _INDEX)


@primitive(_vector_of)
def repeat(builder: Any, given_types: Any, array: Any, *indices: Any) -> Any:
    """`array[indices]` in every element."""
    return spread(
        builder, builder.load(address(builder, array, indices)), _vector_of(*given_types).llvm
    )


@primitive(lambda *_: types.none)
def store(builder: Any, _: Any, vector: Any, array: Any, *indices: Any) -> None:
    """Write the vector from `array[indices]` onwards."""
    pointer = builder.bitcast(address(builder, array, indices), vector.type.as_pointer())
    builder.store(vector, pointer, align=1)


@primitive(_integer)
def width(_: Any, given_types: Any, __: Any) -> Any:
    """How many of this array's elements a vector holds."""
    return _INDEX(_vector_of(given_types[0]).count)


@primitive(_vector_of)
def zeros(_: Any, given_types: Any, __: Any) -> Any:
    """A vector of this array's type, all 0."""
    return _vector_of(given_types[0]).llvm(None)


@primitive(_same)
def filled(builder: Any, _: Any, like: Any, value: Any) -> Any:
    """The value in every element of a vector of the same type."""
    return spread(builder, value, like.type)


@primitive(_same)
def ramp(_: Any, __: Any, like: Any) -> Any:
    """0, 1, 2, ... in a vector of the same type."""
    return like.type(list(range(like.type.count)))


@primitive(_same)
def mirrored(builder: Any, _: Any, vector: Any) -> Any:
    """The elements in reverse order."""
    return shuffled(builder, vector, list(reversed(range(vector.type.count))))


@primitive(lambda vector: VectorType(64, vector.count))
def widened(builder: Any, _: Any, vector: Any) -> Any:
    """Returns the vector's values in 64 bits each."""
    return builder.sext(vector, ir.VectorType(_INDEX, vector.type.count))


@primitive(lambda vector: VectorType(32, vector.count, real=True))
def as_reals(builder: Any, _: Any, vector: Any) -> Any:
    """Returns the vector's values as 32-bit reals."""
    return builder.sitofp(vector, ir.VectorType(ir.FloatType(), vector.type.count))


@primitive(_integer)
def bits_up_to(builder: Any, _: Any, reals: Any, limit: Any) -> Any:
    """A number with bit n set where element n is at most the limit."""
    holds = builder.fcmp_ordered("<=", reals, spread(builder, limit, reals.type))
    return builder.zext(builder.bitcast(holds, ir.IntType(reals.type.count)), _INDEX)


@primitive(_integer)
def count_bits(builder: Any, _: Any, bits: Any) -> Any:
    """How many of a number's bits are set."""
    return builder.ctpop(bits)


@primitive(lambda _, chosen, __: chosen)
def where(builder: Any, _: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` where the mask is set, `other` elsewhere."""
    holds = builder.icmp_signed("!=", mask, mask.type(None))
    return builder.select(holds, chosen, spread(builder, other, chosen.type))


@primitive(_same)
def within(builder: Any, _: Any, vector: Any, low: Any, count: Any) -> Any:
    """A mask of the elements that are among the `count` numbers from `low` on."""
    above = builder.sub(vector, spread(builder, low, vector.type))
    holds = builder.icmp_unsigned("<", above, spread(builder, count, vector.type))
    return builder.sext(holds, vector.type)


@primitive(lambda _, like: like)
def uniform_below(builder: Any, _: Any, bits: Any, limit: Any) -> Any:
    """Scale a vector of random bits to numbers from 0 to just under each limit."""
    size, count = limit.type.element.width, limit.type.count
    double = ir.VectorType(ir.IntType(2 * size), count)
    fraction = builder.zext(builder.bitcast(bits, limit.type), double)
    product = builder.mul(fraction, builder.zext(limit, double))
    return builder.trunc(builder.lshr(product, double([size] * count)), limit.type)


@primitive(_integer)
def as_bits(builder: Any, _: Any, mask: Any) -> Any:
    """A number with bit n set where element n is not 0."""
    holds = builder.icmp_signed("!=", mask, mask.type(None))
    return builder.zext(builder.bitcast(holds, ir.IntType(mask.type.count)), _INDEX)


@primitive(_integer)
def lowest_bit(builder: Any, _: Any, bits: Any) -> Any:
    """The place of a number's lowest set bit."""
    return builder.cttz(bits, cgutils.false_bit)


def _reduction(on_integers: str, on_reals: str | None = None) -> Any:
    @primitive(lambda vector: types.float32 if vector.real else types.int64)
    def reduce(builder: Any, given_types: Any, vector: Any) -> Any:
        if given_types[0].real:
            return _folded(builder, on_reals, vector)
        value = _call(builder, f"vector.reduce.{on_integers}", vector.type.element, vector)
        return builder.sext(value, _INDEX)

    return reduce


def _folded(builder: Any, how: str | None, vector: Any) -> Any:
    """Combine halves. LLVM's own reductions of reals go one by one, or mind NaN."""
    while half := vector.type.count // 2:
        low, high = (shuffled(builder, vector, [*range(at, at + half)]) for at in (0, half))
        if how == "+":
            vector = builder.fadd(low, high)
        else:
            vector = builder.select(builder.fcmp_ordered(how, low, high), low, high)
    return builder.extract_element(vector, _INDEX(0))


total = _reduction("add", "+")
least = _reduction("smin", "<")
