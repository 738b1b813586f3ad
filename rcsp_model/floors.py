"""What one option must cost in each plan, whatever the other options do."""

import numpy as np

from instances.problem import Ints, Problem
from rcsp_model.automaton import Automaton

_MOST_CELLS = 30_000_000  # cars x states x cars with the option


def counting_floor(problem: Problem, option: int) -> Ints:
    """[plan] unweighted. Windows q apart share no car, so each such chain must absorb the demand."""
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


def exact_floor(problem: Problem, option: int, automaton: Automaton) -> Ints | None:
    """[plan] the unweighted minimum, by dynamic programming; None if that would take too long."""
    wanted = problem.demand @ problem.has[:, option]
    shape = len(automaton.final), int(wanted.max()) + 1
    if problem.cars * shape[0] * shape[1] > _MOST_CELLS:
        return None
    cheapest = np.full(shape, 2**40)  # [state, cars with the option still to come]
    cheapest[:, 0] = automaton.final
    for _ in range(problem.cars):
        without, having = (
            automaton.cost[:, flag, None] + cheapest[automaton.successor[:, flag]] for flag in (0, 1)
        )
        cheapest = without
        cheapest[:, 1:] = np.minimum(without[:, 1:], having[:, :-1])
    return np.asarray(cheapest[0, wanted])
