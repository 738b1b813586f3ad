"""What each plan must cost, by counting alone.

Take a chain of an option's windows, each the first that shares no car with the last. Its n windows
have room for n p cars with the option, and each of our positions outside them for one. The rest,
together with the fixed cars in those windows, are excess. One charge absorbs 1 such car under the
excess measure, and q - p under the other. The chains share no window, so their floors add up.
"""

import numpy as np

from instances.arrays.levels import Tier, option_tiers
from instances.arrays.problem import Problem
from instances.model.rules import SetupRule
from rcsp_model.bounds.bound import Bound
from rcsp_model.rules import model_of
from rcsp_runtime.arrays import Ints


def counting_bound(problem: Problem) -> Bound:
    """The bound that takes no time."""
    floors = np.zeros((len(problem.demand), len(problem.q)), np.int64)
    for option in range(len(problem.q)):
        floors[:, option] = counting_floor(problem, option)
    by_plan, proof = floors @ problem.option_weight, "counting cars per option"
    for rule in (each for each in problem.rules if not each.is_hard):
        by_plan += rule.weight * model_of(rule).floor(problem)
        proof = "counting cars and batches"
    value = int(by_plan @ problem.plan_weight)
    by_tier = [
        int(problem.plan_weight @ floors[:, tier] @ problem.option_weight[tier])
        for tier in option_tiers(problem)
    ]
    return Bound(floors, by_plan, value, proof if value else "no cost is below 0", tuple(by_tier))


def setup_floors(problem: Problem, tier: Tier) -> Ints:
    """[plan, setup] what the tier's rules of each setup cost at least."""
    floors = np.zeros((len(problem.demand), len(problem.setups)), np.int64)
    for rule in (each for each in tier.rules if isinstance(each, SetupRule)):
        floors[:, rule.setup.number] += rule.weight * model_of(rule).floor(problem)
    return floors


def counting_floor(problem: Problem, option: int) -> Ints:
    """[plan] unweighted. Windows q apart share no car, so each such chain absorbs the demand."""
    p, q, cap = (int(values[option]) for values in (problem.p, problem.q, problem.cap))
    ends = problem.window_ends(option)
    chains = -(-q // ends.step)
    first, apart = np.array(ends[:chains]), chains * ends.step
    windows = (ends[-1] - first) // apart + 1
    begin, end = first - q + 1, first + (windows - 1) * apart + 1
    between = (windows - 1) * (apart - q)
    outside = np.maximum(begin, 0) + between + np.maximum(problem.cars - end, 0)
    behind = np.append(0, problem.previous[::-1, option].cumsum())[np.maximum(-begin, 0)]
    ahead = np.append(0, problem.following[:, option].cumsum())[np.maximum(end - problem.cars, 0)]
    wanted = problem.demand @ problem.has[:, option]
    excess = np.maximum(wanted[:, None] + behind + ahead - outside - windows * p, 0)
    cars_per_charge = (q - p) // cap
    return np.asarray((-(-excess // cars_per_charge)).sum(axis=1))
