"""Vectors of integers or of 32-bit reals for kernels, as portable LLVM types.

Arithmetic, bit operators and comparisons work element by element and spread a scalar operand
over all elements. A comparison gives -1 (every bit set) where it holds and 0 elsewhere.
Reals have `+`, `-`, `*`, `/`, `min` and `max` alone.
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
_Emit = Callable[..., Any]


class VectorType(types.Type):
    """`count` signed numbers of `bits` bits each; by default as many as fill `BITS`."""

    def __init__(self, bits: int, count: int | None = None, real: bool = False) -> None:
        self.bits, self.count, self.real = bits, count or BITS // bits, real
        super().__init__(name=f"Vector({self.count}x{'real' if real else bits})")

    @property
    def llvm(self) -> Any:
        """The LLVM type."""
        return ir.VectorType(ir.FloatType() if self.real else ir.IntType(self.bits), self.count)


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: VectorType) -> None:
        super().__init__(manager, numba_type, numba_type.llvm)


def primitive(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Make a kernel function of `emit(builder, types, *values)`; `result(*types)` is its type."""

    def define(emit: Callable[..., Any]) -> Any:
        def typer(_: Any, *given_types: Any) -> Any:
            packed = types.StarArgTuple.from_types(
                [types.unliteral(numba_type) for numba_type in given_types]
            )

            def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
                values = [
                    context.make_array(numba_type)(context, builder, value)
                    if isinstance(numba_type, types.Array)
                    else value
                    for numba_type, value in zip(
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
    if llvm.element == ir.FloatType():
        resize = builder.sitofp if isinstance(value.type, ir.IntType) else builder.fptrunc
    else:
        resize = builder.trunc if value.type.width > llvm.element.width else builder.sext
    first = builder.insert_element(llvm(None), resize(value, llvm.element), ir.IntType(32)(0))
    return shuffled(builder, first, [0] * llvm.count)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.sext(builder.icmp_signed(symbol, a, b), a.type)


def _extreme(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.icmp_signed(symbol, a, b), a, b)


def _real_extreme(name: str) -> Callable[..., Any]:
    """As a select, a minimum that is stored becomes a masked store, which is slow with AVX2."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        signature, label = ir.FunctionType(a.type, [a.type] * 2), f"llvm.{name}.v{a.type.count}f32"
        function = cgutils.get_or_insert_function(builder.module, signature, label)
        return builder.call(function, [a, b], fastmath=["nnan", "nsz"])

    return emit


def _fusing(name: str) -> Callable[..., Any]:
    """A product and a sum may become one instruction."""
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _shift_right(builder: Any, value: Any, by: Any) -> Any:
    """Shift zeros in. A distance out of range, negative too, gives 0."""
    in_range = builder.icmp_unsigned("<", by, by.type([by.type.element.width] * by.type.count))
    return builder.select(in_range, builder.lshr(value, by), value.type(None))


def _define_operator(function: Any, on_integers: _Emit | None, on_reals: _Emit | None) -> None:
    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, given_types: Any, _: Any) -> Any:
            vector = next(
                (numba_type for numba_type in given_types if isinstance(numba_type, VectorType)),
                None,
            )
            if vector is None or not (on_reals if vector.real else on_integers):
                return None
            scalar = (types.Integer, types.Float) if vector.real else types.Integer
            fits = all(
                numba_type == vector or isinstance(numba_type, scalar) for numba_type in given_types
            )
            return vector(*given_types) if fits else None

    def lower(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = signature.return_type
        emit: Any = on_reals if result.real else on_integers
        return emit(builder, *(spread(builder, value, result.llvm) for value in values))

    lower_builtin(function, VectorType)(lower)
    lower_builtin(function, VectorType, VectorType)(lower)
    lower_builtin(function, VectorType, types.Number)(lower)
    lower_builtin(function, types.Number, VectorType)(lower)


_OPERATORS: list[tuple[tuple[Any, ...], _Emit | None, _Emit | None]] = [
    ((operator.add, operator.iadd), ir.IRBuilder.add, _fusing("fadd")),
    ((operator.sub, operator.isub), ir.IRBuilder.sub, _fusing("fsub")),
    ((operator.mul,), ir.IRBuilder.mul, _fusing("fmul")),
    ((operator.truediv,), None, ir.IRBuilder.fdiv),
    ((operator.and_, operator.iand), ir.IRBuilder.and_, None),
    ((operator.or_, operator.ior), ir.IRBuilder.or_, None),
    ((operator.xor, operator.ixor), ir.IRBuilder.xor, None),
    ((operator.lshift,), ir.IRBuilder.shl, None),
    ((operator.rshift,), _shift_right, None),
    ((operator.invert,), ir.IRBuilder.not_, None),
    ((operator.lt,), _comparison("<"), None),
    ((operator.le,), _comparison("<="), None),
    ((operator.gt,), _comparison(">"), None),
    ((operator.ge,), _comparison(">="), None),
    ((operator.eq,), _comparison("=="), None),
    ((operator.ne,), _comparison("!="), None),
    ((min,), _extreme("<"), _real_extreme("minnum")),
    ((max,), _extreme(">"), _real_extreme("maxnum")),
]
for _functions, _on_integers, _on_reals in _OPERATORS:
    for _function in _functions:
        _define_operator(_function, _on_integers, _on_reals)
