"""How often each plan must change colour, by counting batches."""

import numpy as np

from instances.problem import NO_COLOUR, Problem
from rcsp_runtime.arrays import Ints


def fewest_changes(problem: Problem) -> Ints:
    """[plan]. A colour needs its cars / limit batches, and another between any two of them."""
    batches = np.pad(-(-problem.colour_demand() // problem.batch_limit), ((0, 0), (0, 1)))
    runs = np.maximum(batches.sum(axis=1), 2 * batches.max(axis=1) - 1)
    if problem.previous_colour == NO_COLOUR:
        return runs - 1
    # Going on with yesterday's colour saves a change, but puts a batch before all other colours.
    most_of_others = np.delete(batches, problem.previous_colour, axis=1).max(axis=1)
    can_go_on = (batches[:, problem.previous_colour] > 0) & (runs >= 2 * most_of_others)
    return runs - can_go_on
