"""Sifts a vector of moves by all the setups' bans at once. It is no rule, and counts nothing.

Patterns take long to judge, so it pays to drop first what a ban would refuse. Cars that the bans
cannot tell apart are of one kind. Each car has its kind's bit, and the bits of the kinds that may
not follow it. Two cars make a barred joint if the one's bit is among the other's.
"""

from typing import Any, NamedTuple

import numpy as np

from heuristics import tuning
from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import EVERY_PLAN, INVERSION, Move, MoveGroup, rearrange
from heuristics.kernel.padding import margin
from heuristics.rules import RuleSearch
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import as_reals, load, repeat
from rcsp_runtime.jit.vectors import Vector

_KIND, _BARS = range(2)  # rows
_MOST_KINDS, _MOST_COMPARED = 15, 1000
_BARRED = 2**50


class Bits(NamedTuple):
    rows: Ints  # [2, index]; 0 for a special class, and beyond the line
    penalty: int  # for a barred joint, while the line is being restored

    @inline
    def sift_deltas(self, line: PaddedLine, group: MoveGroup, plan: int) -> Vector:
        """A test gives -1 for a barred joint. So the old less the new is the breaches added."""
        operator, here, cars, there, partner_cars = group
        before, mine = repeat(self.rows, _BARS, here - 1), repeat(self.rows, _KIND, here)
        ahead, theirs = load(self.rows, _BARS, there - 1), load(self.rows, _KIND, there)
        added = ((before & mine) != 0) + ((ahead & theirs) != 0)
        if operator == INVERSION:
            added -= (before & load(self.rows, _KIND, there - 1)) != 0
            added -= (repeat(self.rows, _BARS, here) & theirs) != 0
        else:
            last = repeat(self.rows, _BARS, here + cars - 1)
            after = repeat(self.rows, _KIND, here + cars)
            added += ((last & after) != 0) - ((ahead & mine) != 0)
            if partner_cars:
                their_last = load(self.rows, _BARS, there + partner_cars - 1)
                behind = load(self.rows, _KIND, there + partner_cars)
                added += ((their_last & behind) != 0) - ((before & theirs) != 0)
                added -= ((their_last & after) != 0) + ((last & behind) != 0)
            else:
                added -= ((before & after) != 0) + ((last & theirs) != 0)
        return as_reals(added) * (_BARRED if line.stays_feasible else self.penalty)

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        if plan == EVERY_PLAN:
            rearrange(self.rows, move)


class Joints(RuleSearch):
    idle = Bits(np.zeros((2, 0), np.int16), 0)
    is_rare = is_walked = True

    def __init__(self, problem: Problem) -> None:
        self.problem, self.is_hard = problem, False

    def members(self, line: Ints) -> list[Any]:
        by_class, start = self._by_class(), margin(self.problem)
        rows = np.pad(by_class[:, line[0]], ((0, 0), (start, start)))
        own = Bits(np.ascontiguousarray(rows, np.int16), tuning.Restoring.PENALTY)
        return [own] if by_class[_BARS].any() else []

    def traits(self, has_penalty: bool) -> list[Ints]:
        return []

    def unsifted_gain(self) -> int:
        return 2 * tuning.Restoring.PENALTY

    def total(self, line: Ints) -> int:
        return 0

    def _by_class(self) -> Ints:
        """[2, class]. If there are more kinds than bits, the rarest get none."""
        problem = self.problem
        forms = [e for e in problem.outline().setups if e.barred or (e.limit == 1).any()]
        values = np.column_stack([problem.special, *(each.setup.of_class for each in forms)])
        distinct, of_class = np.unique(values, axis=0, return_inverse=True)
        if len(distinct) > _MOST_COMPARED:
            return np.zeros((2, len(values)), np.int64)
        is_barred = np.zeros((len(distinct), len(distinct)), bool)
        for form, own in zip(forms, distinct.T[1:], strict=True):
            is_barred |= form.bans()[np.ix_(own, own)] if form.barred else False
            is_barred |= (own[:, None] == own) & (form.limit[own] == 1)
        is_barred &= np.outer(distinct[:, 0] == 0, distinct[:, 0] == 0)
        barred_after, kind = np.unique(is_barred.T, axis=0, return_inverse=True)
        kind = kind.ravel()[of_class.ravel()]
        commonest = np.argsort(-np.bincount(kind, problem.demand[0]), kind="stable")[:_MOST_KINDS]
        bit = np.zeros(len(barred_after), np.int64)
        bit[commonest] = 2 ** np.arange(len(commonest))
        return np.array([bit[kind], (bit @ barred_after)[of_class.ravel()]])
