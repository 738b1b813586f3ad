"""One set of pricing functions for both kinds of line. The kind is resolved when compiling."""

from typing import Any

from numba.extending import overload

from heuristics.kernel import bit_line, bit_pricing, count_line, count_pricing
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.compiled import INLINE_OPTIONS

Line = bit_line.BitLine | count_line.CountLine
_PRICING = {bit_line.BitLine: bit_pricing, count_line.CountLine: count_pricing}


def build_line(problem: Problem, sequences: Ints) -> Line:
    """The fastest kind of line that can hold the problem."""
    return (bit_line if bit_line.suits(problem) else count_line).build(problem, sequences)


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
