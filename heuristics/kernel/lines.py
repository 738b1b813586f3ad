"""One set of pricing functions for all kinds of line. The kind is resolved when compiling."""

from typing import Any

from numba.extending import overload

from heuristics.kernel import (
    bit_line,
    bit_pricing,
    byte_line,
    byte_pricing,
    count_line,
    count_pricing,
)
from heuristics.kernel.ruled import line as ruled_line
from heuristics.kernel.ruled import pricing as ruled_pricing
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import INLINE_OPTIONS

Line = Any  # one of the keys below
_PRICING = {
    bit_line.BitLine: bit_pricing,
    byte_line.ByteLine: byte_pricing,
    count_line.CountLine: count_pricing,
    ruled_line.RuledLine: ruled_pricing,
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
        chosen = getattr(_PRICING[line.instance_class], name)
        return lambda line, *arguments: chosen(line, *arguments)

    overload(function, jit_options=INLINE_OPTIONS)(resolve)
    return function


recount = _by_kind("recount")
partners = _by_kind("partners")
partner_offsets = _by_kind("partner_offsets")
price_swaps = _by_kind("price_swaps")
apply_swap = _by_kind("apply_swap")
aim_inversions = _by_kind("aim_inversions")
price_inversions = _by_kind("price_inversions")
apply_inversion = _by_kind("apply_inversion")
price_refills = _by_kind("price_refills")
apply_refills = _by_kind("apply_refills")
