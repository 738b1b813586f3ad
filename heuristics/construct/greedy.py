"""Where a search gets its first lines from: the paper's greedy, or the one that looks ahead."""

from functools import cached_property

import numpy as np

from heuristics import tuning
from heuristics.construct.look_ahead.construction import LookAhead
from heuristics.construct.look_ahead.tables import BLOCK
from heuristics.construct.utilisation import construct, construct_along, symbols
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.deadline import Deadline


class Greedy:
    """The paper's construction knows only sliding ratios, and does not suit many kinds of car."""

    def __init__(self, problem: Problem, is_published: bool = False) -> None:
        self._problem, self.is_published = problem, is_published

    @cached_property
    def has_many_kinds(self) -> bool:
        """Whether building a line well may pay better than annealing it."""
        return not self.is_published and self._problem.has_many_kinds

    def beats_annealing(self, sweeps: float) -> bool:
        """Whether so many sweeps are too few to find again what a good start knows.

        A move tries a few partners at random, so the more kinds of car there are, the rarer is the
        one that fits. The beam looks at all of them for each position.
        """
        return (
            self.has_many_kinds
            and tuning.Beam.KINDS_SQUARED_PER_SWEEP * sweeps < self._problem.kinds**2
        )

    @property
    def looks_ahead(self) -> bool:
        """Whether its lines come from the beam."""
        has_rules = bool(self._problem.rules or self._problem.in_stretch.any())
        return self.has_many_kinds or (has_rules and not self.is_published)

    @cached_property
    def look_ahead(self) -> LookAhead:
        """The beam, which keeps what it has learnt."""
        return LookAhead(self._problem)

    def best(self, rng: np.random.Generator, deadline: Deadline) -> Ints:
        """Each step takes the best car."""
        if self.looks_ahead:
            return self.look_ahead.line(tuning.Beam.FIRST_WIDTH, deadline)
        return construct(self._problem, 0, rng, deadline)

    def randomised(
        self, alpha: float, iteration: int, rng: np.random.Generator, deadline: Deadline
    ) -> Ints:
        """For GRASP. The beam has chance in its bonuses instead of a shortlist."""
        if not self.looks_ahead:
            return construct(self._problem, alpha, rng, deadline)
        return self.look_ahead.line(self._width(iteration), deadline, noise=self._noise(rng))

    def along(
        self, trails: Reals, iteration: int, rng: np.random.Generator, deadline: Deadline
    ) -> Ints:
        """For an ant. `trails` is [symbol, symbol]. In the beam, a faint one is a cost."""
        if not self.looks_ahead:
            return construct_along(self._problem, trails, rng, deadline)
        symbol = symbols(self._problem)
        after_slot = symbol[self._problem.special.argmax()]
        costs = -tuning.Ants.TRAIL_WEIGHT * np.log(trails[np.ix_([*symbol, after_slot], symbol)])
        costs = np.pad(costs, ((0, 0), (0, -len(symbol) % BLOCK)))
        width, noise = self._width(iteration), self._noise(rng)
        return self.look_ahead.line(width, deadline, noise=noise, trails=costs)

    def _width(self, iteration: int) -> int:
        """Returns the beam's width, which grows only where the beam does most of the work."""
        doublings = min(iteration + 3, tuning.Beam.LAST_WIDTH) if self.has_many_kinds else 0
        return int(min(tuning.Beam.FIRST_WIDTH * 2**doublings, tuning.Beam.LAST_WIDTH))

    def _noise(self, rng: np.random.Generator) -> Reals:
        return rng.normal(0, tuning.Beam.NOISE, len(self._problem.has))
