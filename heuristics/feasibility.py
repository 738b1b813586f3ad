"""Restores feasibility, and changes the sequences no more than it must."""

import math

import numpy as np

from heuristics.kernel.cooling import Temperature
from heuristics.rules import searches
from heuristics.walker import Walker
from instances.problem import Problem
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
    fills_from: int | None = None,
) -> tuple[Ints, bool]:
    """The sequences after at most `rounds` of restoring, and whether they now keep the rules.

    With `fills_from`, only the fills from that position on may change.
    """
    for each in searches(problem) if fills_from is None else ():
        sequences = each.restored(sequences)
    if not needs_walk(problem):
        return sequences, True
    hard_rules_alone = problem.with_options([]).with_rules_from(math.inf)
    walker = Walker(hard_rules_alone, sequences, rng, fills_from, _PENALTY)
    schedule = [Temperature(each, each) for each in _TEMPERATURES]
    for _ in range(rounds):
        if not (walker.best_cost and walker.sweep) or deadline.passed:
            break
        walker.follow(schedule, max(_SWEEPS * walker.sweep, _LEAST_STEPS), 0, deadline)
    return walker.best().sequences, not walker.best_cost


def needs_walk(problem: Problem) -> bool:
    """Whether some hard rule can be restored only by a search, which may fail."""
    return any(each.rule.is_hard and not each.restores_itself for each in searches(problem))
