"""How a layout holds up across its own plans, and on plans that it was not built for."""

from collections import Counter
from statistics import fmean

import numpy as np

from heuristics.construction import with_random_fills
from heuristics.feasibility import restored
from heuristics.refill import NONE_HELD, refill
from instances import limits
from instances.errors import require_within
from instances.instance import Instance
from instances.mixes import random_mixes, ranges_of
from instances.problem import to_numbers, to_problem
from instances.solution import Sequences, Solution, plain_sequences
from rcsp.results import Robustness, Spread
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from validation.brute_force import best_fill, cells_of
from validation.checker import plan_costs, require_valid, row_costs
from validation.rules import keeps_rules

FRESH_PLANS = 50
_FRESH_WINDOWS = 2_000_000  # cars x options x fresh plans; large instances get fewer plans
_FRESH_WORK, _SWEEP_RANGE = 20_000_000, (20, 1000)  # sweeps x slots x plans x options
_RESTORING_ROUNDS = 3
_FEW_SLOTS, _FEW_CELLS = 7, 200  # up to here, trying every fill beats compiling a search
_FRESH_STREAM = 1  # keeps the draws apart from those of `extend` with the same seed


def robustness(
    instance: Instance,
    solution: Solution | Sequences,
    *,
    fresh_plans: int = FRESH_PLANS,
    seed: int = 0,
) -> Robustness:
    """Try a layout on its own plans, and on mixes that it was not built for.

    Args:
        instance: The problem.
        solution: A `Solution`, or class names by plan name.
        fresh_plans: So many are drawn uniformly within the ranges, and filled by a short search.
        seed: Of the random numbers.

    Returns:
        `own` and `fresh`, each with `plans`, `mean`, `worst` and `share_without_violation`; and
            `worst_plan`, `slots`, `changed_slots` and `fresh_unpaintable`.

    Raises:
        InputError: If the solution is invalid, or an argument out of range.
    """
    require_within("fresh_plans", fresh_plans, 0, limits.PLANS)
    require_within("the seed", seed, 0, limits.SEED)
    costs = plan_costs(instance, require_valid(instance, solution))
    numbers = to_numbers(instance, plain_sequences(solution))
    has_choice = instance.slots and len(instance.special) > 1 and fresh_plans
    fresh = _fresh_fills(instance, numbers[0], fresh_plans, seed) if has_choice else numbers[:0]
    feasible = fresh[keeps_rules(instance, fresh)]
    return Robustness(
        own=_spread(list(costs.values())),
        worst_plan=max(costs, key=lambda plan: costs[plan]),
        slots=instance.slots,
        changed_slots=dict(zip(costs, (numbers != numbers[0]).sum(axis=1).tolist(), strict=True)),
        fresh=_spread(row_costs(instance, feasible).tolist()) if len(feasible) else None,
        fresh_unpaintable=len(fresh) - len(feasible),
    )


def _spread(costs: list[int]) -> Spread:
    return Spread(len(costs), fmean(costs), max(costs), costs.count(0) / len(costs))


def _fresh_fills(instance: Instance, reference: Ints, plans: int, seed: int) -> Ints:
    problem, rng = to_problem(instance), np.random.default_rng([seed, _FRESH_STREAM])
    options = max(1, len(instance.options))
    plans = max(1, min(plans, _FRESH_WINDOWS // (instance.cars * options)))
    demand = np.tile(problem.demand[0], (1 + plans, 1))
    demand[1:, problem.special == 1] = random_mixes(ranges_of(instance), plans, rng)
    if instance.slots <= _FEW_SLOTS and cells_of(instance) <= _FEW_CELLS:
        mixes = (Counter(dict(enumerate(row.tolist()))) for row in demand[1:] * problem.special)
        return np.array([best_fill(instance, reference, mix) for mix in mixes])
    problem = to_problem(instance, demand)  # a rule may bind in a fresh plan alone
    sweeps = int(np.clip(_FRESH_WORK // (instance.slots * plans * options), *_SWEEP_RANGE))
    rows = with_random_fills(problem, reference, rng)
    rows, _ = restored(problem, rows, rng, Deadline(), _RESTORING_ROUNDS, NONE_HELD)
    return refill(problem, rows, sweeps, rng, Deadline()).sequences[1:]
