"""Finds the cars that hard rules together leave no position, such as a hold against a deadline.

A quota of no cars closes its span to its classes. A class is shut out of a stretch if each position
there is closed to it by some quota. The work is capped, so such a class may be missed.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from instances.errors import Infeasible
from instances.model.quotas import Quota
from instances.model.records import InstanceData, demand_table
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import listed

_MOST_QUOTAS, _MOST_CELLS = 400, 20_000_000
MOST_EXPLAINED = 200  # cars or classes whose rules are looked up


class Closures:
    """Places count from 0."""

    def __init__(self, instance: InstanceData, quotas: Iterable[Quota]) -> None:
        closing = [each for each in quotas if not each.most.all()][:_MOST_QUOTAS]
        self._words = [each.words for each in closing]
        self._has = np.zeros((len(instance.classes), len(closing)), bool)  # [class, quota]
        self._is_closed = np.zeros((instance.cars, len(closing)), bool)  # [place, quota]
        for at, each in enumerate(closing):
            begun, ended = (
                np.bincount(ends[each.most == 0], minlength=instance.cars + 1)
                for ends in (each.first - 1, each.last)
            )
            self._has[:, at] = each.has
            self._is_closed[:, at] = (begun - ended).cumsum()[:-1] > 0

    def are_closed(self, classes: Ints, places: Ints) -> Ints:
        """[car] whether a car of each class may not stand at its place."""
        return np.asarray((self._has[classes] & self._is_closed[places]).any(axis=1))

    def shut_out_from(self, first: int) -> Ints:
        """[class] whether it may stand nowhere from this place on."""
        behind = self._is_closed[first:]
        changes = np.flatnonzero((behind[1:] != behind[:-1]).any(axis=1)) + 1
        segments = np.vstack([behind[:1], behind[changes]])
        if not 0 < len(segments) * len(self._has) <= _MOST_CELLS:
            return np.zeros(len(self._has), bool)
        return np.asarray((self._has.astype(np.float32) @ segments.T > 0).all(axis=1))

    def rules_against(self, car_class: int, places: slice) -> list[str]:
        """A few that close all these places to the class. Of equal ones, the wider is named."""
        left, rules = self._is_closed[places] & self._has[car_class], []
        widths = self._is_closed.sum(axis=0)
        while left.any():
            widest = np.lexsort((widths, left.sum(axis=0)))[-1]
            rules.append(self._words[widest])
            left = left[~left[:, widest]]
        return rules


def require_open_positions(instance: InstanceData, quotas: Sequence[Quota]) -> None:
    """Raise `Infeasible` with the cars and the rules, if some cars may stand nowhere."""
    closures, demand = Closures(instance, quotas), demand_table(instance).max(axis=0)
    if not len(shut_out := np.flatnonzero(closures.shut_out_from(0) & (demand > 0))):
        return
    # Other cars may be shut out by other rules. They are named once these are mended.
    rules = {
        at: closures.rules_against(at, slice(None)) for at in shut_out[:MOST_EXPLAINED].tolist()
    }
    first = sorted(rules[shut_out[0]])
    alike = [instance.classes[at] for at, own in rules.items() if sorted(own) == first]
    names = (car for each in alike for car in each.vehicles or [each.name])
    raise Infeasible(
        f"no sequence can keep {' together with '.join(dict.fromkeys(first))}: no position is left "
        f"for {listed(names)}. Relax a rule, or exempt these cars."
    )
