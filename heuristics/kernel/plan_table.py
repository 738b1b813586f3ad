"""All plans side by side: for each car and option, a vector that says in which plans it has it.

Whether the car at an index has an option in a plan is

    flags[option, cell[0, index] + plan]

The table keeps no counts, so a move of the layout only rearranges `cell`, and a refill only swaps
some flags of two cells. Cars that are equal in all plans share a cell, which keeps the table small.
"""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.state import ChainState
from heuristics.kernel.windows import flag_rows
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, aligned_copy

PLANS_AT_ONCE = 16


class PlanTable(NamedTuple):
    """The options keep the problem's order."""

    cell: Ints  # [1, index]
    flags: Ints  # [option, cell + plan] 0 or 1, and -q for a sentinel
    p: Ints  # [option]
    q: Ints  # [option]
    ceiling: Ints  # [option] the load above which a window costs no more
    weight: Ints  # [option]
    ends_sum: Ints  # [option] 1 if its violations may not be added to the next one's unweighted
    plan_weight: Ints  # [plan], and 0 up to a whole vector


def build(problem: Problem, line: Ints, state: ChainState, dtype: np.dtype) -> PlanTable:
    """`dtype` must hold what a move adds in one option and plan."""
    layout, plans, options = state.layout[0], len(line), len(problem.q)
    is_shared = np.zeros(len(layout), bool)
    is_shared[state.start : state.stop] = (line == line[0]).all(axis=0)
    own_key = -1 - np.arange(len(layout))
    keys = np.where(is_shared & (layout >= 0), layout, own_key)
    _, firsts, cell = np.unique(keys, return_index=True, return_inverse=True)
    plan_weight = np.pad(problem.plan_weight, (0, -plans % PLANS_AT_ONCE))
    flags = np.zeros((options, len(firsts), len(plan_weight)), dtype)
    for option in range(options):
        rows = flag_rows(problem, line, np.full(plans, option), np.arange(plans), dtype)
        flags[option, :, :plans] = rows[:, firsts].T
    dearest_move = 3 * problem.q * problem.cap
    return PlanTable(
        cell=(cell * len(plan_weight)).astype(np.int32)[None],
        flags=aligned_copy(flags.reshape(options, len(firsts) * len(plan_weight)), dtype.type),
        p=problem.p,
        q=problem.q,
        ceiling=problem.p + problem.cap,
        weight=problem.option_weight,
        ends_sum=ends_of_sums(problem.option_weight, dearest_move, np.iinfo(dtype).max),
        plan_weight=plan_weight,
    )


def ends_of_sums(weights: Ints, sizes: Ints, most: int) -> Ints:
    """[option] 1 where a run of options of one weight ends. A run's sizes add up to `most` at most.

    The options of a run are summed in narrow integers, and weighted together.
    """
    ends, so_far = np.ones(len(weights), np.int64), 0
    for option in range(len(weights) - 1):
        so_far += sizes[option]
        if weights[option] == weights[option + 1] and so_far + sizes[option + 1] <= most:
            ends[option] = 0
        else:
            so_far = 0
    return ends
