"""Restores feasibility, and changes the line no more than it must.

Rules that can be kept by sorting do so first. What is left is annealed on the number of breaches
alone, in short rounds that each begin with a descent, and end as soon as there is none.
"""

import math

import numpy as np

from heuristics.chain import Chain
from heuristics.kernel.cooling import Temperature
from heuristics.rules import searches
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_PENALTY = 4  # for each breach
_TEMPERATURES = (0.0, 0.6, 1.2)  # the first takes only moves that help
_SWEEPS, _LEAST_STEPS = 4, 2000


def restored(
    problem: Problem,
    sequences: Ints,
    rng: np.random.Generator,
    deadline: Deadline,
    rounds: int,
    held: Ints | None = None,
) -> tuple[Ints, bool]:
    """The sequences after at most `rounds` of restoring, and whether they now keep the rules.

    With `held` places, even none, only the fills at the other places may change.
    """
    if held is None:
        for each in searches(problem):
            sequences = each.restored(sequences)
    if not needs_search(problem):
        return sequences, True
    chain = Chain(hard_rules_alone(problem), sequences, rng, held, _PENALTY)
    schedule = [Temperature(each, each) for each in _TEMPERATURES]
    for _ in range(rounds):
        if not (chain.best_cost and chain.sweep) or deadline.passed:
            break
        chain.follow(schedule, max(_SWEEPS * chain.sweep, _LEAST_STEPS), 0, deadline)
    return chain.best().sequences, not chain.best_cost


def breaches(problem: Problem, sequences: Ints) -> int:
    """How far the sequences are from keeping the hard rules, if restoring takes a search."""
    if not needs_search(problem):
        return 0
    chain = Chain(hard_rules_alone(problem), sequences, np.random.default_rng(0), None, _PENALTY)
    return chain.cost // _PENALTY


def hard_rules_alone(problem: Problem) -> Problem:
    """Without all that merely costs something."""
    return problem.with_options([]).with_rules_from(math.inf)


def needs_search(problem: Problem) -> bool:
    """Whether some hard rule can be restored only by a search, which may fail."""
    return any(each.is_hard and not each.restores_itself for each in searches(problem))
