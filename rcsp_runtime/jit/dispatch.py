"""Calls within kernels whose callee is found when compiling, from an argument's type.

numba has neither classes with virtual methods nor lists of mixed types. A `Group` stands in for
both: it holds any number of named tuples of a few known types, and `summed` calls a method on each.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rcsp_runtime.arrays import Ints

_WORD = 8  # bytes


class Group(NamedTuple):
    """Named tuples packed into one array, so that its type does not depend on their number.

    A member is a run of words: one for each whole number in it, and for each of its arrays the word
    at which the data begin, and then the shape. The data follow the last member.
    """

    models: tuple[Any, ...]  # a member of each type. Only its type is used
    first_word: tuple[int, ...]  # [type + 1] where the members of each type begin
    words: Ints


def group_of(models: Sequence[Any], members: Sequence[Any]) -> Group:
    """Each member holds whole numbers, arrays and such tuples, and is of the class of a model.

    The arrays are copied. Members of one class must agree in their arrays' types.
    """
    by_type = [[each for each in members if type(each) is type(model)] for model in models]
    sizes = [sum(_size(numba.typeof(each)) for each in alike) for alike in by_type]
    words, data = list[int](), list[Ints]()
    free_word = sum(sizes)
    for part in _parts(by_type):
        if isinstance(part, np.ndarray):
            content = np.ascontiguousarray(part).reshape(-1).view(np.uint8)
            data.append(np.append(content, np.zeros(-len(content) % _WORD, np.uint8)))
            words += [free_word, *part.shape]
            free_word += len(data[-1]) // _WORD
        else:
            words.append(part)
    return Group(
        tuple(alike[0] if alike else model for alike, model in zip(by_type, models, strict=True)),
        tuple(np.cumsum([0, *sizes]).tolist()),
        np.concatenate([np.array(words, np.int64), *(each.view(np.int64) for each in data)]),
    )


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple | list):
        for each in value:
            yield from _parts(each)
    else:
        yield value


def _size(numba_type: Any) -> int:
    """The words of a member."""
    if isinstance(numba_type, types.Array):
        return 1 + numba_type.ndim
    if hasattr(numba_type, "types"):  # a tuple
        return sum(map(_size, numba_type.types))
    if not isinstance(numba_type, types.Integer):
        raise TypeError(f"a group's members hold whole numbers and arrays, not {numba_type}")
    return 1


def by_type(callee_of: Callable[[type], Any]) -> Any:
    """A kernel function that calls `callee_of(the class of its first argument)`."""

    def typer(typing: Any, *given: Any) -> Any:
        packed = types.StarArgTuple.from_types([types.unliteral(each) for each in given])
        call = _Call(typing, callee_of(packed[0].instance_class), *packed)

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return call.emit(context, builder, *cgutils.unpack_tuple(builder, arguments[0]))

        return call.result(packed), generate

    return intrinsic(typer)


def summed(method: str, initial: bool = False, until: int | None = None) -> Any:
    """A kernel function `f(group, *arguments)` that adds up a method of each member of the group.

    A member without the method adds nothing. With `initial`, the last argument is what the sum
    starts from. With `until`, no more members are asked once the sum has reached that.
    """

    def typer(typing: Any, *given: Any) -> Any:
        packed = types.StarArgTuple.from_types([types.unliteral(each) for each in given])
        passed, result = slice(1, len(packed) - initial), packed[-1] if initial else types.int64
        models, _, memory = packed[0].types
        calls = {
            at: _Call(typing, getattr(model.instance_class, method), model, *packed.types[passed])
            for at, model in enumerate(models)
            if hasattr(model.instance_class, method)
        }

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            values = cgutils.unpack_tuple(builder, arguments[0])
            _, first_word, words = cgutils.unpack_tuple(builder, values[0])
            data = context.make_array(memory)(context, builder, words).data
            total = cgutils.alloca_once_value(builder, values[-1] if initial else cgutils.intp_t(0))
            for at, call in calls.items():
                start, stop = (builder.extract_value(first_word, each) for each in (at, at + 1))
                size = cgutils.intp_t(_size(models[at]))
                with cgutils.for_range_slice(builder, start, stop, size) as (word, _):
                    goes_on = cgutils.true_bit
                    if until is not None:
                        goes_on = builder.icmp_signed("<", builder.load(total), size.type(until))
                    with builder.if_then(goes_on):
                        member = _Unpacker(context, builder, data, word).take(models[at])
                        part = call.emit(context, builder, member, *values[passed])
                        if call.result != types.none:
                            part = context.cast(builder, part, call.result, result)
                            add = builder.fadd if getattr(result, "real", False) else builder.add
                            builder.store(add(builder.load(total), part), total)
            return builder.load(total)

        return result(packed), generate

    return intrinsic(typer)


class _Unpacker:
    """Emits the code that reads one member of a group, word by word."""

    def __init__(self, context: Any, builder: Any, data: Any, word: Any) -> None:
        self._context, self._builder, self._data, self._word = context, builder, data, word

    def take(self, numba_type: Any) -> Any:
        context, builder = self._context, self._builder
        if hasattr(numba_type, "types"):
            return context.make_tuple(builder, numba_type, list(map(self.take, numba_type.types)))
        if not isinstance(numba_type, types.Array):
            return context.cast(builder, self._next_word(), types.int64, numba_type)
        array = context.make_array(numba_type)(context, builder)
        content = builder.bitcast(builder.gep(self._data, [self._next_word()]), array.data.type)
        shape = [self._next_word() for _ in range(numba_type.ndim)]
        strides = [cgutils.intp_t(context.get_abi_sizeof(content.type.pointee))]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        context.populate_array(
            array, data=content, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
        )
        return array._getvalue()

    def _next_word(self) -> Any:
        value = self._builder.load(self._builder.gep(self._data, [self._word]))
        self._word = self._builder.add(self._word, cgutils.intp_t(1))
        return value


class _Call:
    def __init__(self, typing: Any, function: Any, *argument_types: Any) -> None:
        self._callee = types.Dispatcher(function)
        signature: Any = self._callee.get_call_type(typing, argument_types, {})
        self._signature, self.result = signature, signature.return_type

    def emit(self, context: Any, builder: Any, *values: Any) -> Any:
        return context.get_function(self._callee, self._signature)(builder, values)
