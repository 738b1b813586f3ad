"""A solution under local search, as Python sees it."""

import math
from collections.abc import Sequence

import numpy as np

from heuristics.kernel import plain_line, ruled_line
from heuristics.kernel.candidate import Candidate
from heuristics.kernel.cooling import Temperature, temperatures
from heuristics.kernel.lines import Line
from heuristics.kernel.rows import WIDEST
from heuristics.kernel.sweeps import advance, recount
from heuristics.kernel.walk import BEST, COST, EVALUATED, STEP, THRESHOLDS, new_walk, save_best
from heuristics.rules import rule_arrays, searches
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.pacing import Pacer

LEVELS = 20  # temperatures in one call of `cool`
_ENDLESS = 2**62
# Quantiles of the exponential distribution: times a temperature, they give Metropolis's rule.
_UNIT_THRESHOLD = np.random.default_rng(0).permutation(
    -np.log((np.arange(THRESHOLDS) + 0.5) / THRESHOLDS)
)
_UNIT_THRESHOLD = np.resize(_UNIT_THRESHOLD, THRESHOLDS + WIDEST)


class Walker:
    """Moves one solution about, and remembers the best that it has been."""

    def __init__(
        self,
        problem: Problem,
        sequences: Ints,
        rng: np.random.Generator,
        fills_from: int | None = None,
        penalty: int = 0,
        is_counted: bool = True,
    ) -> None:
        """The start must keep the hard rules, unless breaches have a `penalty`.

        With `fills_from`, the layout stays, and so do the fills before that position.
        """
        self._frozen = sequences[:, : fills_from or 0].copy()
        self._problem = problem
        self.walk = new_walk(problem, sequences, rng, fills_from)
        self.line: Line
        if problem.rules:
            rules = rule_arrays(problem, sequences)
            traits = [trait for each in searches(problem) for trait in each.traits(penalty > 0)]
            gain = sum(each.unsifted_gain() for each in searches(problem))
            self.line = ruled_line.build(
                problem, sequences, self.walk, rules, traits, gain, penalty
            )
        else:
            self.line = plain_line.build(problem, sequences, self.walk)
        self.sweep = 2 * self.walk.swaps + self.walk.refills
        self._pacer = Pacer()
        if is_counted:  # if not, it serves only to compile the moves
            self.walk.totals[COST] = recount(self.line, self.walk)
            save_best(self.walk)

    @property
    def cost(self) -> int:
        """The running total of the current solution."""
        return int(self.walk.totals[COST])

    @property
    def best_cost(self) -> int:
        """The cost of the best solution saved."""
        return int(self.walk.totals[BEST])

    @property
    def moves_evaluated(self) -> int:
        """How many moves have been evaluated."""
        return int(self.walk.totals[EVALUATED])

    def current(self) -> Candidate:
        """The solution as it stands."""
        return Candidate(self.cost, self._sequences(self.walk.layout, self.walk.fills))

    def best(self) -> Candidate:
        """The best solution so far."""
        return Candidate(
            self.best_cost, self._sequences(self.walk.best_layout, self.walk.best_fills)
        )

    def cool(
        self, stretch: tuple[float, float], sweeps: float | None, goal: int, deadline: Deadline
    ) -> float:
        """Anneal along a stretch of the way from 0 to 1. Returns the sweeps made.

        Without a number of `sweeps`, the time until the deadline sets the pace.
        """
        steps = None if sweeps is None else math.ceil(sweeps * self.sweep / LEVELS)
        schedule = temperatures(self._problem, np.linspace(*stretch, LEVELS))
        return self.follow(schedule, steps, goal, deadline) / max(self.sweep, 1)

    def follow(
        self, schedule: Sequence[Temperature], steps: int | None, goal: int, deadline: Deadline
    ) -> int:
        """Take `steps` steps at each temperature, or share out the time. Returns the total."""
        taken = 0
        for level, temperature in enumerate(schedule):
            if self.best_cost <= goal or deadline.passed:
                break
            until = deadline.share(1 / (len(schedule) - level)) if steps is None else deadline
            taken += self.run(temperature, _ENDLESS if steps is None else steps, goal, until)
        return taken

    def run(self, temperature: Temperature, steps: int, goal: int, deadline: Deadline) -> int:
        """Take `steps` steps, or fewer at the goal or the deadline. Returns how many."""
        steps_before = self.walk.totals[STEP]
        self.walk.threshold[:] = _UNIT_THRESHOLD * temperature.layout
        self.walk.fill_threshold[:] = _UNIT_THRESHOLD * temperature.fills
        recount(self.line, self.walk)  # renews the line's estimate of what a move can gain
        for size in self._pacer.slices(steps if self.sweep else 0, deadline):
            advance(self.line, self.walk, size, goal)
            if self.best_cost <= goal:
                break
        save_best(self.walk)
        return int(self.walk.totals[STEP] - steps_before)

    def _sequences(self, layout: Ints, fills: Ints) -> Ints:
        cars = layout[0, self.walk.start : self.walk.stop].astype(np.int64)
        sequences = np.tile(cars, (self.walk.plans, 1))
        sequences[:, cars < 0] = fills[~cars[cars < 0], : self.walk.plans].T
        sequences[:, : self._frozen.shape[1]] = self._frozen
        return sequences
