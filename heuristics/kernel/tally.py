"""Counting in bit lanes. A tally is a tuple of vectors; level k marks lanes above k cars."""

from typing import Any

from numba import types
from numba.core import cgutils

from rcsp_runtime.simd import address
from rcsp_runtime.vectors import VectorType, primitive, spread

_WORDS = VectorType(64)


@primitive(lambda levels: types.UniTuple(_WORDS, len(levels)))
def empty_tally(builder: Any, kinds: Any, _: Any) -> Any:
    """No cars yet. It has as many levels as the given tuple has entries."""
    return cgutils.pack_array(builder, [_WORDS.llvm(None)] * len(kinds[0]))


@primitive(lambda tally, _: tally)
def add_car(builder: Any, _: Any, tally: Any, car: Any) -> Any:
    """Count one more car in the lanes that `car` marks."""
    levels = cgutils.unpack_tuple(builder, tally)
    rising = [car] + [builder.and_(level, car) for level in levels[:-1]]
    return cgutils.pack_array(builder, list(map(builder.or_, levels, rising)))


@primitive(lambda *_: _WORDS)
def reaching(builder: Any, _: Any, tally: Any, needs: Any, *indices: Any) -> Any:
    """The lanes whose count reaches what they need.

    `needs[..., row + n, column]` marks those that need n cars. The indices end in row, column.
    """
    *outer, row, column = indices

    def needing(cars: int) -> Any:
        place = [*outer, builder.add(row, row.type(cars)), column]
        return spread(builder, builder.load(address(builder, needs, place)), _WORDS.llvm)

    lanes = needing(0)
    for cars, level in enumerate(cgutils.unpack_tuple(builder, tally), start=1):
        lanes = builder.or_(lanes, builder.and_(level, needing(cars)))
    return lanes
