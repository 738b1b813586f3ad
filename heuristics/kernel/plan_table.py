"""All plans side by side: for each car and option, a vector that says in which plans it has it."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.rows import flag_rows
from heuristics.kernel.walk import Walk
from instances.problem import Problem
from rcsp_runtime.arrays import Ints, aligned_copy

PLANS_AT_ONCE = 16


class PlanTable(NamedTuple):
    """It keeps no counts, so a move of the layout only rearranges `cell`."""

    cell: Ints  # [1, index] where the car's plans begin in `flags`; equal cars share theirs
    flags: Ints  # [option, cell + plan] 0 or 1; -q just outside the line
    p: Ints  # [option]
    q: Ints  # [option]
    ceiling: Ints  # [option] the load above which a window costs no more
    weight: Ints  # [option]
    ends_sum: Ints  # [option] 1 if its violations may not be added to the next one's unweighted
    plan_weight: Ints  # [plan], and 0 up to a whole vector


def build(problem: Problem, sequences: Ints, walk: Walk, dtype: np.dtype) -> PlanTable:
    """The options keep their order."""
    layout, (plans, options) = walk.layout[0], (len(sequences), len(problem.q))
    is_shared = np.zeros(len(layout), bool)
    is_shared[walk.start : walk.stop] = (sequences == sequences[0]).all(axis=0)
    kinds = np.where(is_shared & (layout >= 0), layout, ~np.arange(len(layout)))
    _, firsts, cell = np.unique(kinds, return_index=True, return_inverse=True)
    plan_weight = np.pad(problem.plan_weight, (0, -plans % PLANS_AT_ONCE))
    flags = np.zeros((options, len(firsts), len(plan_weight)), dtype)
    for option in range(options):
        rows = flag_rows(problem, sequences, np.full(plans, option), np.arange(plans), dtype)
        flags[option, :, :plans] = rows[:, firsts].T
    return PlanTable(
        cell=(cell * len(plan_weight)).astype(np.int32)[None],
        flags=aligned_copy(flags.reshape(options, len(firsts) * len(plan_weight)), dtype.type),
        p=problem.p,
        q=problem.q,
        ceiling=problem.p + problem.cap,
        weight=problem.option_weight,
        ends_sum=ends_of_sums(
            problem.option_weight, 3 * problem.q * problem.cap, np.iinfo(dtype).max
        ),
        plan_weight=plan_weight,
    )


def ends_of_sums(weights: Ints, dearest: Ints, most: int) -> Ints:
    """Options of one weight are summed in narrow integers, as far as no move can overflow them."""
    ends, so_far = np.ones(len(weights), np.int64), 0
    for option in range(len(weights) - 1):
        so_far += dearest[option]
        if weights[option] == weights[option + 1] and so_far + dearest[option + 1] <= most:
            ends[option] = 0
        else:
            so_far = 0
    return ends
