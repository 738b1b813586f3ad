"""Gives each misplaced car the place of a car like it, which takes its own place in turn.

That moves twice as many cars as putting each back elsewhere. But no other car shifts, so it keeps
hard rules that are too full to have a gap for one more car.
"""

import numpy as np

from heuristics import tuning
from heuristics.feasibility.mending import Mender
from heuristics.repair.placing import is_misplaced
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.deadline import Deadline

_HARD = 1e9


def swapped(mender: Mender, problem: Problem, order: list[int], deadline: Deadline) -> list[int]:
    """Where no car is alike in all that the hard rules see, the few most alike are tried."""
    repairer, outline, order = mender.repairer, mender.outline, list(order)
    classes, places = repairer.change.cars[0, order], repairer.line_of(order)[1][:-1]
    traits, weights = _traits(mender, problem)
    is_free = np.arange(len(order)) >= repairer.change.frozen
    for at in np.flatnonzero(is_misplaced(outline, classes, places) & is_free).tolist():
        fits = ~is_misplaced(outline, classes[at], places)
        fits &= ~is_misplaced(outline, classes, places[at])
        partners = np.flatnonzero(fits & is_free & (problem.special[classes] == 0))
        if not len(partners) or fits[at]:
            continue
        unlikeness = (traits[classes[partners]] != traits[classes[at]]) @ weights
        best = partners[
            np.argsort(unlikeness, kind="stable")[: tuning.Restoring.SWAPS_TRIED]
        ].tolist()
        if unlikeness.min() >= _HARD and not deadline.passed:
            best.sort(key=lambda other: mender.breaches(_with_swap(order, at, other)))
        order, classes[[at, best[0]]] = _with_swap(order, at, best[0]), classes[[best[0], at]]
    return order


def _traits(mender: Mender, problem: Problem) -> tuple[Ints, Reals]:
    """[class, trait], and [trait] how much it matters if two cars differ in it."""
    outline = mender.outline
    traits = [(has, float(w)) for has, w in zip(problem.has.T, problem.option_weight, strict=True)]
    traits += [(each.has, _HARD) for each in outline.ratios if each.p]
    traits += [(each.is_first + 2 * each.is_then, _HARD) for each in outline.orders]
    for each in outline.setups:
        is_hard = each.barred or (each.limit < problem.cars).any()
        traits.append((each.setup.of_class, _HARD if is_hard else 2.0 * each.usual + each.lacking))
    columns = [problem.special, *(values for values, _ in traits)]
    return np.column_stack(columns), np.array([0, *(weight for _, weight in traits)])


def _with_swap(order: list[int], one: int, other: int) -> list[int]:
    order = list(order)
    order[one], order[other] = order[other], order[one]
    return order
