"""What one option must cost in each plan, by counting alone."""

import numpy as np

from instances.problem import Problem
from rcsp_runtime.arrays import Ints


def counting_floor(problem: Problem, option: int) -> Ints:
    """[plan] unweighted. Windows q apart share no car, so each such chain absorbs the demand."""
    p, q, cap = (int(values[option]) for values in (problem.p, problem.q, problem.cap))
    ends = problem.window_ends(option)
    first = np.array(ends[:q])
    windows = (ends[-1] - first) // q + 1
    begin, end = first - q + 1, first + (windows - 1) * q + 1
    outside = np.maximum(begin, 0) + np.maximum(problem.cars - end, 0)
    behind = np.append(0, problem.previous[::-1, option].cumsum())[np.maximum(-begin, 0)]
    ahead = np.append(0, problem.following[:, option].cumsum())[np.maximum(end - problem.cars, 0)]
    wanted = problem.demand @ problem.has[:, option]
    excess = np.maximum(wanted[:, None] + behind + ahead - outside - windows * p, 0)
    cars_per_charge = (q - p) // cap
    return np.asarray((-(-excess // cars_per_charge)).sum(axis=1))
