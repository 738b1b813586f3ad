"""What a changed hard rule forces on an earlier line."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from heuristics.repair.placing import is_misplaced
from heuristics.repair.search import Change
from instances.arrays.problem import Problem
from instances.conflicts.closures import MOST_EXPLAINED, Closures
from instances.conflicts.crowding import require_room
from instances.errors import Infeasible
from instances.model.instance import Instance
from instances.model.quotas import Quota
from instances.model.rules import hard_rules
from rcsp.recourse.matching import SLOT, Car, Matching
from rcsp_runtime.arrays import Flags
from rcsp_runtime.errors import counted, listed
from validation.rules import hard_checks

_FROZEN_AMISS = "may not stand where they are frozen"
_NO_PLACE_LEFT = "would have to stand among the frozen cars"
_LATER_STRETCH = (
    "To keep cars out of a stretch that begins after the frozen ones, write total = [0, 0] with "
    "such a stretch under within."
)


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
    """Refuse hard rules that the frozen cars rule out, and name the rules and the cars."""
    if not matching.change.frozen:
        return
    quotas = [quota for rule in hard_rules(instance) for quota in rule.quotas(instance)]
    _require_due_positions(instance, problem, matching)
    _require_open_positions(Closures(instance, quotas), matching)
    require_room(instance, [*quotas, *_frozen_quotas(quotas, problem, matching)])


def _require_due_positions(instance: Instance, problem: Problem, matching: Matching) -> None:
    """Quotas state only so many due positions, and a list of vehicles may have one for each car."""
    change, outline = matching.change, problem.outline()
    classes, numbers = change.cars[0], np.arange(change.cars.shape[1])
    first, last = outline.first[classes], outline.last[classes]
    cases = (
        ((numbers < change.frozen) & ((numbers < first) | (numbers > last)), _FROZEN_AMISS),
        (_must_be_placed(change) & (last < change.frozen), _NO_PLACE_LEFT),
    )
    for is_wrong, cause in cases:
        if cars := [matching.cars[at] for at in np.flatnonzero(is_wrong)]:
            classes_of_cars = {car.name for car in cars}
            terms = (t for t in instance.terms if not classes_of_cars.isdisjoint(t.classes))
            named = [term.rule or term.name for term in terms]
            due = [rule.words for rule in hard_rules(instance) if not rule.binds_slots]
            raise _refusal(named or due, cars, cause)


def _require_open_positions(closures: Closures, matching: Matching) -> None:
    change, is_known = matching.change, _is_known(matching)
    classes, places = change.cars[0], np.flatnonzero(is_known[: change.frozen])
    amiss = places[closures.are_closed(classes[places], places)].tolist()
    is_shut_out = closures.shut_out_from(change.frozen)[classes]
    is_shut_out &= is_known & _must_be_placed(change)
    cases = (
        ({at: slice(at, at + 1) for at in amiss}, _FROZEN_AMISS),
        (
            dict.fromkeys(np.flatnonzero(is_shut_out).tolist(), slice(change.frozen, None)),
            _NO_PLACE_LEFT,
        ),
    )
    for closed, cause in cases:
        if closed:
            explained = islice(closed.items(), MOST_EXPLAINED)
            rules = [
                rule for at, own in explained for rule in closures.rules_against(classes[at], own)
            ]
            raise _refusal(rules, [matching.cars[at] for at in closed], cause)


def _frozen_quotas(quotas: list[Quota], problem: Problem, matching: Matching) -> Iterator[Quota]:
    """The frozen positions take no more of a quota's cars than they have, so the rest must fit."""
    frozen = matching.change.frozen
    classes = matching.change.cars[0, :frozen][_is_known(matching)[:frozen]]
    for each in {quota.has.tobytes(): quota for quota in quotas}.values():
        in_slots = frozen - len(classes) if each.has[problem.special == 1].any() else 0
        first, last, most = np.array([[1], [frozen], [each.has[classes].sum() + in_slots]])
        yield each._replace(words="the frozen front", first=first, last=last, most=most)


def _is_known(matching: Matching) -> Flags:
    """[car] whether it is no slot, which may be filled anew."""
    return np.array([car.name is not None for car in matching.cars])


def _must_be_placed(change: Change) -> Flags:
    """[car] whether it is behind the frozen front, and none of those of which some go."""
    groups = np.append(change.group, [-1] * (change.cars.shape[1] - change.old))
    return (np.arange(len(groups)) >= change.frozen) & ~np.isin(groups, list(change.surplus))


def _refusal(rules: list[str], cars: list[Car], cause: str) -> Infeasible:
    names = listed(car.vehicle or car.name or SLOT for car in cars)
    fix = f" {_LATER_STRETCH}" if cause == _FROZEN_AMISS else ""
    return Infeasible(
        f"under {' and '.join(dict.fromkeys(rules))}, {counted(len(cars), 'car')} {cause}: "
        f"{names}. Exempt them with `unless`, or freeze fewer.{fix}"
    )
