"""What a changed hard rule forces on an earlier line."""

import numpy as np

from heuristics.repair.mending import is_misplaced
from instances.errors import InputError, counted, listed
from instances.instance import Instance
from instances.problem import Problem
from instances.rules import hard_rules
from rcsp.recourse.matching import SLOT, Matching
from validation.rules import hard_checks


def is_under_changed_rules(instance: Instance, problem: Problem, matching: Matching) -> bool:
    """Whether the earlier line breaks a hard rule as it stood, before any car went or came.

    A car that went is of no known class, so what is broken near its place says nothing.
    """
    change, cars = matching.change, instance.cars
    first = matching.built + 1
    places = np.array([(car.position or 0) - first for car in matching.cars[: change.old]])
    numbers = np.arange(change.old)[places < cars]
    is_known = np.isin(np.arange(cars), places)
    line = change.cars[:, numbers[(np.cumsum(is_known) - 1).clip(0)]]
    outline = problem.outline()
    if is_misplaced(outline, line[0, is_known], np.flatnonzero(is_known)).any():
        return True
    limits = [int(each.limit[each.limit <= cars].max(initial=1)) for each in outline.setups]
    reach = max([1, *limits, *(each.q for each in outline.ratios if each.is_sliding)])
    unknown_before = np.append(0, np.cumsum(~is_known))
    for each in hard_checks(instance):
        for place, _ in each.marks(line):
            if (
                unknown_before[min(place + reach + 1, cars)]
                == unknown_before[max(place - reach, 0)]
            ):
                return True
    return False


def require_room_behind_frozen(instance: Instance, problem: Problem, matching: Matching) -> None:
    """Refuse due positions that the frozen cars rule out, and name the cars and the rules."""
    change, outline = matching.change, problem.outline()
    classes, numbers = change.cars[0], np.arange(change.cars.shape[1])
    first, last, is_frozen = outline.first[classes], outline.last[classes], numbers < change.frozen
    is_free = ~is_frozen & ~np.isin(
        np.append(change.group, [-1] * (len(numbers) - change.old)), list(change.surplus)
    )
    cases = (
        (is_frozen & ((numbers < first) | (numbers > last)), "may not stand where they are frozen"),
        (is_free & (last < change.frozen), "would have to stand among the frozen cars"),
    )
    for is_wrong, cause in cases:
        if is_wrong.any():
            cars = [matching.cars[at] for at in np.flatnonzero(is_wrong)]
            named = (
                rule for car in cars for rule in instance.origin.due_rules.get(car.name or "", ())
            )
            due = (rule.words for rule in hard_rules(instance) if not rule.binds_slots)
            rules = " and ".join(dict.fromkeys(named)) or " and ".join(due)
            raise InputError(
                f"under {rules}, {counted(len(cars), 'car')} {cause}: "
                f"{listed(car.vehicle or car.name or SLOT for car in cars)}. Exempt them with "
                "`unless`, or freeze fewer. To keep cars out of a stretch that begins after the "
                "frozen ones, write total = [0, 0] with within."
            )
