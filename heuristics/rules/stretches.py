"""The options that hold within a stretch, be they soft or hard.

Their windows end at first_end + n * step, for n below their number. So they do not move with the
cars, and an inversion or an exchange changes every window that it overlaps, not only those at its
cuts. A move's delta recounts those windows from `kernel/tallies.py`, two lookups each.

"At least so many" is an option of all the other cars. It shares its row of tallies with "at most",
as its load is q less that one's.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from heuristics.kernel import counts, tallies, tuning
from heuristics.kernel.line import PaddedLine
from heuristics.kernel.move import NEVER, SWAP, Move, bears_on, changed_spans, keeps_inner
from heuristics.kernel.padding import margin
from heuristics.kernel.tallies import Tallies, count_after
from heuristics.kernel.windows import charge
from heuristics.rules import RuleSearch
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Numbers
from rcsp_runtime.jit.compiled import inline
from rcsp_runtime.jit.simd import item


class Limit(NamedTuple):
    """One option in one plan, or in all. An end is the index just past a window."""

    row: int
    is_of_others: int  # whether the option's cars are those that the row does not count
    p: int
    q: int
    ceiling: int
    weight: int
    first_end: int
    last_end: int
    step: int


class Stretched(NamedTuple):
    tallies: Tallies
    limits: Ints  # [limit, field of a Limit]
    is_hard: int

    @inline
    def cost(self, line: PaddedLine) -> int:
        return 0 if self.is_hard else _total(self)

    @inline
    def breaches(self, line: PaddedLine) -> int:
        return _total(self) if self.is_hard else 0

    @inline
    def cost_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        return 0 if self.is_hard else _delta(self, move, plan, False)

    @inline
    def breach_delta(self, line: PaddedLine, move: Move, plan: int) -> int:
        return _delta(self, move, plan, line.stays_feasible) if self.is_hard else 0

    @inline
    def apply(self, line: PaddedLine, move: Move, plan: int) -> None:
        tallies.apply(self.tallies, move, plan)


@inline
def _limit(stretched: Stretched, number: int) -> Limit:
    table = stretched.limits
    return Limit(
        row=item(table, number, 0),
        is_of_others=item(table, number, 1),
        p=item(table, number, 2),
        q=item(table, number, 3),
        ceiling=item(table, number, 4),
        weight=item(table, number, 5),
        first_end=item(table, number, 6),
        last_end=item(table, number, 7),
        step=item(table, number, 8),
    )


@inline
def _next_end(limit: Limit, index: int) -> int:
    """Returns the end of the first window that reaches the index. It may be beyond the last."""
    if index < limit.first_end:
        return limit.first_end
    if index >= limit.last_end:
        return limit.last_end + 1
    return limit.first_end + ((index - limit.first_end) // limit.step + 1) * limit.step


@inline
def _charge(limit: Limit, counted: int) -> int:
    return charge(limit.q - counted if limit.is_of_others else counted, limit.p, limit.ceiling)


@inline
def _charge_now(stretched: Stretched, limit: Limit, end: int) -> int:
    before = stretched.tallies.before
    return _charge(limit, item(before, limit.row, end) - item(before, limit.row, end - limit.q))


@inline
def _total(stretched: Stretched) -> int:
    total = 0
    for number in range(len(stretched.limits)):
        limit = _limit(stretched, number)
        for end in range(limit.first_end, limit.last_end + 1, limit.step):
            total += _charge_now(stretched, limit, end) * limit.weight
    return total


@inline
def _delta(stretched: Stretched, move: Move, plan: int, bars: bool) -> int:
    """With `bars`, no window is overloaded now, and the first that would be ends the count."""
    own, total = stretched.tallies, 0
    for number in range(len(stretched.limits)):
        limit = _limit(stretched, number)
        if not bears_on(plan, item(own.plan, limit.row)) or _is_idle(own, limit.row, move):
            continue
        end = 0
        for first, stop in changed_spans(move):
            if first == stop:
                continue
            end = max(end, _next_end(limit, first))
            while end <= limit.last_end and end - limit.q < stop:
                counted = count_after(own, limit.row, move, end)
                counted -= count_after(own, limit.row, move, end - limit.q)
                if not bars:
                    added = _charge(limit, counted) - _charge_now(stretched, limit, end)
                    total += added * limit.weight
                    if total >= tuning.HOPELESS and stretched.is_hard and not keeps_inner(move):
                        return NEVER
                elif _charge(limit, counted):
                    return NEVER
                end += limit.step
    return total


@inline
def _is_idle(own: Tallies, row: int, move: Move) -> bool:
    """Whether it swaps two like cars, or exchanges equal blocks that have none of the row's."""
    if move.operator != SWAP:
        _, first, inner, tail, stop = move
        in_head = item(own.before, row, inner) - item(own.before, row, first)
        in_tail = item(own.before, row, stop) - item(own.before, row, tail)
        return keeps_inner(move) and not (in_head or in_tail)
    return counts.flag(own.before, row, move.first) == counts.flag(own.before, row, move.tail)


class Stretches(RuleSearch):
    """The options that hold within a stretch, as a rule of the search alone."""

    idle = Stretched(tallies.NONE, np.zeros((0, 0), np.int64), 0)
    is_rare = True

    def __init__(self, problem: Problem, is_hard: bool) -> None:
        self.problem, self.is_hard = problem, is_hard

    def arrays(self, line: Ints) -> Stretched:
        problem = self.problem
        option, plan, weight = counts.rows_for_all_plans(problem).T
        is_of_others = problem.has[0, option]  # so that no row counts the first class
        has = problem.has.T[option] ^ is_of_others[:, None]
        rows, row = np.unique(np.column_stack([plan, has]), axis=0, return_inverse=True)
        p, q, cap = problem.p[option], problem.q[option], problem.cap[option]
        first, stop, step = problem.ends[:, option]
        last = first + (stop - 1 - first) // step * step
        past = margin(problem) + 1
        if self.is_hard:
            weight = np.where((first == last) | (step >= q), 1 + q // tuning.CARS_PER_BREACH, 1)
        limits = [row.ravel(), is_of_others, p, q, p + cap, weight, first + past, last + past, step]
        own = tallies.build(problem, line, rows[:, 1:], rows[:, 0].copy())
        return Stretched(own, np.column_stack(limits), int(self.is_hard))

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.problem.has]

    def unsifted_gain(self) -> int:
        return 0 if self.is_hard else 2 * int(self.problem.option_weight.max())

    def total(self, line: Ints) -> int:
        return sum(each.total(line) for each in self._options)

    def insertions(self, line: Ints, cars: Ints) -> Numbers | float:
        return sum(each.insertions(line, cars) for each in self._options)

    def removals(self, line: Ints) -> Numbers | float:
        return sum(each.removals(line) for each in self._options)

    @cached_property
    def _options(self) -> list["_StretchDeltas"]:
        problem = self.problem
        return [
            _StretchDeltas(
                has=problem.has[:, at],
                p=problem.p[at],
                q=problem.q[at],
                cap=problem.cap[at],
                weight=problem.option_weight[at] * problem.plan_weight,
                ends=np.array(problem.window_ends(at)) + 1,
            )
            for at in range(len(problem.q))
        ]


class _StretchDeltas(NamedTuple):
    """One option for the repair. A car that comes or goes shifts all the windows behind it."""

    has: Ints  # [class]
    p: int
    q: int
    cap: int
    weight: Ints  # [plan]
    ends: Ints  # [window] the place just past it

    def total(self, line: Ints) -> int:
        return int(self.weight @ self._charges(line, 0, 0).sum(axis=1))

    def insertions(self, line: Ints, cars: Ints) -> Numbers:
        cuts = np.arange(line.shape[1] + 1)
        without, with_it = (self._added(line, cuts, -1, own) for own in (0, 1))
        weight = self.weight.astype(float)
        return weight @ without + (self.has[cars].T * weight) @ (with_it - without)

    def removals(self, line: Ints) -> Numbers:
        places = np.arange(line.shape[1])
        without, with_it = (self._added(line, places, 1, -own) for own in (0, 1))
        return self.weight.astype(float) @ np.where(self.has[line], with_it, without)

    def _added(self, line: Ints, places: Ints, shift: int, extra: int) -> Ints:
        """[plan, place]. Later windows shift over the old cars, and those that hold it in part."""
        now, holding = self._charges(line, 0, 0), self._charges(line, 0, shift, extra)
        first, stop = self.ends.searchsorted([places + 1, places + 1 + self.q])
        held, shifted = (
            np.pad((each - now).cumsum(axis=1), ((0, 0), (1, 0)))
            for each in (holding, self._charges(line, shift, shift))
        )
        return held[:, stop] - held[:, first] + shifted[:, -1:] - shifted[:, stop]

    def _charges(self, line: Ints, at_start: int, at_end: int, extra: int = 0) -> Ints:
        """[plan, window] with its two ends moved by so much, and with `extra` cars."""
        so_far = np.pad(self.has[line].cumsum(axis=1), ((0, 0), (1, 0)))
        loads = so_far.take(self.ends + at_end, axis=1, mode="clip")
        loads -= so_far.take(self.ends - self.q + at_start, axis=1, mode="clip")
        return np.clip(loads + extra - self.p, 0, self.cap)
