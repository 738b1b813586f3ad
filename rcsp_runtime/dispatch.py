"""Calls within kernels whose callee is found when compiling, from an argument's type."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def by_type(callee_of: Callable[[type], Any]) -> Any:
    """A kernel function that calls `callee_of(the class of its first argument)`."""

    def typer(typing: Any, *kinds: Any) -> Any:
        packed = types.StarArgTuple.from_types([types.unliteral(kind) for kind in kinds])
        call = _Call(typing, callee_of(packed[0].instance_class), *packed)

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return call.emit(context, builder, *cgutils.unpack_tuple(builder, arguments[0]))

        return call.result(packed), generate

    return intrinsic(typer)


def summed(method: str, initial: bool = False) -> Any:
    """A kernel function `f(group, *arguments)` that adds up a method of each member of the group.

    A group is a pair: a bit for each member that is active, and the tuple of all members. One
    without the method adds nothing. With `initial`, the last argument is what the sum starts from.
    """

    def typer(typing: Any, *kinds: Any) -> Any:
        packed = types.StarArgTuple.from_types([types.unliteral(kind) for kind in kinds])
        passed, result = slice(1, len(packed) - initial), packed[-1] if initial else types.int64
        calls = {
            at: _Call(typing, getattr(member.instance_class, method), member, *packed.types[passed])
            for at, member in enumerate(packed[0][1])
            if hasattr(member.instance_class, method)
        }

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            values = cgutils.unpack_tuple(builder, arguments[0])
            active, members = cgutils.unpack_tuple(builder, values[0])
            total = cgutils.alloca_once_value(builder, values[-1] if initial else active.type(0))
            for at, call in calls.items():
                bit = builder.and_(active, active.type(1 << at))
                with builder.if_then(cgutils.is_not_null(builder, bit)):
                    member = builder.extract_value(members, at)
                    part = call.emit(context, builder, member, *values[passed])
                    if call.result != types.none:
                        part = context.cast(builder, part, call.result, result)
                        add = builder.fadd if getattr(result, "real", False) else builder.add
                        builder.store(add(builder.load(total), part), total)
            return builder.load(total)

        return result(packed), generate

    return intrinsic(typer)


class _Call:
    def __init__(self, typing: Any, function: Any, *kinds: Any) -> None:
        self._callee = types.Dispatcher(function)
        signature: Any = self._callee.get_call_type(typing, kinds, {})
        self._signature, self.result = signature, signature.return_type

    def emit(self, context: Any, builder: Any, *values: Any) -> Any:
        return context.get_function(self._callee, self._signature)(builder, values)
