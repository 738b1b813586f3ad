"""What a graph may know besides the paint: an option, a hard option, or a due position."""

from typing import NamedTuple

import numpy as np

from instances.problem import Problem
from rcsp_model.bounds.automaton import Automaton, span_automaton
from rcsp_model.joined_rules import JoinedRules
from rcsp_runtime.arrays import Ints

BARRED = 2**40  # a held cost above any allowance
_MOST_CUTS = 4


class Ratio(NamedTuple):
    """An option's automaton, with what one of its charges costs on each side."""

    option: int | None  # None if it is hard
    has: Ints  # [class]
    automaton: Automaton
    weight: tuple[int, int]


class Cut(NamedTuple):
    """So many cars stand before it. Some classes must, and some must not."""

    cars: int
    before: Ints  # [class] whether it may stand there
    after: Ints


Part = Ratio | Cut


class Stations(NamedTuple):
    """Several ratios side by side. State 0 is the start."""

    successor: Ints  # [state, pattern] or -1 where that is barred
    cost: Ints  # [state, pattern, side]
    final: Ints  # [state, side]


def hard_parts(problem: Problem, rules: JoinedRules) -> list[Part]:
    """The hard options, and the cuts with the most due cars for their room."""
    parts: list[Part] = []
    for p, q, has, previous in rules.ratios:
        if spans := span_automaton(p, q, previous.tolist(), []):
            barring = Automaton(spans.successor, np.sign(spans.cost), 0 * spans.final)
            parts.append(Ratio(None, has, barring, (0, BARRED)))

    def crowding(cut: Cut) -> float:
        cars, room = problem.demand[0], np.array([cut.cars, problem.cars - cut.cars])
        return float(([cars @ ~cut.after, cars @ ~cut.before] / room).max())

    places = np.setdiff1d([*rules.first, *rules.last + 1], [0, problem.cars]).tolist()
    cuts = (Cut(at, rules.first < at, rules.last >= at) for at in places if at < problem.cars)
    return parts + sorted(cuts, key=crowding, reverse=True)[:_MOST_CUTS]


def stations(ratios: list[Ratio], patterns: Ints, allowance: int, most: int) -> Stations | None:
    """`patterns` is [pattern, ratio]. None if more than `most` states can be reached."""
    sizes = [len(each.automaton.final) for each in ratios]
    if np.prod(sizes, dtype=float) >= 2**62:
        return None
    places = np.cumprod([1, *sizes], dtype=np.int64)

    def steps(codes: Ints) -> tuple[Ints, Ints, Ints]:
        after = np.zeros((len(codes), len(patterns)), np.int64)
        cost, final = np.zeros((*after.shape, 2), np.int64), np.zeros((len(codes), 2), np.int64)
        for at, (_, _, automaton, weight) in enumerate(ratios):
            own = codes // places[at] % sizes[at]
            after += automaton.successor[own][:, patterns[:, at]].astype(np.int64) * places[at]
            cost += automaton.cost[own][:, patterns[:, at], None].astype(np.int64) * weight
            final += automaton.final[own, None].astype(np.int64) * weight
        return np.where(cost[..., 1] > allowance, -1, after), cost, final

    codes = newest = np.zeros(1, np.int64)
    while len(newest):
        newest = np.setdiff1d(steps(newest)[0], np.append(codes, -1))
        if len(codes := np.union1d(codes, newest)) > most:
            return None
    after, cost, final = steps(codes)
    return Stations(np.where(after < 0, -1, codes.searchsorted(after)), cost, final)
