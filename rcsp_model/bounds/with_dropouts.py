"""A plain lower bound on the expected cost of any line, when cars drop out. It counts in fractions.

What depends on the position counts as planned, so its counting bound stands.

If n cars are left and k of them have an option, its windows are at most n + q - 1. Each of those k
stands in q of them, except that each open end of the line takes up to q (q - 1) / 2 from that sum.
So the excess is at least q k - p (n + q - 1), less those ends. That is linear in k and n, and so
holds for their expectations too.

A setup changes at least once for each value that is left, but for the first.
"""

import math
from fractions import Fraction

from instances.arrays.problem import to_problem
from instances.model.instance import Instance
from instances.model.ranks import first_rank
from instances.model.records import Option
from instances.model.rules import SetupRule
from instances.model.rules.patterns import Patterns
from rcsp_model.bounds.counting import counting_floor
from rcsp_model.rules import model_of

_MOST_FACTORS = 20  # of a chance that all cars of a class drop out. Fewer only make it larger
_DIGITS = 1000


def expected_floor(instance: Instance) -> float:
    """Returns the bound on the first rank's expected cost, rounded down."""
    instance = first_rank(instance)
    problem, total = to_problem(instance), Fraction(0)
    stretched, rates = problem.stretched(), [Fraction(each.dropout) for each in instance.classes]
    for at, weight in enumerate(stretched.option_weight.tolist()):
        total += weight * int(counting_floor(stretched, at) @ problem.plan_weight)
    for rule in (each for each in problem.rules if not isinstance(each, SetupRule)):
        if not (rule.is_hard or (isinstance(rule, Patterns) and not rule.stated.within)):
            total += rule.weight * int(model_of(rule).floor(problem) @ problem.plan_weight)
    forms, sliding = (
        problem.outline().setups,
        [o for o in instance.options if not (o.within or o.hard)],
    )
    for weight, demand in zip(problem.plan_weight.tolist(), problem.demand.tolist(), strict=True):
        left = [cars * (1 - rate) for cars, rate in zip(demand, rates, strict=True)]
        total += weight * sum(o.weight * _in_windows(instance, o, left) for o in sliding)
        for form in forms:
            gone = [Fraction(1)] * len(form.limit)  # [value] the chance that none is left
            for value, cars, rate in zip(form.setup.of_class, demand, rates, strict=True):
                gone[value] = min(gone[value], rate ** min(cars, _MOST_FACTORS))
            listed = (e.weight for e in form.setup.stated.changeovers if not e.forbidden)
            cheapest = min([form.setup.stated.weight, *listed])
            total += weight * cheapest * max(0, len(gone) - sum(gone) - 1)
    return math.floor(total * _DIGITS) / _DIGITS


def _in_windows(instance: Instance, option: Option, left: list[Fraction]) -> Fraction:
    """`left` is [class], the cars that are expected to stay."""
    p, q = option.p, option.q
    such = sum(
        n for n, each in zip(left, instance.classes, strict=True) if option.name in each.options
    )
    open_ends = sum(len(cars) < q - 1 for cars in (instance.previous, instance.following))
    excess = q * such - p * (sum(left) + q - 1) - Fraction(open_ends * q * (q - 1), 2)
    return max(Fraction(0), excess / (1 if instance.measure == "excess" else max(q - p, 1)))
