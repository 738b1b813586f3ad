"""A breach is a car too many in a window, beyond those that the fixed cars put there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics.kernel import count_deltas, count_line, single_deltas
from heuristics.kernel.cars import Cars
from heuristics.kernel.count_line import CountLine
from heuristics.kernel.move import Move
from heuristics.kernel.rows import EVERY_PLAN
from heuristics.rules import BARRED, RuleSearch
from heuristics.stations import Station, stations_of
from instances.problem import Problem
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.compiled import inline
from rcsp_runtime.simd import item


class Windows(NamedTuple):
    counts: CountLine
    unavoidable: int  # the fixed cars' own excess
    has: Ints  # [class, option]
    previous: Ints  # [car, option]
    p: Ints  # [option]
    q: Ints

    @inline
    def breaches(self, cars: Cars) -> int:
        return count_deltas.recount(self.counts, cars.start, cars.stop) - self.unavoidable

    @inline
    def breach_delta(self, cars: Cars, move: Move, plan: int) -> int:
        total = 0
        for lane in range(len(self.counts.q)):
            own = item(self.counts.plan, lane)
            if plan == own or min(plan, own) == EVERY_PLAN:
                total += single_deltas.lane_delta(self.counts, lane, move)
        return total

    @inline
    def apply(self, cars: Cars, move: Move, plan: int) -> None:
        if plan == EVERY_PLAN:
            single_deltas.apply(self.counts, move)
            return
        for lane in range(len(self.counts.q)):
            if plan == item(self.counts.plan, lane):
                count_deltas.exchange(self.counts, lane, move.first, move.stop - 1)

    @inline
    def greedy(self, cars: Cars, index: int, added: Ints) -> None:
        for option in range(len(self.q)):
            load = 0
            for back in range(
                max(index + 1 - self.q[option], cars.start - len(self.previous)), index
            ):
                if back < cars.start:
                    load += self.previous[back - cars.start, option]
                else:
                    load += self.has[cars.layout[0, back], option]
            for kind in range(len(added) if load >= self.p[option] else 0):
                added[kind] |= BARRED * self.has[kind, option]


_NUMBERS, _FLAGS = np.zeros(0, np.int64), np.zeros((0, 0), np.int8)


class HardOptions(RuleSearch):
    idle = Windows(
        CountLine(np.zeros((0, 0), np.int16), *[_NUMBERS] * 6),
        0,
        _FLAGS,
        _FLAGS,
        _NUMBERS,
        _NUMBERS,
    )

    def arrays(self, sequences: Ints) -> Windows:
        hard = self._as_ratios
        lanes = count_line.lanes_of(hard)
        lanes[:, 2] = 1
        counts, fixed = count_line.build(hard, sequences, lanes), self._fixed_excess()
        return Windows(
            counts, int(fixed[lanes[:, 0]].sum()), hard.has, hard.previous, hard.p, hard.q
        )

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.has]

    def total(self, line: Ints) -> int:
        without = (each._replace(has=np.zeros_like(each.has)) for each in self._stations)
        return sum(each.total(line) for each in self._stations) - sum(
            e.total(line) for e in without
        )

    def insertions(self, line: Ints, cars: Ints) -> Reals | float:
        return sum(each.insertions(line, cars) for each in self._stations)

    def removals(self, line: Ints) -> Reals | float:
        return sum(each.removals(line) for each in self._stations)

    @cached_property
    def _as_ratios(self) -> Problem:
        """The hard options in place of the others, under the excess measure and without weights."""
        rule, problem = self.rule, self.problem
        p, q = np.array([(each.p, each.q) for each in rule.options], np.int64).T
        return problem._replace(
            p=p, q=q, cap=q - p, has=rule.has, previous=rule.previous, following=rule.following,
            option_weight=np.ones_like(p), plan_weight=np.ones_like(problem.plan_weight),
        ).with_options(self.rule.binding)  # fmt: skip

    @cached_property
    def _stations(self) -> list[Station]:
        return stations_of(self._as_ratios)

    def _fixed_excess(self) -> Ints:
        return np.array([(-self.rule.rooms[at]).clip(0).sum() for at in self.rule.binding])
