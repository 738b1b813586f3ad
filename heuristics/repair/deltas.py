"""What it costs to put a car in at each place of a line, or to take each car out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from instances.problem import NO_COLOUR, Problem
from rcsp_runtime.arrays import Ints, Reals


class _Station(NamedTuple):
    """An option; or a colour, whose batch limit is a ratio of limit in limit + 1."""

    has: Ints  # [class]
    p: int
    q: int
    cap: int
    weight: Reals  # [plan]
    previous: Ints
    following: Ints
    is_hard: bool


class Deltas:
    """A line is [plan, position] class numbers, and may be incomplete. A car is a column of one.

    Hard rules have a penalty here, so that a line which breaks them can be made feasible.
    Deltas only guide the search, so floats will do.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, plans = problem, problem.plan_weight.astype(float)
        dearest = problem.option_weight @ problem.q + 2 * problem.paint_weight
        self._breach = 4.0 * (1 + dearest * plans.sum())
        self._paint = problem.paint_weight * plans
        self._stations = [
            _Station(
                problem.has[:, at], problem.p[at], problem.q[at], problem.cap[at],
                weight * plans, problem.previous[:, at], problem.following[:, at], False,
            )
            for at, weight in enumerate(problem.option_weight)
        ]  # fmt: skip
        limit, nothing = problem.batch_limit, np.zeros(0, np.int8)
        breach = np.full(len(plans), self._breach)
        self._stations += [
            _Station(problem.colour == colour, limit, limit + 1, 1, breach, nothing, nothing, True)
            for colour in np.flatnonzero(problem.colour_demand().max(axis=0) > limit)
        ]

    def total(self, line: Ints) -> tuple[int, int]:
        """How far a complete line breaks the hard rules, and its cost plus a constant."""
        problem, cost = self._problem, 0
        breaches = int(self._lateness(line[0], np.arange(line.shape[1])).sum())
        for station, counts in self._counted(line):
            charges = _charges(station, counts, station.q).sum(axis=1)
            breaches += int(charges.sum()) * station.is_hard
            cost += int(charges @ station.weight.astype(np.int64)) * (not station.is_hard)
        changes = (np.diff(self._colours(line)) != 0).sum(axis=1)
        return breaches, cost + int(changes @ problem.plan_weight) * problem.paint_weight

    def insertions(self, line: Ints, cars: Ints) -> Reals:
        """[car, cut] what it adds to put each of the cars, [plan, car], before each position."""
        cuts = line.shape[1] + 1
        deltas = np.zeros((cars.shape[1], cuts))
        for station, counts in self._counted(line):
            q, weight, has = station.q, station.weight, station.has[cars]
            first = len(station.previous) + 1
            parted = _sums(_charges(station, counts, q), first, cuts, q - 1)
            without = _sums(_charges(station, counts, q - 1), first, cuts, q)
            deltas += weight @ (without - parted)
            if has.any():
                extra = _sums(_charges(station, counts, q - 1, 1), first, cuts, q) - without
                deltas += (has.T * weight) @ extra
        if self._problem.paint_weight:
            colours, own = self._colours(line), self._problem.colour[cars].T[:, :, None]
            before, after = colours[:, :-1], colours[:, 1:]
            deltas += self._paint @ (
                (own != before).astype(float) + (own != after) - (before != after)
            )
        if self._problem.has_dues:
            own_lateness = self._lateness(cars[0][:, None], np.arange(cuts))
            deltas += self._breach * (own_lateness + self._pushed(line[0], 1))
        return deltas

    def removals(self, line: Ints) -> Reals:
        """[position] what it adds to take each car out."""
        cars = line.shape[1]
        deltas = np.zeros(cars)
        for station, counts in self._counted(line):
            q, first = station.q, len(station.previous) + 1
            closed = [
                _sums(_charges(station, counts, q + 1, -own), first, cars, q - 1) for own in (0, 1)
            ]
            held = _sums(_charges(station, counts, q), first, cars, q)
            deltas += station.weight @ (np.where(station.has[line], closed[1], closed[0]) - held)
        colours = self._colours(line)
        before, own, after = colours[:, :-2], colours[:, 1:-1], colours[:, 2:]
        deltas += self._paint @ ((before != after).astype(float) - (own != before) - (own != after))
        lateness = self._pushed(line[0], -1)[1:] - self._lateness(line[0], np.arange(cars))
        return deltas + self._breach * lateness

    def _counted(self, line: Ints) -> Iterator[tuple[_Station, Ints]]:
        """[plan, index] running counts. A car of -q - 1 at each end voids incomplete windows."""
        for station in self._stations:
            q, start = station.q, station.q + 2 + len(station.previous)
            stop = start + line.shape[1]
            end = stop + len(station.following)
            steps = np.zeros((len(line), end + q + 2), np.int32)
            steps[:, [q + 1, end]] = -q - 1
            steps[:, q + 2 : start], steps[:, stop:end] = station.previous, station.following
            steps[:, start:stop] = station.has[line]
            yield station, steps.cumsum(axis=1, dtype=np.int32)

    def _colours(self, line: Ints) -> Ints:
        """With one before and after. The step to no colour always counts, and so cancels."""
        colours = np.full((len(line), line.shape[1] + 2), NO_COLOUR)
        colours[:, 0], colours[:, 1:-1] = self._problem.previous_colour, self._problem.colour[line]
        return colours

    def _lateness(self, cars: Ints, positions: Ints) -> Ints:
        earliest, latest = self._problem.earliest[cars], self._problem.latest[cars]
        is_due = latest < self._problem.cars - 1  # a line with cars to drop is longer than that
        return np.maximum(earliest - positions, 0) + np.maximum(positions - latest, 0) * is_due

    def _pushed(self, cars: Ints, step: int) -> Ints:
        """[cut] how much more early or late the cars from there on are after a step."""
        positions = np.arange(len(cars))
        added = self._lateness(cars, positions + step) - self._lateness(cars, positions)
        return np.append(added[::-1].cumsum()[::-1], 0)


def _charges(station: _Station, counts: Ints, length: int, extra: int = 0) -> Ints:
    """[plan, first car] what each stretch of this length costs as a window, with `extra` cars."""
    cars = counts[:, length:] - counts[:, : counts.shape[1] - length]
    return np.minimum(np.maximum(cars + (extra - station.p), 0), station.cap)


def _sums(charges: Ints, first: int, places: int, windows: int) -> Ints:
    """[plan, place] the sum of this many successive windows, from `first + 1` on for place 0."""
    so_far = charges.cumsum(axis=1)
    return so_far[:, first + windows : first + windows + places] - so_far[:, first : first + places]
