"""What it would cost to lose each car alone, and so where a line is brittle."""

import numpy as np

from heuristics.feasibility.breaches import hard_rules_alone
from heuristics.repair.deltas import Deltas
from instances.arrays.problem import to_problem
from instances.model.instance import Instance
from instances.model.rules import rules_of, without
from instances.model.rules.due_positions import DuePositions
from instances.model.rules.dues import Dues
from instances.model.rules.precedences import Precedences
from rcsp.results import Losses
from rcsp_runtime.arrays import Ints
from rcsp_runtime.remembering import once_for_each


def losses(instance: Instance, row: Ints) -> Losses:
    """For one plan's line."""
    moving = _without_positions(instance)
    problem = to_problem(moving, np.bincount(row, minlength=len(instance.classes))[None])
    soft = problem._replace(rules=tuple(rule for rule in problem.rules if not rule.is_hard))
    hard = Deltas(hard_rules_alone(problem))
    cost, breaches = Deltas(soft).removals(row[None]), hard.removals(row[None]) / hard.penalty
    rates = np.array([each.dropout for each in instance.classes])[row]
    return Losses(cost, breaches, rates * (cost + instance.breach_weight * breaches).clip(0))


@once_for_each
def _without_positions(instance: Instance) -> Instance:
    """Whatever depends on the position stays as planned."""
    placing = (r for r in rules_of(instance) if isinstance(r, DuePositions | Dues | Precedences))
    return without(instance, placing).replace(
        options=[dict(o, weight=0, hard=False) if o.within else o for o in instance.options],
        patterns=[dict(p, weight=0, hard=False) if p.within else p for p in instance.patterns],
    )
