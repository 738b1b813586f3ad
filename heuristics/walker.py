"""A solution under local search, as Python sees it."""

import math

import numpy as np

from heuristics.kernel import moves, ruled_moves
from heuristics.kernel.candidate import Candidate
from heuristics.kernel.cooling import Temperature, temperatures
from heuristics.kernel.lines import build_line
from heuristics.kernel.moves import BEST, COST, EVALUATED, STEP, THRESHOLDS, Walk
from heuristics.kernel.rows import NEVER, WIDEST, WORDS_PER_VECTOR, margin
from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.chance import new_state
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.pacing import Pacer

_REFILLS_PER_SLOT = 3  # in a sweep, which also tries a swap and an inversion for each car
_LEVELS = 20  # temperatures in one call of `cool`
_ENDLESS = 2**62
_CELLS_COPIED_PER_STEP = 512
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
        is_restoring: bool = False,
    ) -> None:
        """The start must keep the hard rules, but a walker that `is_restoring` takes long batches.

        With `fills_from`, the layout stays, and so do the fills before that position.
        """
        self._frozen = sequences[:, : fills_from or 0].copy()
        self._problem = problem
        self.line = build_line(problem, sequences, is_restoring)
        self.advance = (ruled_moves if problem.has_rules else moves).advance
        self.walk = _new_walk(problem, sequences, rng, fills_from)
        self.sweep = 2 * self.walk.swaps + self.walk.refills
        self._pacer = Pacer()
        self.walk.totals[COST] = moves.recount(self.line, self.walk)
        moves.save_best(self.walk)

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
        taken, steps = 0, _ENDLESS if sweeps is None else math.ceil(sweeps * self.sweep / _LEVELS)
        for level, temperature in enumerate(
            temperatures(self._problem, np.linspace(*stretch, _LEVELS))
        ):
            if self.best_cost <= goal or deadline.passed:
                break
            until = deadline.share(1 / (_LEVELS - level)) if sweeps is None else deadline
            taken += self.run(temperature, steps, goal, until)
        return taken / max(self.sweep, 1)

    def run(self, temperature: Temperature, steps: int, goal: int, deadline: Deadline) -> int:
        """Take `steps` steps, or fewer at the goal or the deadline. Returns how many."""
        steps_before = self.walk.totals[STEP]
        self.walk.threshold[:] = _UNIT_THRESHOLD * temperature.layout
        self.walk.fill_threshold[:] = _UNIT_THRESHOLD * temperature.fills
        moves.recount(self.line, self.walk)  # renews the line's estimate of what a move can gain
        for size in self._pacer.slices(steps if self.sweep else 0, deadline):
            self.advance(self.line, self.walk, size, goal)
            if self.best_cost <= goal:
                break
        moves.save_best(self.walk)
        return int(self.walk.totals[STEP] - steps_before)

    def _sequences(self, layout: Ints, fills: Ints) -> Ints:
        cars = layout[0, self.walk.start : self.walk.stop].astype(np.int64)
        sequences = np.tile(cars, (self.walk.plans, 1))
        sequences[:, cars < 0] = fills[~cars[cars < 0], : self.walk.plans].T
        sequences[:, : self._frozen.shape[1]] = self._frozen
        return sequences


def _new_walk(
    problem: Problem, sequences: Ints, rng: np.random.Generator, fills_from: int | None
) -> Walk:
    plans, cars, start = len(sequences), problem.cars, margin(problem)
    keep_layout = fills_from is not None
    # With one plan, a special car moves like any other.
    is_slot = (problem.special[sequences[0]] == 1) & (plans > 1 or keep_layout)
    is_slot[: fills_from or 0] = False
    slots = int(is_slot.sum())
    layout = np.zeros((1, cars + 2 * start), np.int32)
    layout[0, start : start + cars] = np.where(is_slot, -np.cumsum(is_slot), sequences[0])
    fills = np.zeros((slots, math.ceil(plans / WORDS_PER_VECTOR) * WORDS_PER_VECTOR), np.int64)
    fills[:, :plans] = sequences[:, is_slot].T
    totals = np.zeros(2 * WORDS_PER_VECTOR, np.int64)  # spare room keeps threads off one cache line
    totals[BEST] = NEVER
    movable = 0 if keep_layout or cars < 2 else cars
    return Walk(
        layout=layout,
        fills=fills,
        best_layout=layout.copy(),
        best_fills=fills.copy(),
        slot_index=np.zeros(slots + 1, np.int64),
        change=np.zeros(plans + WIDEST, np.int64),
        threshold=np.zeros(len(_UNIT_THRESHOLD), np.int64),
        fill_threshold=np.zeros(len(_UNIT_THRESHOLD), np.int64),
        totals=totals,
        chance=new_state(rng),
        start=start,
        stop=start + cars,
        plans=plans,
        swaps=movable,
        refills=slots * _REFILLS_PER_SLOT if slots > 1 else 0,
        save_gap=(cars + fills.size) // _CELLS_COPIED_PER_STEP,
    )
