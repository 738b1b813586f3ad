"""One set of evaluation functions for all kinds of line. The kind is resolved when compiling."""

from typing import Any

from numba.extending import overload

from heuristics.kernel import (
    bit_deltas,
    bit_line,
    byte_deltas,
    byte_line,
    count_deltas,
    count_line,
)
from heuristics.kernel.ruled import deltas as ruled_deltas
from heuristics.kernel.ruled import line as ruled_line
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import INLINE_OPTIONS

Line = Any  # one of the keys below
_DELTAS = {
    bit_line.BitLine: bit_deltas,
    byte_line.ByteLine: byte_deltas,
    count_line.CountLine: count_deltas,
    ruled_line.RuledLine: ruled_deltas,
}


def build_line(problem: Problem, sequences: Ints, is_restoring: bool = False) -> Line:
    """The fastest kind of line that can hold the problem."""
    if problem.has_rules:
        return ruled_line.build(problem, sequences, is_restoring)
    if bit_line.suits(problem):
        return bit_line.build(problem, sequences)
    lanes = count_line.lanes_of(problem)
    if blocks := byte_line.blocks_of(problem, lanes):
        return byte_line.build(problem, sequences, lanes, blocks)
    return count_line.build(problem, sequences, lanes)


def _by_kind(name: str) -> Any:
    def function(line: Line, *arguments: Any) -> Any:
        raise TypeError(f"{name} runs only inside a kernel")

    # numba demands the very signature of the lambda, so this cannot be annotated.
    def resolve(line, *arguments):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN002, ANN202
        chosen = getattr(_DELTAS[line.instance_class], name)
        return lambda line, *arguments: chosen(line, *arguments)

    overload(function, jit_options=INLINE_OPTIONS)(resolve)
    return function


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
