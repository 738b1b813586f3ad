"""How far a line is from keeping the hard rules."""

import math

import numpy as np

from heuristics import tuning
from heuristics.chain import Chain
from heuristics.rules import searches
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints

PENALTY = tuning.Restoring.PENALTY


def breaches(problem: Problem, sequences: Ints) -> int:
    """How far the sequences are from keeping the hard rules, if restoring takes a search."""
    if not needs_search(problem):
        return 0
    chain = Chain(hard_rules_alone(problem), sequences, np.random.default_rng(0), None, PENALTY)
    return chain.cost // PENALTY


def hard_rules_alone(problem: Problem) -> Problem:
    """Returns the problem without all that merely costs something."""
    return problem.with_options([]).with_rules_from(math.inf)


def needs_search(problem: Problem) -> bool:
    """Whether some hard rule can be restored only by a search, which may fail."""
    return any(each.is_hard and not each.restores_itself for each in searches(problem))
