"""Integer vectors for kernels, as portable LLVM types.

Arithmetic, bit operators and comparisons work element by element and spread a scalar operand
over all elements. A comparison gives -1 (every bit set) where it holds and 0 elsewhere.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

BITS = 512
Vector = Any  # exists only inside compiled code


class VectorType(types.Type):
    """`count` signed integers of `bits` bits each; by default as many as fill `BITS`."""

    def __init__(self, bits: int, count: int | None = None) -> None:
        self.bits, self.count = bits, count or BITS // bits
        super().__init__(name=f"Vector({self.count}x{bits})")

    @property
    def llvm(self) -> Any:
        """The LLVM type."""
        return ir.VectorType(ir.IntType(self.bits), self.count)


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, kind.llvm)


def primitive(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Make a kernel function of `emit(builder, types, *values)`; `result(*types)` is its type."""

    def define(emit: Callable[..., Any]) -> Any:
        def typer(_: Any, *kinds: Any) -> Any:
            packed = types.StarArgTuple.from_types([types.unliteral(kind) for kind in kinds])

            def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
                values = [
                    context.make_array(kind)(context, builder, value)
                    if isinstance(kind, types.Array)
                    else value
                    for kind, value in zip(
                        packed, cgutils.unpack_tuple(builder, arguments[0]), strict=True
                    )
                ]
                emitted = emit(builder, packed, *values)
                return context.get_dummy_value() if emitted is None else emitted

            return result(*packed)(packed), generate

        typer.__name__, typer.__doc__ = emit.__name__, emit.__doc__
        return intrinsic(typer)

    return define


def shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    """Emit the vector's elements in the given order."""
    indices = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)
    return builder.shuffle_vector(vector, vector, indices)


def spread(builder: Any, value: Any, llvm: Any) -> Any:
    """Emit a vector of type `llvm` that repeats a scalar. A vector passes through."""
    if isinstance(value.type, ir.VectorType):
        return value
    resize = builder.trunc if value.type.width > llvm.element.width else builder.sext
    first = builder.insert_element(llvm(None), resize(value, llvm.element), ir.IntType(32)(0))
    return shuffled(builder, first, [0] * llvm.count)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.sext(builder.icmp_signed(symbol, a, b), a.type)


def _extreme(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.icmp_signed(symbol, a, b), a, b)


def _shift_right(builder: Any, value: Any, by: Any) -> Any:
    """Shift zeros in. A distance out of range, negative too, gives 0."""
    in_range = builder.icmp_unsigned("<", by, by.type([by.type.element.width] * by.type.count))
    return builder.select(in_range, builder.lshr(value, by), value.type(None))


def _define_operator(function: Any, emit: Callable[..., Any]) -> None:
    def vector_among(kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, VectorType)), None)

    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, kinds: Any, _: Any) -> Any:
            vector = vector_among(kinds)
            fits = all(kind == vector or isinstance(kind, types.Integer) for kind in kinds)
            return vector(*kinds) if vector is not None and fits else None

    def lower(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(spread(builder, v, signature.return_type.llvm) for v in values))

    lower_builtin(function, VectorType)(lower)
    lower_builtin(function, VectorType, VectorType)(lower)
    lower_builtin(function, VectorType, types.Integer)(lower)
    lower_builtin(function, types.Integer, VectorType)(lower)


_OPERATORS: list[tuple[tuple[Any, ...], Callable[..., Any]]] = [
    ((operator.add, operator.iadd), ir.IRBuilder.add),
    ((operator.sub, operator.isub), ir.IRBuilder.sub),
    ((operator.mul,), ir.IRBuilder.mul),
    ((operator.and_, operator.iand), ir.IRBuilder.and_),
    ((operator.or_, operator.ior), ir.IRBuilder.or_),
    ((operator.xor, operator.ixor), ir.IRBuilder.xor),
    ((operator.lshift,), ir.IRBuilder.shl),
    ((operator.rshift,), _shift_right),
    ((operator.invert,), ir.IRBuilder.not_),
    ((operator.lt,), _comparison("<")),
    ((operator.le,), _comparison("<=")),
    ((operator.gt,), _comparison(">")),
    ((operator.ge,), _comparison(">=")),
    ((operator.eq,), _comparison("==")),
    ((operator.ne,), _comparison("!=")),
    ((min,), _extreme("<")),
    ((max,), _extreme(">")),
]
for _functions, _emit in _OPERATORS:
    for _function in _functions:
        _define_operator(_function, _emit)
