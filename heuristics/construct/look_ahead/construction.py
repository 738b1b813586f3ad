"""Builds whole lines with the beam, and learns from each which cars it leaves too late.

A greedy line takes the easy cars first, and pays dearly for the rest. So each class has a bonus,
which plays the part of the multiplier on its demand. After each narrow pass

    bonus[class] += step * (mean over its cars of (position / span)^4  -  1/5)

which is 0 for a class that is spread evenly over its span. The classes also share some of this with
the others that have the same option or value. The bonuses swing from pass to pass, so a wide pass
uses their mean over all passes, in which pass k has a weight of about k^2.

If all colours ran out together, the line would end in a dozen short batches with no cars to choose
from. So the rarer a class's colour, or its value in the dearest setup, the sooner its span ends.
"""

import math

import numpy as np

from heuristics import tuning
from heuristics.construct.look_ahead.beam import extend, new_beam, trace_back
from heuristics.construct.look_ahead.tables import FEATURES_OF_VALUE, SAME, tables_of
from heuristics.feasibility.breaches import breaches
from heuristics.fills.refill import with_demands_met
from instances.arrays.problem import Problem
from instances.model.outline import Outline
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.pacing import Pacer

_NO_TRAILS = np.zeros((0, 0), np.float32)


class LookAhead:
    """The beam and its bonuses. Its lines meet the demands, but may break a hard rule."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._passes, self._hardening = problem, 0, 1.0
        self._tables, self._start = tables_of(problem)
        outline, plans = problem.outline(), len(self._tables.plan_weight)
        for first, last in outline.wishes:  # the bonuses bring a car to where it is wished
            outline.last = np.minimum(outline.last, last).clip(outline.first)
            outline.first = np.maximum(outline.first, first).clip(max=outline.last)
        self._first, self._span = outline.first, _spans(problem, outline)
        self._bonus = np.zeros((plans, len(problem.has)))
        for order in outline.orders:  # until those are placed, the others are barred
            self._bonus[:, order.is_first] += self._tables.barred / 100
        self._mean_bonus = self._bonus.copy()
        per_line = problem.cars * (4 + 2 * plans) + 4 * len(problem.has)
        per_line += 16 * (len(self._start.rows) + plans * len(self._tables.special))
        self._widest = max(1, min(tuning.Beam.WIDEST, tuning.Beam.MOST_BYTES // per_line))

    def compile(self) -> None:
        """Call the kernels with nothing to do."""
        tables = self._tables
        beam = new_beam(tables, self._start, self._problem.demand, 1, self._bonus, _NO_TRAILS)
        extend(tables, beam, 0, 0, 1)
        trace_back(tables, beam, 0, np.zeros((1, 1), np.int64))

    def best_line(self, effort: float | None, deadline: Deadline, keeps_time: bool) -> Ints:
        """Returns the line with the fewest breaches. Of equal ones, it takes the latest.

        The `effort` is the sum of their widths. If it `keeps_time`, it fits them into the time.
        It makes narrow passes, and then a wide one. A line comes even with no time left.
        """
        clock, spent = Deadline(), tuning.Learning.NARROWEST + tuning.Beam.OVERHEAD
        line = self.line(tuning.Learning.NARROWEST, deadline, learns=True)
        fewest, best = self._learn(line), line

        def left() -> float:
            in_time = deadline.left * spent / clock.elapsed if keeps_time else math.inf
            return min(in_time, math.inf if effort is None else effort - spent)

        learning = tuning.Learning.SHARE * left()
        narrow = (
            tuning.Learning.NARROW
            if learning
            >= tuning.Learning.FEW_PASSES * (tuning.Learning.NARROW + tuning.Beam.OVERHEAD)
            else tuning.Learning.NARROWEST
        )
        narrow = max(narrow, int(learning / tuning.Learning.MOST_PASSES) - tuning.Beam.OVERHEAD)
        passes = int(learning / (narrow + tuning.Beam.OVERHEAD))
        for number in range(passes + 1):
            learns = number < passes
            width = narrow if learns else int(left()) - tuning.Beam.OVERHEAD
            if deadline.passed or left() < narrow + tuning.Beam.OVERHEAD:
                break
            fills_time = keeps_time and effort is None and not learns
            line = self.line(width, deadline, fills_time, learns=learns)
            spent += width + tuning.Beam.OVERHEAD
            # A few breaches are mended at less cost than a narrow pass has.
            if (found := self._learn(line)) <= fewest + tuning.Learning.BREACHES_TO_MEND * (
                width > 2 * narrow
            ):
                fewest, best = found, line
        return best

    def line(
        self,
        width: int,
        deadline: Deadline,
        keeps_time: bool = False,
        noise: Reals | float = 0.0,
        trails: Reals = _NO_TRAILS,
        learns: bool = False,
    ) -> Ints:
        """One pass. If it `keeps_time`, it narrows or widens so as to end at the deadline.

        `noise[class]` is added to the bonuses, and `trails` to the costs, both in typical weights.
        A pass that `learns` tries out the latest bonuses, and any other takes their mean.
        """
        problem, tables, pacer = self._problem, self._tables, Pacer()
        room = min(2 * width if keeps_time else width, self._widest)
        bonus = (self._bonus if learns else self._mean_bonus) + noise * tables.unit
        costs = (trails * tables.unit).astype(np.float32)
        beam = new_beam(tables, self._start, problem.demand, room, bonus, costs)
        placed, work, clock = 0, 0, Deadline()
        # A line that is nearly done is worth a moment more than the time allows.
        grace = Deadline(deadline.left + tuning.Beam.GRACE_SECONDS)
        for size in pacer.slices(problem.cars, grace):
            if deadline.passed:
                width = 1
            elif keeps_time and clock.elapsed > tuning.Beam.SECONDS_TO_JUDGE:
                width = int(deadline.left * work / clock.elapsed / (problem.cars - placed))
            width = max(1, min(width, room))
            extend(tables, beam, placed, placed + size, width)
            placed, work = placed + size, work + size * (width + tuning.Beam.OVERHEAD)
        line = np.zeros((len(self._bonus), problem.cars), np.int64)
        trace_back(tables, beam, placed, line)
        return _completed(problem, line, placed)

    def harden(self, factor: float) -> None:
        """Let the hard options pull so much harder, within limits."""
        if (
            1 / tuning.Learning.MOST_HARDENING
            <= self._hardening * factor
            <= tuning.Learning.MOST_HARDENING
        ):
            self._hardening *= factor
            self._tables.options.pull[len(self._problem.q) :] *= factor

    def _learn(self, line: Ints) -> int:
        """Returns the line's breaches. While there are any, the hard options pull harder."""
        found = breaches(self._problem, line)
        if (
            not 0 < found <= tuning.Learning.BREACHES_TO_MEND
            or self._hardening * tuning.Learning.HARDER <= tuning.Learning.MILD_HARDENING
        ):
            self.harden(tuning.Learning.HARDER if found else tuning.Learning.SOFTER)
        self._raise_late_classes(line)
        return found

    def _raise_late_classes(self, line: Ints) -> None:
        """Lateness counts within the span in which a class may stand."""
        tables, classes = self._tables, len(self._first)
        line, demand = line[: len(self._bonus)], self._problem.demand[: len(self._bonus)]
        when = (np.arange(line.shape[1]) + 0.5 - self._first[line]) / self._span[line]
        lateness = when.clip(0, 1) ** tuning.Learning.LATENESS_POWER - 1 / (
            tuning.Learning.LATENESS_POWER + 1
        )
        late = np.array([np.bincount(*each, classes) for each in zip(line, lateness, strict=True)])
        options = len(tables.options.p)
        per_value = len(FEATURES_OF_VALUE)
        symbols = options + per_value * len(tables.setups.limit)
        rows = np.r_[:options, options + SAME : symbols : per_value, symbols : len(tables.features)]
        traits = tables.features[rows, :classes]
        shared = traits @ late[0] / np.maximum(traits @ demand[0], 1) @ traits
        step = tables.unit / math.sqrt(1 + self._passes / tuning.Learning.PASSES_TO_SLOW)
        self._bonus += step * (
            tuning.Learning.OWN_STEP * late / np.maximum(demand, 1)
            + tuning.Learning.SHARED_STEP * shared
        )
        self._mean_bonus += (self._bonus - self._mean_bonus) * 3 / (self._passes + 3)
        self._passes += 1


def _spans(problem: Problem, outline: Outline) -> Reals:
    """[class] over how many positions its cars should be spread."""
    spans = (outline.last + 1 - outline.first).astype(float)
    dearest = max(outline.setups, key=lambda terms: terms.usual, default=None)
    if not (dearest and dearest.usual):
        return spans
    values = dearest.setup.of_class
    cars = np.bincount(values, problem.demand[0])
    rising, up_to = np.argsort(cars, kind="stable"), np.zeros(len(cars))
    up_to[rising] = cars[rising].cumsum() / problem.cars
    share = np.interp(
        up_to, [0, tuning.Learning.STAGGERED_SHARE], [tuning.Learning.SHORTEST_SPAN, 1]
    )
    return np.where(problem.special, spans, spans * share[values])


def _completed(problem: Problem, line: Ints, placed: int) -> Ints:
    """With the cars that there was no time for, and with the plans that were not followed."""
    if placed < problem.cars:
        left = problem.demand[0] - np.bincount(line[0, :placed], minlength=len(problem.has))
        rest = np.repeat(np.arange(len(left)), left)
        line[:, placed:] = np.random.default_rng(0).permutation(rest)
    others = np.tile(line[0], (len(problem.demand) - len(line), 1))
    return with_demands_met(problem, np.vstack([line, others]))
