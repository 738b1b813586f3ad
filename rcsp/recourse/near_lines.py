"""The search of a repair: lines near the earlier one, for each number of moves.

1. Single cars are dropped, placed and moved in numpy. Where a hard rule has changed, there are also
   lines in which the misplaced cars wait together, and the compiled search mends what is left.
2. The compiled search descends from those lines under each limit on the moves, with whole blocks.
3. The caller's free solve moves every car.

Every valid line that is met is kept, unless another is as good with no more moves.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from heuristics import tuning
from heuristics.feasibility.escalation import restored, restored_order
from heuristics.feasibility.mending import Mender
from heuristics.fills.refill import refill, with_demands_met
from heuristics.methods.few_moves import FewMoves
from heuristics.repair.alignment import Aligner
from heuristics.repair.deltas import Deltas
from heuristics.repair.placing import after_waiting, is_misplaced
from heuristics.repair.search import Change, Repairer
from heuristics.rules import searches
from instances.arrays.problem import search_problem
from instances.model.instance import Instance
from instances.model.pins import pins_at
from instances.model.ranks import Costs
from rcsp.dropouts.shadows import shadowed
from rcsp.solver.parameters import REPAIRS
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.waiting import compile_aside
from validation.checker import line_costs
from validation.rules import keeps_rules


class NearLine(NamedTuple):
    """Its costs allow for dropouts, if there are any."""

    costs: Costs
    moves: int
    rows: Ints  # [plan, position] class numbers


class NearLines:
    """The lines met so far."""

    def __init__(self, instance: Instance, change: Change, seed: int, deadline: Deadline) -> None:
        self._instance, self._aimed, self._change = instance, shadowed(instance), change
        self.problem, self._rng = search_problem(self._aimed), np.random.default_rng(seed)
        self.aligner, self._kept = Aligner(self.problem, change), list[NearLine]()
        self.pinned = np.array(sorted(self.aligner.fixed), np.int64)
        self._repairer = Repairer(change, Deltas(self.problem), self._rng)
        self._first = self._repairer.first_order(deadline)
        self.nearest = self._rows_of(self._first, deadline)  # valid or not
        self._pins = pins_at(self.pinned, self.nearest)
        self._few_moves = FewMoves(self.problem.with_rule(self._pins), self.aligner)
        self.offer(self.nearest)

    def offer(self, rows: Ints) -> bool:
        """Keep the line if it is valid, and no other is as good. Returns whether it was kept."""
        if self._pins and not self._pins.are_kept(rows):
            return False
        new = NearLine(line_costs(self._aimed, rows), self.aligner.moves(rows), rows)
        if any(each.costs <= new.costs and each.moves <= new.moves for each in self._kept):
            return False
        if not keeps_rules(self._instance, rows).all():
            return False
        others = [each for each in self._kept if each.costs < new.costs or each.moves < new.moves]
        self._kept = sorted([*others, new], key=lambda each: each.moves)
        return True

    @property
    def fewest_moves(self) -> int | None:
        """Of any valid line."""
        return self._kept[0].moves if self._kept else None

    def best_within(self, moves: int) -> NearLine | None:
        """Returns the best valid line with at most so many."""
        return next((each for each in self._kept[::-1] if each.moves <= moves), None)

    def compile(self, deadline: Deadline) -> None:
        """Compile or load the kernels, off the clock."""
        with deadline.paused():
            compile_aside(partial(self._few_moves.compile, self.nearest), deadline.interrupt)

    def move_single_cars(self, most_moves: int, deadline: Deadline) -> None:
        """This alone chooses well which of some equal cars are dropped."""
        start, best = self._first, self.best_within(most_moves)
        if best and best.moves:
            start = self._repairer.unpinned(self.aligner.order(best.rows))
        self._repairer.change = self._change._replace(most_moves=most_moves)
        found = self._repairer.best(deadline, start)
        self._offer_order(self._repairer.unpinned(found.order), deadline)

    def mend(self, deadline: Deadline) -> None:
        """Seek valid lines with few moves, whatever they cost."""
        outline, free = self.problem.outline(), self.aligner.free_places
        classes = self.nearest[0, free]
        is_held_up = is_misplaced(outline, classes, free).any()
        own = deadline.share(*REPAIRS.waiting)
        for turn in range(tuning.Tolls.WAITING_LINES + 1 if is_held_up else 1):
            rows = self.nearest.copy()
            if turn < tuning.Tolls.WAITING_LINES and is_held_up:
                margins = self._rng.integers(tuning.Tolls.WIDEST_MARGIN if turn else 1, size=2)
                rows[:, free] = rows[:, free[after_waiting(outline, classes, free, margins)]]
            self._offer_mended(rows, own)
            if own.passed:
                break
        mender = Mender.of(self.problem, self._change, self._rng)
        time = deadline.share(*REPAIRS.mending_singly) if self._kept else deadline
        self._offer_order(restored_order(mender, self.problem, time), deadline)

    def descend(self, most_moves: int, threads: int, deadline: Deadline) -> None:
        """Descend again and again from kept lines, until that has gained nothing for a while."""
        idle, rngs = 0, self._rng.spawn(threads)

        def descent(start: NearLine, rng: np.random.Generator) -> list[Ints]:
            return list(self._few_moves.descent(start.rows, most_moves, rng, deadline))

        with ThreadPoolExecutor(threads) as pool:
            while (best := self.best_within(most_moves)) and idle < tuning.Tolls.PATIENCE:
                if deadline.passed:
                    return
                allowed = [each for each in self._kept if each.moves <= most_moves]
                starts = [allowed[at] for at in self._rng.integers(len(allowed), size=threads)]
                for lines in pool.map(descent, starts if idle else [best, *starts[1:]], rngs):
                    for rows in {each.tobytes(): each for each in lines}.values():
                        self.offer(rows)
                idle = idle + threads if self.best_within(most_moves) is best else 0

    def _offer_mended(self, rows: Ints, deadline: Deadline) -> None:
        if not keeps_rules(self._instance, rows).all():
            for each in searches(self._few_moves.problem):  # the pins come last
                rows = each.restored(rows)
            rows = self._few_moves.mended(rows, self._rng, deadline)
        self.offer(rows)

    def _offer_order(self, order: list[int], deadline: Deadline) -> None:
        rows = self._rows_of(order, deadline)
        if not (self.offer(rows) or self._kept):
            self.nearest = rows

    def _rows_of(self, order: list[int], deadline: Deadline) -> Ints:
        """The fills stay as they were, unless a plan's demands have changed."""
        rows, rng = self._repairer.line_of(order)[0], self._rng
        met = with_demands_met(self.problem, rows, self.pinned)
        if (met == rows).all():
            return rows
        time = Deadline(max(REPAIRS.refill.of(deadline.left), REPAIRS.least_refill_seconds))
        met, _ = restored(self.problem, met, rng, time, pinned=self.pinned)
        return refill(self.problem, met, REPAIRS.refill_sweeps, rng, time, self.pinned).sequences
