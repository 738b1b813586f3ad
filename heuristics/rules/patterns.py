"""The patterns in the search. In the kernel they are one member, which `kernel/walks.py` has.

For the repair, `ahead[cut, state]` is what the cars from a cut on cost when met in that state. A
car that is put in or taken out changes only the state in which the rest is met.
"""

from typing import Any

import numpy as np

from heuristics import tuning
from heuristics.kernel.line import symbol_rows
from heuristics.kernel.move import EVERY_PLAN
from heuristics.kernel.padding import WIDEST, margin
from heuristics.kernel.walks import HARD, TOTAL, UNREAD, WEIGHT, Walks, table_of, walked
from heuristics.rules import RuleSearch
from instances.arrays.problem import Problem
from instances.model.outline import Walk
from rcsp_runtime.arrays import Ints, Numbers, Reals

_NUMBERS, _TABLE = np.zeros(0, np.int64), np.zeros((0, 0), np.int64)


class Patterns(RuleSearch):
    idle = Walks(_TABLE, _NUMBERS, _TABLE, _TABLE, np.zeros(2, np.int64), 0)
    is_rare = is_walked = True

    def members(self, line: Ints) -> list[Any]:
        """The first pattern speaks for all."""
        rules = [each for each in self.problem.rules if each.name == self.rule.name]
        return [_walks(self.problem, rules, line)] if self.rule is rules[0] else []

    def traits(self, has_penalty: bool) -> list[Ints]:
        return [self.rule.symbol]

    def total(self, line: Ints) -> int:
        final = self.rule.automaton.final
        ends = [paid[-1] + final[states[-1]] for states, paid in map(self._walk, line)]
        return int(self._weights @ np.array(ends))

    def insertions(self, line: Ints, cars: Ints) -> Numbers | float:
        (successor, cost, _), cuts = self.rule.automaton, self._read(line.shape[1])
        added = np.zeros((cars.shape[1], line.shape[1] + 1))
        for weight, row, own in zip(self._weights, line, cars, strict=True):
            states, ahead = self._walk(row)[0], self._ahead(row)
            at, symbols = np.arange(len(states)), self.rule.symbol[own][:, None]
            change = (
                cost[states, symbols] + ahead[at, successor[states, symbols]] - ahead[at, states]
            )
            added[:, cuts.start : cuts.start + len(states)] += weight * change
        return added

    def removals(self, line: Ints) -> Numbers | float:
        added, read = np.zeros(line.shape[1]), self._read(line.shape[1])
        for weight, row in zip(self._weights, line, strict=True):
            states, ahead = self._walk(row)[0][:-1], self._ahead(row)
            at = np.arange(len(states))
            added[read] += weight * (ahead[at + 1, states] - ahead[at, states])
        return added

    @property
    def _weights(self) -> Ints:
        plans = self.problem.plan_weight
        return np.ones_like(plans) if self.is_hard else self.rule.weight * plans

    def _read(self, cars: int) -> slice:
        """A stretch that reaches the day's end does so in a line of any length."""
        places = self.rule.places
        start = min(places.start, cars)
        return slice(
            start,
            cars if places.stop == self.problem.cars and places else min(start + len(places), cars),
        )

    def _walk(self, row: Ints) -> tuple[Ints, Ints]:
        """[cut] the state, and what has been paid."""
        successor, cost, _ = self.rule.automaton
        symbols, states, following = (
            self.rule.symbol[row[self._read(len(row))]],
            [0],
            successor.tolist(),
        )
        for symbol in symbols.tolist():
            states.append(following[states[-1]][symbol])
        return np.array(states), np.append(0, cost[states[:-1], symbols].cumsum())

    def _ahead(self, row: Ints) -> Reals:
        """[cut, state]. Where that would be too large, the rest counts as free."""
        successor, cost, final = self.rule.automaton
        symbols = self.rule.symbol[row[self._read(len(row))]].tolist()
        shape = len(symbols) + 1, len(final)
        if shape[0] * shape[1] > tuning.Walking.MOST_AHEAD:
            return np.broadcast_to(0.0, shape)
        ahead, successor, cost = np.empty(shape), successor.T.copy(), cost.T.copy()
        ahead[-1] = final
        for at in reversed(range(len(symbols))):
            ahead[at] = cost[symbols[at]] + ahead[at + 1][successor[symbols[at]]]
        return ahead


def _walks(problem: Problem, rules: list[Any], line: Ints) -> Walks:
    """Returns the tracks of all these patterns, walked along the line."""
    start, rows = margin(problem), symbol_rows(problem)
    table, tracks, states, sums = list[int](), [], [], []
    for rule in sorted(rules, key=lambda each: (not each.is_hard, -each.usual_cost)):
        jump, first_state = _jump(problem, rule), len(table) + 1
        table += table_of(rule.automaton, jump, len(table)).tolist()
        own, first = rows[rule.number], start + rule.places.start
        for row in own:
            plan = row - own.start if own[1:] else EVERY_PLAN
            weight = problem.plan_weight[plan] if own[1:] else problem.plan_weight.sum()
            symbols = rule.symbol[line[max(plan, 0), rule.places.start :][: len(rule.places)]]
            state, paid = walked(table, first_state, jump, symbols)
            total, stop = paid[-1] + table[state[-1] - 1], first + len(symbols)
            tracks.append(
                (
                    row,
                    plan,
                    first,
                    stop,
                    jump,
                    HARD if rule.is_hard else rule.weight * weight,
                    total,
                )
            )
            around = first, problem.cars + 2 * start - stop - 1
            states.append(np.pad(state, around, constant_values=UNREAD))
            sums.append(np.pad(paid, around))
    by_track = np.array(tracks, np.int64)
    weights, totals = by_track[:, WEIGHT], by_track[:, TOTAL]
    now = np.array([weights.clip(0) @ totals, totals[weights == HARD].sum()])
    usual = min((each.usual_cost for each in rules if not each.is_hard), default=0)
    slack = (
        int(tuning.Walking.SLACK * usual * problem.plan_weight.sum()) if problem.is_trading else 0
    )
    return Walks(by_track, np.array(table, np.int64), np.array(states), np.array(sums), now, slack)


def _jump(problem: Problem, rule: Any) -> int:
    """Taking a run of equal symbols in one step pays where such runs are common."""
    shares = np.bincount(rule.symbol, problem.demand[0]) / problem.cars
    is_small = rule.automaton.cost.size <= tuning.Walking.MOST_ARCS_FOR_JUMPS
    return WIDEST if is_small and shares @ shares >= tuning.Walking.ALIKE_FOR_JUMPS else 1


def likes_batches(walk: Walk, problem: Problem) -> bool:
    """Whether a sample of the cars costs less when sorted by symbol than when shuffled."""
    successor, cost, _ = walk.automaton
    cars = np.sort(np.repeat(walk.symbol, problem.demand[0]))
    cars = cars[:: -(-len(cars) // tuning.Walking.SAMPLED_CARS)]
    lines = np.array([cars, cars[::-1], np.random.default_rng(0).permutation(cars)])
    states: Ints = np.zeros(len(lines), np.int64)
    totals = np.zeros(len(lines))
    for symbols in lines.T:
        states, totals = successor[states, symbols], totals + cost[states, symbols]
    return bool(totals[:-1].min() < totals[-1])
