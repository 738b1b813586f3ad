"""A breach is a car too many in a window, beyond those that the fixed cars put there.

That is the excess measure, so the hard options get running counts of their own, in all plans, and
their deltas are those of any option. Those that hold within a stretch go to `stretches.py`.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from heuristics.costs.ratio_deltas import RatioDeltas, ratios_of
from heuristics.kernel import counts
from heuristics.kernel.count_deltas import row_delta
from heuristics.kernel.counts import RunningCounts
from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import NEVER, Move, bears_on
from heuristics.rules import RuleSearch
from heuristics.rules.stretches import Stretches
from instances.arrays.problem import Problem, ends_table
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item


class Windows(NamedTuple):
    counts: RunningCounts
    unavoidable: int  # the fixed cars' own excess

    @inline
    def breaches(self, line: PaddedLine) -> int:
        return counts.recount(self.counts, line.start, line.stop) - self.unavoidable

    @inline
    def breach_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        total = 0
        for row in range(len(self.counts.q)):
            if bears_on(plan, item(self.counts.plan, row)):
                total += row_delta(self.counts, row, move)
                if total and line.stays_feasible:
                    return NEVER
        return total

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        counts.apply(self.counts, move, plan)


_NUMBERS = np.zeros(0, np.int64)
_NO_COUNTS = RunningCounts(np.zeros((0, 0), np.int16), *[_NUMBERS] * 5)


class HardOptions(RuleSearch):
    idle = Windows(_NO_COUNTS, 0)

    def members(self, line: Ints) -> list[Any]:
        members = [self._sliding_windows(line)] if self._ratios else []
        return members + [each.arrays(line) for each in self._stretches]

    def _sliding_windows(self, line: Ints) -> Windows:
        hard = self._as_options.sliding()
        rows = counts.rows_for_all_plans(hard)
        rows[:, 2] = 1  # a row for all plans weighs no more than any other
        fixed = np.array([(-self.rule.rooms[at]).clip(0).sum() for at in self.rule.binding])
        unavoidable = int(fixed[self._as_options.in_stretch == 0][rows[:, 0]].sum())
        running = counts.build(hard, line, rows)
        return Windows(running, unavoidable)

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.has]

    def total(self, line: Ints) -> int:
        fixed_alone = (each._replace(has=np.zeros_like(each.has)) for each in self._ratios)
        unavoidable = sum(each.total(line) for each in fixed_alone)
        return sum(each.total(line) for each in self._parts) - unavoidable

    def insertions(self, line: Ints, cars: Ints) -> Numbers | float:
        return sum(each.insertions(line, cars) for each in self._parts)

    def removals(self, line: Ints) -> Numbers | float:
        return sum(each.removals(line) for each in self._parts)

    @cached_property
    def _as_options(self) -> Problem:
        """The hard options in place of the others, under the excess measure and without weights."""
        rule, problem = self.rule, self.problem
        p, q = np.array([(each.p, each.q) for each in rule.options], np.int64).T
        return problem._replace(
            p=p,
            q=q,
            cap=q - p,
            ends=ends_table(rule.ends),
            in_stretch=np.array([bool(each.within) for each in rule.options], np.int64),
            has=rule.has,
            previous=rule.previous,
            following=rule.following,
            option_weight=np.ones_like(p),
            plan_weight=np.ones_like(problem.plan_weight),
        ).with_options(rule.binding)

    @cached_property
    def _ratios(self) -> list[RatioDeltas]:
        return ratios_of(self._as_options)

    @cached_property
    def _stretches(self) -> list[Stretches]:
        stretched = self._as_options.stretched()
        return [Stretches(stretched, is_hard=True)] if len(stretched.q) else []

    @property
    def _parts(self) -> list[RatioDeltas | Stretches]:
        return [*self._ratios, *self._stretches]
