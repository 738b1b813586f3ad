"""Makes a line keep the hard rules. Each step is taken only if those before have left a breach.

1. A line of many kinds is mended by moving single cars to their cheapest places. The later steps
   take no notice of costs, and on such a line no anneal would win those back.
2. Rules that can be kept by sorting do so.
3. The line is annealed on the number of its breaches alone, in short rounds that each begin with a
   descent, and end as soon as there is none.

`rcsp/solver/feasible.py` goes on from here with wider beams, and at last with CP-SAT.

A repair must count its moves, so it has no anneal. It goes on from the first step by swapping cars.
"""

import numpy as np

from heuristics import tuning
from heuristics.chain import Chain
from heuristics.feasibility.breaches import PENALTY, breaches, hard_rules_alone, needs_search
from heuristics.feasibility.mending import Mender, mended_line
from heuristics.feasibility.swapping import swapped
from heuristics.kernel.cooling import Temperature
from heuristics.rules import searches
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


def restored(
    problem: Problem,
    line: Ints,
    rng: np.random.Generator,
    deadline: Deadline,
    *,
    pinned: Ints | None = None,
    rounds: int = tuning.Restoring.QUICK_ROUNDS,
    seconds: float | None = None,
) -> tuple[Ints, bool]:
    """Returns the line after these steps, and whether it now keeps the rules.

    With `pinned` places, even none, only the fills at the other places may change. With `seconds`,
    the anneal has so long, whatever the deadline leaves.
    """
    if pinned is None:
        if problem.has_many_kinds and 0 < breaches(problem, line) <= tuning.Restoring.MOST_MENDED:
            line = mended_line(problem, line, rng, deadline)
        for each in searches(problem):
            line = each.restored(line)
    if not needs_search(problem):
        return line, True
    time = deadline if seconds is None else Deadline(seconds, deadline.interrupt)
    chain = Chain(hard_rules_alone(problem), line, rng, pinned, PENALTY)
    schedule = [Temperature(each, each) for each in tuning.Restoring.TEMPERATURES]
    for _ in range(rounds):
        if not (chain.best_cost and chain.sweep) or time.passed:
            break
        chain.follow(
            schedule,
            max(tuning.Restoring.SWEEPS * chain.sweep, tuning.Restoring.LEAST_STEPS),
            0,
            time,
        )
    return chain.best().sequences, not chain.best_cost


def restored_order(mender: Mender, problem: Problem, deadline: Deadline) -> list[int]:
    """Returns a repair's cars in an order that keeps the hard rules, if few moves can do that."""
    first = mender.repairer.first_order(deadline)
    order = mender.mended(first, deadline.share(tuning.Restoring.MENDING_SHARE))
    if not mender.breaches(order):
        return order
    by_swaps = swapped(mender, problem, first, deadline.share(tuning.Restoring.MENDING_SHARE))
    return mender.mended(min(by_swaps, order, key=mender.breaches), deadline)
