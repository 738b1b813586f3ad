"""What each kind of line must offer, and one set of functions for all kinds."""

from typing import Any, Protocol, TypeVar

from heuristics.kernel import (
    bit_deltas,
    bit_line,
    byte_deltas,
    byte_line,
    count_deltas,
    count_line,
    ruled_deltas,
)
from heuristics.kernel.bit_line import BitLine
from heuristics.kernel.byte_line import ByteLine
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.ruled_line import RuledLine
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.dispatch import by_type
from rcsp_runtime.vectors import Vector

PlainLine = BitLine | ByteLine | CountLine
Line = PlainLine | RuledLine
Kind = TypeVar("Kind", contravariant=True)


class _Deltas(Protocol[Kind]):
    """The module of any line. A `RuledLine` moves its layout in its own way."""

    def recount(self, line: Kind, start: int, stop: int, /) -> int: ...
    def refill_deltas(self, line: Kind, here: int, there: int, change: Ints, /) -> None: ...
    def apply_refills(self, line: Kind, here: int, there: int, accepted: Ints, /) -> None: ...


class _PlainDeltas(_Deltas[Kind], Protocol[Kind]):
    """The module of a line without rules, which evaluates a vector of partners exactly."""

    def partners(self, line: Kind, /) -> int: ...
    def partner_offsets(self, line: Kind, /) -> Vector: ...
    def swap_deltas(self, line: Kind, here: int, there: int, threshold: Vector, /) -> Vector: ...
    def apply_swap(self, line: Kind, here: int, there: int, /) -> None: ...
    def aim_inversions(self, line: Kind, here: int, /) -> None: ...
    def inversion_deltas(self, line: Kind, here: int, there: int, limit: Vector, /) -> Vector: ...
    def apply_inversion(self, line: Kind, start: int, stop: int, /) -> None: ...


_BITS: _PlainDeltas[BitLine] = bit_deltas
_BYTES: _PlainDeltas[ByteLine] = byte_deltas
_COUNTS: _PlainDeltas[CountLine] = count_deltas
_RULED: _Deltas[RuledLine] = ruled_deltas
_MODULES = {BitLine: _BITS, ByteLine: _BYTES, CountLine: _COUNTS, RuledLine: _RULED}


def plain_line(problem: Problem, sequences: Ints) -> PlainLine:
    """The fastest kind of line that can hold the ratios."""
    if bit_line.suits(problem):
        return bit_line.build(problem, sequences)
    lanes = count_line.lanes_of(problem)
    if blocks := byte_line.blocks_of(problem, lanes):
        return byte_line.build(problem, sequences, lanes, blocks)
    return count_line.build(problem, sequences, lanes)


def _by_kind(name: str) -> Any:
    return by_type(lambda kind: getattr(_MODULES[kind], name))


recount = _by_kind("recount")
partners = _by_kind("partners")
partner_offsets = _by_kind("partner_offsets")
swap_deltas = _by_kind("swap_deltas")
apply_swap = _by_kind("apply_swap")
aim_inversions = _by_kind("aim_inversions")
inversion_deltas = _by_kind("inversion_deltas")
apply_inversion = _by_kind("apply_inversion")
refill_deltas = _by_kind("refill_deltas")
apply_refills = _by_kind("apply_refills")
