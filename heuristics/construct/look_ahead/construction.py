"""Builds whole lines with the beam: narrow passes that teach the bonuses, and then a wide one."""

import math
from copy import copy, deepcopy
from typing import NamedTuple, Self

import numpy as np

from heuristics import tuning
from heuristics.construct.look_ahead.beam import Lines, empty_line, extend, new_beam, trace_back
from heuristics.construct.look_ahead.bonuses import Bonuses
from heuristics.construct.look_ahead.tables import tables_of
from heuristics.feasibility.breaches import breaches
from heuristics.fills.refill import with_demands_met
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Flags, Ints, Reals
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.pacing import Pacer

_NO_TRAILS = np.zeros((0, 0), np.float32)


class Front(NamedTuple):
    """The first cars of a line, from which a pass can go on."""

    cars: Ints  # [plan, position]
    state: Lines  # of that one line
    rank: float = 0.0  # what its cars have paid, and the guess for those that are left

    @property
    def length(self) -> int:
        """How many positions it has."""
        return int(self.cars.shape[1])


class LookAhead:
    """The beam and its bonuses. Its lines meet the demands, but may break a hard rule."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._hardening = problem, 1.0
        self.pace = 1e-3  # seconds for a unit of effort, as the last lesson has shown
        self._tables, start = tables_of(problem)
        self.bonuses, plans = Bonuses(problem, self._tables), len(self._tables.plan_weight)
        self.empty = Front(
            np.zeros((plans, 0), np.int64), empty_line(self._tables, start, problem.demand)
        )
        self._bytes_per_line = 16 * (len(start.rows) + plans * len(self._tables.special))

    def twin(self) -> Self:
        """Returns a copy that goes on learning by itself."""
        twin, options = copy(self), self._tables.options
        twin.bonuses = deepcopy(self.bonuses)
        twin._tables = self._tables._replace(options=options._replace(pull=options.pull.copy()))
        return twin

    def compile(self) -> None:
        """Call the kernels with nothing to do."""
        tables, bonus = self._tables, self.bonuses.mean
        beam = new_beam(tables, self.empty.state, 0, 1, bonus, _NO_TRAILS)
        extend(tables, beam, 0, 0, 1)
        trace_back(tables, beam, 0, 0, np.zeros((1, 1), np.int64))

    def best_line(self, effort: float | None, deadline: Deadline, keeps_time: bool) -> Ints:
        """Returns the line with the fewest breaches. Of equal ones, it takes the latest.

        The `effort` is the sum of their widths. If it `keeps_time`, it fits them into the time.
        It makes narrow passes, and then a wide one. A line comes even with no time left.
        """
        learning, overhead = tuning.Learning, tuning.Beam.OVERHEAD
        clock, spent = Deadline(), learning.NARROWEST + overhead
        fewest, best = self.lesson(learning.NARROWEST, self.empty, deadline)

        def left() -> float:
            in_time = deadline.left * spent / clock.elapsed if keeps_time else math.inf
            return min(in_time, math.inf if effort is None else effort - spent)

        for_learning = learning.SHARE * left()
        is_ample = for_learning >= learning.FEW_PASSES * (learning.NARROW + overhead)
        narrow = learning.NARROW if is_ample else learning.NARROWEST
        narrow = max(narrow, int(for_learning / learning.MOST_PASSES) - overhead)
        passes = int(for_learning / (narrow + overhead))
        for number in range(passes + 1):
            if deadline.passed or left() < narrow + overhead:
                break
            width = narrow if number < passes else int(left()) - overhead
            if number < passes:
                found, line = self.lesson(width, self.empty, deadline)
            else:
                line = self.line(width, deadline, keeps_time and effort is None)
                found = self._learn(line, 0)
            spent += width + overhead
            # A few breaches are mended at less cost than a narrow pass has.
            if found <= fewest + learning.BREACHES_TO_MEND * (width > 2 * narrow):
                fewest, best = found, line
        return best

    def lesson(self, width: int, front: Front, deadline: Deadline) -> tuple[int, Ints]:
        """Finish the line under the latest bonuses, and learn. Returns its breaches, and it."""
        clock, cars = Deadline(), self.problem.cars
        whole = self.extended(front, cars, width, deadline, bonus=self.bonuses.latest)
        self.pace = clock.elapsed / self.effort_from(front, width)
        line = self.completed(whole)
        return self._learn(line, front.length), line

    def effort_from(self, front: Front, width: int) -> float:
        """Returns the effort of a pass from there to the end."""
        return (
            (width + tuning.Beam.OVERHEAD)
            * max(1, self.problem.cars - front.length)
            / self.problem.cars
        )

    def line(
        self,
        width: int,
        deadline: Deadline,
        keeps_time: bool = False,
        noise: Reals | float = 0.0,
        trails: Reals = _NO_TRAILS,
    ) -> Ints:
        """One pass. `noise` adds to the bonuses and `trails` to the costs, in typical weights."""
        unit, cars = self._tables.unit, self.problem.cars
        bonus, costs = self.bonuses.mean + noise * unit, (trails * unit).astype(np.float32)
        return self.completed(
            self.extended(self.empty, cars, width, deadline, keeps_time, bonus, costs)
        )

    def extended(
        self,
        front: Front,
        stop: int,
        width: int,
        deadline: Deadline,
        keeps_time: bool = False,
        bonus: Reals | None = None,
        trails: Reals = _NO_TRAILS,
    ) -> Front:
        """Returns the best front that reaches so far, or less far if the time runs out.

        If it `keeps_time`, the beam narrows or widens so as to end at the deadline.
        """
        bonus = self.bonuses.mean if bonus is None else bonus
        if not self.bonuses.has_pool or len(trails):
            # Classes without cars are left out, which makes the last stages quick.
            is_kept = (front.state.left != 0) | bool(len(trails))
            return self._among(is_kept, front, stop, width, deadline, keeps_time, bonus, trails)
        while front.length < stop:
            end, is_left = min(front.length + tuning.Pool.STRETCH, stop), front.state.left != 0
            placed = self.problem.demand[: len(bonus)] - front.state.left.view(np.uint16)
            placed[:, self._tables.special] -= front.state.fleet_left
            turns = self.bonuses.turns(placed)
            soonest = np.where(is_left, turns[0], np.inf).argpartition(tuning.Pool.CLASSES)
            is_left[soonest[tuning.Pool.CLASSES :]] = False
            own = bonus + self.bonuses.for_waiting(turns, front.length)
            time = (
                deadline.share((end - front.length) / (stop - front.length))
                if keeps_time
                else deadline
            )
            front = self._among(is_left, front, end, width, time, keeps_time, own, trails)
        return front

    def _among(
        self,
        is_kept: Flags,
        front: Front,
        stop: int,
        width: int,
        deadline: Deadline,
        keeps_time: bool,
        bonus: Reals,
        trails: Reals,
    ) -> Front:
        """As `extended`, with these regular classes alone."""
        is_kept = is_kept | self.problem.is_in_slots.astype(bool)
        kept, pacer, placed = np.flatnonzero(is_kept | ~is_kept.any()), Pacer(), front.length
        tables, state = (
            self._tables.with_classes(kept),
            front.state._replace(left=front.state.left[kept]),
        )
        per_line = (
            self._bytes_per_line + 4 * len(kept) + (stop - placed) * (4 + 2 * len(front.cars))
        )
        widest = max(1, min(tuning.Beam.WIDEST, tuning.Beam.MOST_BYTES // per_line))
        room = min(2 * width if keeps_time else width, widest)
        beam = new_beam(tables, state, placed, room, bonus[:, kept], trails)
        # A line that is nearly done is worth a moment more than the time allows.
        work, clock, grace = 0, Deadline(), Deadline(deadline.left + tuning.Beam.GRACE_SECONDS)
        for size in pacer.slices(stop - placed, grace):
            if deadline.passed:
                width = 1
            elif keeps_time and clock.elapsed > tuning.Beam.SECONDS_TO_JUDGE:
                width = int(deadline.left * work / clock.elapsed / (stop - placed))
            width = max(1, min(width, room))
            extend(tables, beam, placed, placed + size, width)
            placed, work = placed + size, work + size * (width + tuning.Beam.OVERHEAD)
        cars = np.pad(front.cars, ((0, 0), (0, placed - front.length)))
        trace_back(tables, beam, front.length, placed, cars)
        cars[:, front.length :] = kept[cars[:, front.length :]]
        state, left = (
            Lines(*(np.array(rows[placed % 2 * room]) for rows in beam.lines)),
            front.state.left.copy(),
        )
        left[kept] = state.left[: len(kept)]
        return Front(cars, state._replace(left=left), float(beam.children.rank[0]))

    def completed(self, front: Front) -> Ints:
        """With the cars that there was no time for, and with the plans that were not followed."""
        problem, line = self.problem, front.cars
        if front.length < problem.cars:
            left = problem.demand[0] - np.bincount(line[0], minlength=len(problem.has))
            rest = np.random.default_rng(0).permutation(np.repeat(np.arange(len(left)), left))
            line = np.hstack([line, np.tile(rest, (len(line), 1))])
        others = np.tile(line[0], (len(problem.demand) - len(line), 1))
        return with_demands_met(problem, np.vstack([line, others]))

    def harden(self, factor: float) -> None:
        """Let the hard options pull so much harder, within limits."""
        least, most = tuning.Learning.HARDENING
        if least <= self._hardening * factor <= most:
            self._hardening *= factor
            self._tables.options.pull[len(self.problem.q) :] *= factor

    def _learn(self, line: Ints, start: int) -> int:
        """Returns the line's breaches. While there are any, the hard options pull harder."""
        found, learning = breaches(self.problem, line), tuning.Learning
        is_mild = self._hardening * learning.HARDER <= learning.MILD_HARDENING
        if is_mild or not 0 < found <= learning.BREACHES_TO_MEND:
            self.harden(learning.HARDER if found else learning.SOFTER)
        self.bonuses.learn(line, start)
        return found
