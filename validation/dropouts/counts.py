"""One rule's counts on the line that is left: their expectation, and their value on one such line.

Each expectation carries a distribution along the line. A car with the rate r leaves it as it is
with the chance r, and takes its step with the chance 1 - r. Rows and rates are [plan, position].

- For a ratio, `seen[k, n]` is the chance that the last k cars left hold n with the option.
- For a setup, `open[value, n]` is the chance that the line so far ends in such a batch of n cars.
- For a pattern, `at[state]` is the chance of each state.
"""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from instances.model.instance import Instance
from instances.model.records import Option, Pattern
from instances.model.setups import NO_LIMIT, Setup
from rcsp_runtime.arrays import Ints, Reals


class RatioCount(NamedTuple):
    """An option that slides over the whole line."""

    p: int
    q: int
    cap: int  # the most that one window counts
    has: Ints  # [class]
    before: Ints  # [car] the fixed cars that its windows reach
    after: Ints

    @classmethod
    def of(cls, instance: Instance, option: Option) -> "RatioCount":
        """Reads it from the instance."""
        reach, own = option.q - 1, (each.options for each in instance.classes)
        sides = own, instance.previous[::-1][:reach][::-1], instance.following[:reach]
        flags = (np.array([option.name in car for car in cars], np.int64) for cars in sides)
        cap = option.q if instance.measure == "excess" else 1
        return cls(option.p, option.q, cap, *flags)

    @property
    def cells(self) -> int:
        """The size of its distribution."""
        return self.q * (min(self.q, self.p + self.cap) + 1)

    def counted(self, cars: Ints) -> list[int]:
        """Its count on a line of these cars."""
        so_far = np.concatenate([[0], self.before, self.has[cars], self.after]).cumsum()
        loads = so_far[self.q :] - so_far[: -self.q]
        return [int((loads - self.p).clip(0, self.cap).sum())]


def expected_in_ratios(ratios: list[RatioCount], rows: Ints, rates: Reals) -> Reals:
    """Returns [ratio, plan] the expected counts of ratios of one length, which go side by side."""
    q, fixed = ratios[0].q, (len(ratios[0].before), len(ratios[0].after))
    loads = np.arange(max(each.cells for each in ratios) // q)
    flags = np.array(
        [[np.hstack([each.before, each.has[row], each.after]) for row in rows] for each in ratios]
    ).reshape(len(ratios) * len(rows), -1)
    has, stays = (
        flags.T.astype(float),
        1 - np.tile(np.pad(rates, ((0, 0), fixed)), (len(ratios), 1)).T,
    )
    charges = (
        np.array([(loads - each.p).clip(0, each.cap) for each in ratios]).repeat(len(rows), 0).T
    )
    seen, total = np.zeros((q, len(loads), len(flags))), np.zeros(charges.shape)
    seen[0, 0] = 1
    for flag, stay in zip(has, stays, strict=True):
        longer = seen * (stay * (1 - flag))
        rising = seen * (stay * flag)
        longer[:, 1:] += rising[:, :-1]
        longer[:, -1] += rising[:, -1]  # a load beyond the last counts no more
        total += longer[-1]
        seen[1:] *= 1 - stay
        seen[1:] += longer[:-1]
    return np.asarray((total * charges).sum(axis=0).reshape(len(ratios), len(rows)))


class SetupCount(NamedTuple):
    """Its counts are the changes, their cost, the cars lacking, the bans and the cars too many."""

    setup: Setup

    @property
    def longest(self) -> int:
        """The batch size from which all are alike."""
        limit = self.setup.limit
        return int(max(self.setup.minimum.max(), limit.max(where=limit < NO_LIMIT, initial=1)))

    @property
    def cells(self) -> int:
        """The size of its distribution."""
        return len(self.setup.values) * (self.longest + 1)

    def _change(self, one: int, other: int) -> tuple[int, bool]:
        """What it costs, and whether it is barred. A barred one costs as usual too."""
        own = self.setup.changeovers.get((one, other))
        is_barred = bool(own and own.forbidden)
        return own.weight if own and not is_barred else self.setup.stated.weight, is_barred

    def counted(self, cars: Ints) -> list[int]:
        """Its counts on a line of these cars."""
        setup, values = self.setup, self.setup.of_class[cars].tolist()
        pairs = pairwise([setup.previous, *values])
        changes = [self._change(a, b) for a, b in pairs if a != b and a >= 0]
        line = [setup.previous] * setup.stated.previous_run + values
        batches = [(value, len(list(run))) for value, run in groupby(line)]
        lacking = sum(max(0, setup.minimum[value] - size) for value, size in batches[:-1])
        beyond = sum(max(0, size - setup.limit[value]) for value, size in batches)
        cost, barred = (sum(each[at] for each in changes) for at in (0, 1))
        return [len(changes), cost, lacking, barred, beyond]

    def expected(self, rows: Ints, rates: Reals) -> Reals:
        """[count, plan]."""
        setup, plans, sizes = self.setup, np.arange(len(rows)), np.arange(self.longest + 1)
        lacks = (setup.minimum[:, None] - sizes).clip(0) * (sizes > 0)
        is_full, total = sizes >= setup.limit[:, None], np.zeros((5, len(rows)))
        listed = np.zeros((2, *[len(setup.values) * bool(setup.changeovers)] * 2))  # [·, to, from]
        for one, other in setup.changeovers:
            cost, is_barred = self._change(one, other)
            listed[:, other, one] = cost - setup.stated.weight, is_barred
        batch, is_empty = np.zeros((len(rows), *lacks.shape)), np.full(len(rows), 1.0)
        if setup.previous >= 0:
            batch[:, setup.previous, min(setup.stated.previous_run, self.longest)] = 1
            total[4], is_empty[:] = (
                max(0, setup.stated.previous_run - setup.limit[setup.previous]),
                0,
            )
        for value, stay in zip(setup.of_class[rows.T], 1 - rates.T, strict=True):
            own = batch[plans, value]
            batch[plans, value] = 0
            others = batch.sum(axis=2)
            changing = others.sum(axis=1)
            total[0] += stay * changing
            total[2] += stay * (batch.reshape(len(rows), -1) @ lacks.ravel())
            total[4] += stay * (own * is_full[value]).sum(axis=1)
            if setup.changeovers:
                total[1::2] += stay * (listed[:, value] * others).sum(axis=2)
            longer = np.zeros_like(own)
            longer[:, 1:] = own[:, :-1]
            longer[:, -1] += own[:, -1]
            longer[:, 1] += changing + is_empty
            batch *= (1 - stay)[:, None, None]
            batch[plans, value] = own + stay[:, None] * (longer - own)
            is_empty *= 1 - stay
        total[1] += setup.stated.weight * total[0]
        return total


class PatternCount(NamedTuple):
    """A pattern that reads the whole line."""

    stated: Pattern
    symbol: Ints  # [class]

    @property
    def cells(self) -> int:
        """The size of its distribution."""
        return len(self.stated.next)

    def counted(self, cars: Ints) -> list[int]:
        """Its cost on a line of these cars, without the weight."""
        stated, state, total = self.stated, self.stated.start, 0
        for symbol in self.symbol[cars].tolist():
            state, total = stated.next[state][symbol], total + stated.cost[state][symbol]
        return [total + (stated.end[state] if stated.end else 0)]

    def expected(self, rows: Ints, rates: Reals) -> Reals:
        """[count, plan]."""
        following, costs = np.array(self.stated.next).T.copy(), np.array(self.stated.cost).T.copy()
        at, total = np.zeros((len(rows), self.cells)), np.zeros(len(rows))
        at[:, self.stated.start], firsts = 1, np.arange(0, at.size, self.cells)[:, None]
        for symbol, stay in zip(self.symbol[rows.T], 1 - rates.T, strict=True):
            stepping = at * stay[:, None]
            total += (stepping * costs[symbol]).sum(axis=1)
            arriving = np.bincount((firsts + following[symbol]).ravel(), stepping.ravel(), at.size)
            at += arriving.reshape(at.shape) - stepping
        return np.array([total + at @ np.array(self.stated.end or [0] * self.cells)])
