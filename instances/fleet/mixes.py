"""Mixes of the special classes: drawn within their ranges, or chosen to cover them.

A mix is a vector x[class] of whole numbers, with least <= x <= most and sum(x) = slots. Arrays of
mixes are [mix, class].

The plans that stand for all mixes are chosen by kernel herding. With S all mixes, or a large
uniform sample of them, and with C the n mixes chosen so far, the next one is the x that minimises

    mean over s in S of |x - s|  -  (sum over c in C of |x - c|) / (n + 1)

in Euclidean distance. The first term draws it to the centre, and the second away from those that
are chosen. This is the step that lowers the energy distance between C and S most.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from instances.model.instance import Instance
from rcsp_runtime.arrays import Ints, Reals

_SAMPLE = 2000  # mixes that stand for all; with no more than this, all are taken
_BATCH = 256  # draws at a time
_BISECTIONS = 60
_CLASSES_IN_EVERY_ORDER, _MOST_LEADERS = 4, 20
COUNTLESS = 10**13
NO_FILL = -1  # in place of the cost of a mix that no fill of some layout can take


class Ranges(NamedTuple):
    """A mix gives each class a whole number in its range, and they add up to `slots`."""

    least: Ints
    most: Ints
    slots: int

    @property
    def can_add_up(self) -> bool:
        """Whether there is any mix."""
        return bool(self.least.sum() <= self.slots <= self.most.sum())


def ranges_of(instance: Instance) -> Ranges:
    """A real order that was resized may lie beyond the stated ranges. Then none count."""
    slots, fleet = instance.slots, [each for each in instance.classes if each.special]
    spans = [(each.least, slots if each.most is None else each.most) for each in fleet]
    least, most = np.array(spans, np.int64).reshape(-1, 2).T
    stated = Ranges(least, most, slots)
    return stated if stated.can_add_up else Ranges(0 * least, np.full_like(most, slots), slots)


def plan_mixes(instance: Instance) -> Ints:
    """[plan, class] those of its plans."""
    special = instance.special
    rows = [[plan.demand.get(name, 0) for name in special] for plan in instance.plans]
    return np.array(rows, np.int64)


def demands_of(instance: Instance, mixes: Ints) -> Ints:
    """[mix, class] the cars of every class, regular ones too."""
    demand = np.tile([each.demand or 0 for each in instance.classes], (len(mixes), 1))
    demand[:, [each.special for each in instance.classes]] = mixes
    return demand


def mix_words(classes: Sequence[str], mix: Iterable[int]) -> str:
    """Such as "10 Patrol car and 6 Taxi"."""
    named = (f"of class {name}" if name.isdigit() else name for name in classes)
    parts = [f"{cars:,} {name}" for name, cars in zip(named, mix, strict=True) if cars]
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:]))) or "no cars"


def random_mix(cars: int, classes: int, rng: np.random.Generator) -> list[int]:
    """Uniform among all ways to split the cars: put dividers at random places in their row."""
    dividers = np.sort(rng.choice(cars + classes - 1, classes - 1, replace=False))
    return list(map(int, np.diff([-1, *dividers, cars + classes - 1]) - 1))


def random_mixes(ranges: Ranges, count: int, rng: np.random.Generator) -> Ints:
    """[mix, class], uniform among all mixes."""
    least, most, slots = ranges
    spare = slots - int(least.sum())
    widths = np.minimum(most - least, spare)
    if (widths == spare).all():
        return least + np.array([random_mix(spare, len(least), rng) for _ in range(count)])
    if 2 * spare > widths.sum():
        return least + widths - _splits(int(widths.sum()) - spare, widths, count, rng)
    return least + _splits(spare, widths, count, rng)


def covering_mixes(ranges: Ranges, count: int, given: Ints, rng: np.random.Generator) -> Ints:
    """Up to `count` new mixes, which together with the `given` ones best stand for all.

    With none given, the first is the most central.
    """
    sample = all_mixes(ranges, _SAMPLE)
    sample = random_mixes(ranges, _SAMPLE, rng) if sample is None else sample
    to_all, to_given = _distances(sample, sample).mean(axis=1), _distances(sample, given)
    to_chosen, is_new = to_given.sum(axis=1), to_given.all(axis=1)
    chosen: list[int] = []
    while len(chosen) < count and is_new.any():
        score = to_all - to_chosen / (len(given) + len(chosen) + 1)
        # Rounded, so that ties fall alike on every machine.
        chosen.append(int(np.where(is_new, score.round(9), np.inf).argmin()))
        away = _distances(sample, sample[chosen[-1:]])[:, 0]
        to_chosen, is_new = to_chosen + away, is_new & (away > 0)
    return sample[chosen]


def corners(ranges: Ranges, favoured: Ints | None = None) -> Ints:
    """Mixes at the ends of the ranges: in some order, each class takes as many cars as it can.

    Each row of `favoured`, [set, class], adds those in which such classes go first, and last.
    """
    least, most, slots = ranges
    classes = np.arange(len(least))
    if len(classes) <= _CLASSES_IN_EVERY_ORDER:
        orders = np.array(list(permutations(classes)))
    else:
        orders = np.array([np.roll(classes, -first) for first in classes[:_MOST_LEADERS]])
    if favoured is not None:
        orders = np.vstack([orders, np.argsort(~favoured, axis=1, kind="stable")])
    orders = np.vstack([orders, orders[:, ::-1]])
    taken = np.minimum((most - least)[orders].cumsum(axis=1), slots - least.sum())
    mixes = np.empty_like(orders)
    np.put_along_axis(mixes, orders, np.diff(taken, prepend=0), axis=1)
    return np.asarray(np.unique(least + mixes, axis=0))


def count_mixes(ranges: Ranges) -> int:
    """How many there are, or `COUNTLESS` if there are at least so many."""
    spare = ranges.slots - int(ranges.least.sum())
    ways = np.zeros(spare + 1, np.int64)  # [cars] to share out so many among the classes so far
    ways[0] = 1
    for width in (ranges.most - ranges.least).tolist():
        up_to = ways.cumsum()
        up_to[width + 1 :] -= up_to[: max(spare - width, 0)].copy()
        ways = np.minimum(up_to, COUNTLESS)
    return int(ways[-1])


def nearest_of(mixes: Ints, others: Ints) -> Ints:
    """[mix] which of the others is nearest to it."""
    return np.asarray(_distances(mixes, others).argmin(axis=1))


def places_among(mixes: Ints, every: Ints) -> list[int]:
    """Where each stands in a result of `all_mixes`, which is sorted."""
    return [bisect_left(every, mix, key=list) for mix in mixes.tolist()]


def spread_out(mixes: Ints, known: Ints, count: int) -> Ints:
    """Up to `count` of the mixes that are not `known`, each the farthest from all before it."""
    mixes = mixes[:: len(mixes) // (10 * _SAMPLE) + 1]
    away, chosen = _distances(mixes, known).min(axis=1, initial=np.inf), list[int]()
    while len(chosen) < count and away.any():
        chosen.append(int(away.argmax()))
        away = np.minimum(away, _distances(mixes, mixes[chosen[-1:]])[:, 0])
    return mixes[chosen]


def all_mixes(ranges: Ranges, at_most: int) -> Ints | None:
    """Returns every mix, or None if there are more than `at_most`."""
    least, most, slots = ranges
    mixes = np.zeros((1, 0), np.int64)
    for at in range(len(least)):
        left = slots - mixes.sum(axis=1)
        low = np.maximum(least[at], left - most[at + 1 :].sum())
        choices = np.minimum(most[at], left - least[at + 1 :].sum()) + 1 - low
        if choices.sum() > at_most:
            return None
        own = np.arange(choices.sum()) + np.repeat(low + choices - choices.cumsum(), choices)
        mixes = np.column_stack([np.repeat(mixes, choices, axis=0), own])
    return mixes


def _splits(cars: int, widths: Ints, count: int, rng: np.random.Generator) -> Ints:
    """Uniform among the splits within the widths, for at most half of what those hold.

    Each class gets x cars with a chance in proportion to exp(-tilt x), which makes all splits of
    one total equally likely. The widest class takes the rest, and is accepted by that same chance.
    """
    tilt, widest = _tilt(cars, widths), int(widths.argmax())
    found = np.zeros((0, len(widths)), np.int64)
    while len(found) < count:
        uniform = rng.random((_BATCH, len(widths)))
        drawn = (-np.log1p(uniform * np.expm1(-tilt * (widths + 1))) // tilt).astype(np.int64)
        drawn = np.minimum(drawn, widths)
        drawn[:, widest] += cars - drawn.sum(axis=1)
        rest = drawn[:, widest]
        is_fair = uniform[:, widest] < np.exp(-tilt * rest.clip(0))
        found = np.vstack([found, drawn[is_fair & (rest >= 0) & (rest <= widths[widest])]])
    return found[:count]


def _tilt(cars: int, widths: Ints) -> float:
    """The one at which the draws add up to `cars` on average, so that many are accepted."""
    low, high = 1e-7, 30.0
    for _ in range(_BISECTIONS):
        tilt = (low * high) ** 0.5
        cut_off = (widths + 1) / np.expm1(np.minimum(tilt * (widths + 1), 700))
        low, high = (tilt, high) if (1 / np.expm1(tilt) - cut_off).sum() > cars else (low, tilt)
    return high


def _distances(some: Ints, others: Ints) -> Reals:
    """Euclidean. The squares are whole numbers that doubles hold exactly."""
    a, b = some.astype(float), others.astype(float)
    squares = -2 * a @ b.T  # the table is large, so it is changed in place
    squares += (a * a).sum(axis=1)[:, None]
    squares += (b * b).sum(axis=1)
    return np.sqrt(squares, out=squares)
