"""The line as running counts per (option, plan) lane. It serves any ratio, weight and measure."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.rows import EVERY_PLAN, flag_rows
from instances.problem import Problem
from rcsp_runtime.arrays import Ints


class CountLine(NamedTuple):
    """A window's load is the difference of two counts."""

    before: Ints  # [lane, index] cars with the option before the index; may wrap around
    p: Ints  # [lane]
    q: Ints  # [lane]
    ceiling: Ints  # [lane] the load above which a window costs no more
    weight: Ints  # [lane]
    plan: Ints  # [lane], or EVERY_PLAN
    relief: Ints  # [lane] what a move is likely to gain at most in the later lanes


def lanes_of(problem: Problem) -> Ints:
    """Rows of option, plan and weight. An option that no fill changes has just one lane."""
    in_slots = problem.has[(problem.special == 1) & problem.demand.any(axis=0)]
    varies = in_slots.any(axis=0) & ~in_slots.all(axis=0)
    lanes = [
        (option, plan, problem.option_weight[option] * weight)
        for option in np.lexsort((problem.q, -problem.option_weight))
        for plan, weight in (
            enumerate(problem.plan_weight)
            if varies[option]
            else [(EVERY_PLAN, problem.plan_weight.sum())]
        )
    ]
    return np.array(lanes, np.int64).reshape(-1, 3)


def build(
    problem: Problem, sequences: Ints, lanes: Ints, dtype: np.dtype | None = None
) -> CountLine:
    """Count the sequences up, in lanes of the form that `lanes_of` gives."""
    option, plan, weight = lanes.T.copy()
    p, q, cap = problem.p[option], problem.q[option], problem.cap[option]
    dtype = dtype or exact_type(problem)
    steps = flag_rows(problem, sequences, option, plan, dtype)
    before = np.subtract(np.cumsum(steps, axis=1, dtype=dtype), steps)
    return CountLine(before, p, q, p + cap, weight, plan, np.zeros_like(weight))


def exact_type(problem: Problem) -> np.dtype:
    """A type that holds what any move adds in a lane."""
    with_option = (problem.demand @ problem.has).max(axis=0)
    with_option += problem.previous.sum(axis=0) + problem.following.sum(axis=0)
    most = (problem.q * np.maximum(3 * np.minimum(problem.cap, with_option), 4)).max(initial=0)
    return np.dtype(np.int16 if most < 2**15 else np.int32 if most < 2**31 else np.int64)
