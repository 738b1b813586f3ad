"""One annealing chain, as Python sees it: a solution on the move, and the best that it has been."""

import math
from collections.abc import Sequence

import numpy as np

from heuristics import tuning
from heuristics.kernel import plain_evaluator, ruled_evaluator
from heuristics.kernel.block_moves import BlockMoves
from heuristics.kernel.car_moves import CarMoves
from heuristics.kernel.cooling import Temperature, temperatures
from heuristics.kernel.padding import WIDEST
from heuristics.kernel.refill_step import Evaluator
from heuristics.kernel.state import (
    BEST,
    COST,
    EVALUATED,
    STEP,
    THRESHOLDS,
    Candidate,
    ChainState,
    new_state_of,
    save_best,
)
from heuristics.kernel.sweeps import advance, recount
from heuristics.rules import rule_group, searches
from heuristics.rules.patterns import likes_batches
from instances.arrays.problem import Problem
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


class Chain:
    """One annealing chain. Its kernels run in short slices, so that it can stop at a deadline."""

    def __init__(
        self,
        problem: Problem,
        line: Ints,
        rng: np.random.Generator,
        pinned: Ints | None = None,
        penalty: int = 0,
        is_counted: bool = True,
    ) -> None:
        """The line must keep the hard rules, unless breaches have a `penalty`.

        With `pinned` places, even none, the layout stays, and so do the fills at those places.
        """
        self._pinned = np.zeros(0, np.int64) if pinned is None else pinned
        self._problem, self._pinned_cars = problem, line[:, self._pinned]
        self.state = new_state_of(problem, line, rng, pinned)
        self.evaluator = _evaluator(problem, line, self.state, penalty)
        self.sweep = self.state.layout_steps + self.state.refill_steps
        self._pacer = Pacer()
        if is_counted:  # if not, it serves only to compile the moves
            self.state.totals[COST] = recount(self.evaluator, self.state)
            save_best(self.state)

    @property
    def cost(self) -> int:
        """The running total of the current solution."""
        return int(self.state.totals[COST])

    @property
    def best_cost(self) -> int:
        """The cost of the best solution saved."""
        return int(self.state.totals[BEST])

    @property
    def moves_evaluated(self) -> int:
        """How many moves have been evaluated."""
        return int(self.state.totals[EVALUATED])

    def current(self) -> Candidate:
        """The solution as it stands."""
        return Candidate(self.cost, self._line(self.state.layout, self.state.fills))

    def best(self) -> Candidate:
        """The best solution so far."""
        return Candidate(self.best_cost, self._line(self.state.best_layout, self.state.best_fills))

    def cool(
        self, progress: tuple[float, float], sweeps: float | None, goal: int, deadline: Deadline
    ) -> float:
        """Anneal along a part of the way from 0 to 1. Returns the sweeps made.

        Without a number of `sweeps`, the time until the deadline sets the pace.
        """
        steps = None if sweeps is None else math.ceil(sweeps * self.sweep / LEVELS)
        schedule = temperatures(self._problem, np.linspace(*progress, LEVELS))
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
        steps_before = self.state.totals[STEP]
        self.state.threshold[:] = _UNIT_THRESHOLD * temperature.layout
        self.state.fill_threshold[:] = _UNIT_THRESHOLD * temperature.fills
        recount(self.evaluator, self.state)  # renews its estimate of what a move can gain
        for size in self._pacer.slices(steps if self.sweep else 0, deadline):
            advance(self.evaluator, self.state, size, goal)
            if self.best_cost <= goal:
                break
        save_best(self.state)
        return int(self.state.totals[STEP] - steps_before)

    def _line(self, layout: Ints, fills: Ints) -> Ints:
        cars = layout[0, self.state.start : self.state.stop].astype(np.int64)
        line = np.tile(cars, (self.state.plans, 1))
        line[:, cars < 0] = fills[~cars[cars < 0], : self.state.plans].T
        line[:, self._pinned] = self._pinned_cars
        return line


def _evaluator(problem: Problem, line: Ints, state: ChainState, penalty: int) -> Evaluator:
    if not (parts := searches(problem)):
        return plain_evaluator.build(problem, line, state)
    traits = [trait for each in parts for trait in each.traits(penalty > 0)]
    gain = sum(each.unsifted_gain() for each in parts)
    # The kernel for the common rules has no block moves.
    needs_all = problem.has_walks or problem.needs_block_moves
    needs_all = needs_all or any(each.is_rare for each in parts)
    rules = rule_group(problem, line, needs_all)
    moves = _block_moves(problem) if needs_all else CarMoves(problem.has_batches)
    return ruled_evaluator.build(
        problem.sliding(), line, state, rules, traits, gain, penalty, moves
    )


def _block_moves(problem: Problem) -> BlockMoves:
    is_aimed = [True] * len(problem.setups) + [likes_batches(e, problem) for e in problem.walks]
    aimed, blocks = np.flatnonzero(is_aimed), tuning.Blocks
    if not problem.has_walks:
        return BlockMoves(aimed, blocks.NEARBY_SHIFTING)
    moves = BlockMoves(aimed, blocks.NEARBY_SHIFTING_WITH_PATTERNS, blocks.TRIES_WITH_PATTERNS)
    is_lenient = problem.is_trading or not problem.rule_weights  # as in restoring
    return moves if is_lenient else moves._replace(lenient_chance=0)
