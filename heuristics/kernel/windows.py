"""What a window costs, and which windows count, as the search sees them.

A window with a load of n cars is charged min(max(n - p, 0), cap).

The kernels slide a window over the whole padded row, and never ask whether it counts. Instead the
row has a sentinel just beyond the fixed cars at each end: a car that weighs -q. An incomplete
window holds a sentinel, so its load is below 0 and it costs nothing.
"""

import numpy as np

from heuristics.kernel.padding import margin
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.vectors import Vector


@inline
def charge_plus_p(load: Vector, p: int, ceiling: int) -> Vector:
    """The charge plus p, where the ceiling is p + cap. The p cancels in a difference."""
    return min(max(load, p), ceiling)


@inline
def charge(load: Vector, p: int, ceiling: int) -> Vector:
    """For one load, or for a vector of them."""
    return charge_plus_p(load, p, ceiling) - p


def flag_rows(problem: Problem, line: Ints, option: Ints, plan: Ints, dtype: np.dtype) -> Ints:
    """[row, index] whether the car has `option[row]` in `plan[row]`, with the two sentinels."""
    start, stop = margin(problem), margin(problem) + problem.cars
    rows = np.zeros((len(option), stop + start), dtype)
    rows[:, start - len(problem.previous) : start] = problem.previous.T[option]
    rows[:, stop : stop + len(problem.following)] = problem.following.T[option]
    for row in range(len(option)):
        rows[row, start:stop] = problem.has[line[plan[row]], option[row]]
    rows[:, start - len(problem.previous) - 1] = -problem.q[option]
    rows[:, stop + len(problem.following)] = -problem.q[option]
    return rows
