"""Learns which cars the beam leaves too late.

A greedy line takes the easy cars first, and pays dearly for the rest. So each class has a bonus,
which plays the part of the multiplier on its demand. After each narrow pass

    bonus[plan, class] += step * (mean over its cars of (position / span)^3  -  1/4)

which is 0 for a class that is spread evenly over its span. The classes also share some of this with
the others that have the same option or value. The bonuses swing from pass to pass, so a wide pass
uses their mean over all passes, in which pass k has a weight of about k^2.

If all colours ran out together, the line would end in a dozen short batches with no cars to choose
from. So the rarer a class's colour, or its value in the dearest setup, the sooner its span ends.

Looking at thousands of classes for each position would take time in the square of the day's length.
There each car gets a turn, evenly over its span, and only a pool of those whose turn is next are
candidates. A car earns more the longer its turn is past, and lateness counts from its turn.
"""

import math

import numpy as np

from heuristics import tuning
from heuristics.construct.look_ahead.tables import FEATURES_OF_VALUE, SAME, Tables
from instances.arrays.problem import Problem
from instances.model.outline import Outline
from rcsp_runtime.arrays import Ints, Reals


class Bonuses:
    """`latest` and `mean` are [plan, class]."""

    def __init__(self, problem: Problem, tables: Tables) -> None:
        outline, classes, self._unit = problem.outline(), len(problem.has), tables.unit
        for first, last in outline.wishes:  # the bonuses bring a car to where it is wished
            outline.last = np.minimum(outline.last, last).clip(outline.first)
            outline.first = np.maximum(outline.first, first).clip(max=outline.last)
        self._first, self._last, self._share = (
            outline.first,
            outline.last,
            _shares(problem, outline),
        )
        self.latest: Reals = np.zeros((len(tables.plan_weight), classes))
        for order in outline.orders:  # until those are placed, the others are barred
            self.latest[:, order.is_first] += tables.barred / 100
        self.has_pool = classes >= tuning.Pool.FROM_CLASSES
        self._demand = problem.demand[: len(self.latest)].clip(1)
        self._phase = np.random.default_rng(0).permutation(classes) / classes
        self._phase[self.latest[0] > 0] = 0
        self.mean: Reals = self.latest.copy()
        self._passes, self._in_mean = 0, 0
        options, per_value = len(tables.options.p), len(FEATURES_OF_VALUE)
        symbols = options + per_value * len(tables.setups.limit)
        rows = np.r_[:options, options + SAME : symbols : per_value, symbols : len(tables.features)]
        self._traits = tables.features[rows, :classes]

    def with_noise(self, rng: np.random.Generator) -> Reals:
        """[plan, class] the mean, changed a little so that threads differ."""
        return self.mean + self._unit * rng.normal(0, tuning.Stages.NOISE, len(self._first))

    def begin_again(self, rng: np.random.Generator) -> None:
        """Go on from near the mean, with small steps and a new mean."""
        self.latest, self._in_mean = self.with_noise(rng), 0
        self.mean, self._passes = self.latest.copy(), min(self._passes, tuning.Stages.PASSES_KNOWN)

    def turns(self, placed: Reals | Ints) -> Reals:
        """[plan, class] the position at which its next car is due, once so many are placed."""
        span = self._last + 1 - self._first
        return np.asarray(self._first + span * (placed + self._phase) / self._demand)

    def for_waiting(self, turns: Reals, position: int) -> Reals:
        """[plan, class] what its next car earns at this position."""
        return self._unit * tuning.Pool.AGEING * (position - turns) / tuning.Pool.CLASSES

    def learn(self, line: Ints, start: int) -> None:
        """Raise the classes that are late among the line's cars from this position on."""
        line, classes = line[: len(self.latest), start:], len(self._first)
        cars = np.array([np.bincount(each, minlength=classes) for each in line])
        places = start + np.arange(line.shape[1]) + 0.5
        if self.has_pool:
            turns = np.take_along_axis(self.turns(self._demand - (cars + 1) / 2), line, axis=1)
            lateness = (places - turns) / tuning.Pool.CLASSES
        else:
            first, power = np.maximum(self._first, start), tuning.Learning.LATENESS_POWER
            span = np.maximum(self._last + 1 - first, 1) * self._share
            lateness = ((places - first[line]) / span[line]).clip(0, 1) ** power - 1 / (power + 1)
        late = np.array([np.bincount(*each, classes) for each in zip(line, lateness, strict=True)])
        late = late.clip(-cars, cars)
        traits = self._traits
        by_trait = (traits * late[0]).sum(axis=1) / np.maximum((traits * cars[0]).sum(axis=1), 1)
        shared = tuning.Learning.SHARED_STEP * (by_trait[:, None] * traits).sum(axis=0)
        step = self._unit / math.sqrt(1 + self._passes / tuning.Learning.PASSES_TO_SLOW)
        self.latest += step * (tuning.Learning.OWN_STEP * late / np.maximum(cars, 1) + shared)
        self.mean += (self.latest - self.mean) * 3 / (self._in_mean + 3)
        self._passes, self._in_mean = self._passes + 1, self._in_mean + 1


def _shares(problem: Problem, outline: Outline) -> Reals:
    """[class] over which share of its positions its cars should be spread."""
    dearest = max(outline.setups, key=lambda terms: terms.usual, default=None)
    if not (dearest and dearest.usual):
        return np.ones(len(problem.has))
    values = dearest.setup.of_class
    cars = np.bincount(values, problem.demand[0])
    rising, up_to = np.argsort(cars, kind="stable"), np.zeros(len(cars))
    up_to[rising] = cars[rising].cumsum() / problem.cars
    ends = [0, tuning.Learning.STAGGERED_SHARE], [tuning.Learning.SHORTEST_SPAN, 1]
    return np.where(problem.special, tuning.Learning.SLOT_SPAN, np.interp(up_to, *ends)[values])
