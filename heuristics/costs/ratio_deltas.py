"""What one ratio charges a line, and what it adds to put a car in or to take one out. In numpy.

Putting a car in at a cut ends the q - 1 windows that crossed the cut, and begins q that hold the
new car and q - 1 old ones in a row. Taking a car out ends the q windows that held it, and begins
q - 1 that each span q + 1 of the old positions, less that car. So every delta is a difference of
sums over successive spans of the old line, and cumulative sums give them for all cuts at once.
"""

from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Reals


class RatioDeltas(NamedTuple):
    """A line is [plan, position] class numbers, and may be incomplete. A car is a column of one."""

    has: Ints  # [class]
    p: int
    q: int
    cap: int
    weight: Ints  # [plan]
    previous: Ints
    following: Ints

    def total(self, line: Ints) -> int:
        """With the windows of fixed cars alone."""
        if self._is_alike(line):
            return self._in_one_plan().total(line[:1])
        return int(self._charges(self._counts(line), self.q).sum(axis=1) @ self.weight)

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        """[car, cut] or [cut]: what it adds to put each of the cars before each position."""
        if self._is_alike(line) and self._is_alike(cars):
            return self._in_one_plan().insertions(line[:1], cars[:1])
        counts, cuts, q, has = self._counts(line), line.shape[1] + 1, self.q, self.has[cars]
        weight, without = self.weight.astype(float), self._sums(counts, q - 1, 0, cuts, q)
        deltas = weight @ (without - self._sums(counts, q, 0, cuts, q - 1))
        if has.any():
            return deltas + (has.T * weight) @ (self._sums(counts, q - 1, 1, cuts, q) - without)
        return deltas

    def removals(self, line: Ints) -> Reals:
        """[position] what it adds to take each car out."""
        if self._is_alike(line):
            return self._in_one_plan().removals(line[:1])
        counts, cars, q = self._counts(line), line.shape[1], self.q
        closed = [self._sums(counts, q + 1, -own, cars, q - 1) for own in (0, 1)]
        held = self._sums(counts, q, 0, cars, q)
        return self.weight.astype(float) @ (np.where(self.has[line], closed[1], closed[0]) - held)

    def _is_alike(self, line: Ints) -> bool:
        """Whether it has several plans, which do not differ in this option. Then one will do."""
        if len(line) == 1:
            return False
        flags = self.has.take(line)
        return bool((flags == flags[0]).all())

    def _in_one_plan(self) -> "RatioDeltas":
        return self._replace(weight=self.weight.sum(keepdims=True))

    def _counts(self, line: Ints) -> Ints:
        """[plan, index] running counts. As in the kernels, a sentinel voids incomplete windows."""
        q, start = self.q, self.q + 2 + len(self.previous)
        stop = start + line.shape[1]
        end = stop + len(self.following)
        steps = np.zeros((len(line), end + q + 2), np.int32)
        steps[:, [q + 1, end]] = -q - 1
        steps[:, q + 2 : start], steps[:, stop:end] = self.previous, self.following
        steps[:, start:stop] = self.has[line]
        return steps.cumsum(axis=1, dtype=np.int32)

    def _charges(self, counts: Ints, length: int, extra: int = 0) -> Ints:
        """[plan, first car] what a span of this length costs as a window, with `extra` cars."""
        cars = counts[:, length:] - counts[:, : counts.shape[1] - length]
        return np.minimum(np.maximum(cars + (extra - self.p), 0), self.cap)

    def _sums(self, counts: Ints, length: int, extra: int, places: int, windows: int) -> Ints:
        """[plan, place] the charges of this many successive spans, up to each place."""
        so_far = self._charges(counts, length, extra).cumsum(axis=1)[:, len(self.previous) + 1 :]
        return so_far[:, windows : windows + places] - so_far[:, :places]


def ratios_of(problem: Problem) -> list[RatioDeltas]:
    """One for each sliding option."""
    problem = problem.sliding()
    weights = np.outer(problem.option_weight, problem.plan_weight)
    ratios = problem.has.T, problem.p, problem.q, problem.cap
    return list(map(RatioDeltas, *ratios, weights, problem.previous.T, problem.following.T))
