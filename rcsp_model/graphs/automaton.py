"""An option as an automaton, which charges each window as it closes.

Its final costs are those of the windows that reach into the following cars.

One option's state is the flags of the last q - 1 cars. Those that can no longer change a charge are
forgotten, and states that no run of cars can tell apart are merged.
"""

import math
from typing import NamedTuple

import numpy as np

from instances.arrays.problem import Problem
from instances.model.automata import Automaton, minimised
from rcsp_model import tuning
from rcsp_runtime.deadline import Deadline

_State = tuple[int, int]  # the last q - 1 flags as bits, and the cars missing from a full window


class _Ratio(NamedTuple):
    p: int
    q: int
    cap: int

    def step(self, state: _State, flag: int) -> tuple[_State, int]:
        """The state after one more car, and the charge for the window that it closes."""
        window, missing = 2 * state[0] + flag, state[1]
        cost = 0 if missing else min(max(window.bit_count() - self.p, 0), self.cap)
        history = window % 2 ** (self.q - 1)  # without the car that leaves the window
        if history.bit_count() > self.p + self.cap:  # the oldest can no longer change a charge
            history -= 2 ** (history.bit_length() - 1)
        return (history, max(0, missing - 1)), cost


def option_automaton(problem: Problem, option: int, deadline: Deadline) -> Automaton | None:
    """The smallest automaton for one option, unweighted; None if it is too large for the time.

    If the excess measure needs too many states, it caps the charge, which keeps bounds valid.
    An option that holds within a stretch has none, since a state does not know its position.
    """
    if problem.in_stretch[option]:
        return None
    p, q = int(problem.p[option]), int(problem.q[option])
    ends = problem.previous[:, option].tolist(), problem.following[:, option].tolist()
    has_spans = problem.cap[option] == q - p and min(map(len, ends)) >= q - 1
    if has_spans and (automaton := span_automaton(p, q, *ends)):
        return minimised(automaton, lambda: deadline.passed)
    if q > tuning.Minima.LONGEST_WINDOW:
        return None
    for cap in dict.fromkeys([int(problem.cap[option]), 1]):
        if arcs := _explore(_Ratio(p, q, cap), problem.previous[:, option].tolist()):
            successor, cost = np.array(arcs).reshape(-1, 2, 2).transpose(2, 0, 1)
            final = np.zeros(len(cost), np.int64)
            for flag in problem.following[: q - 1, option][::-1]:
                final = cost[:, flag] + final[successor[:, flag]]
            return minimised(Automaton(successor, cost, final), lambda: deadline.passed)
    return None


def span_automaton(p: int, q: int, previous: list[int], following: list[int]) -> Automaton | None:
    """For the excess measure where all windows count. Its state is the ages of only p cars.

    A window with n such cars holds n - p spans from one of them to the p-th next. So the excess is
    the sum, over the spans, of the windows that hold each, and a car can pay for the one it ends.
    """

    def step(ages: tuple[int, ...], flag: int) -> tuple[tuple[int, ...], int]:
        if flag:
            ages = (0, *ages)
        return tuple(a + 1 for a in ages[:p] if a + 1 < q), q - ages[p] if ages[p:] else 0

    if (
        q > tuning.Minima.LONGEST_WINDOW
        or sum(math.comb(q - 1, n) for n in range(p + 1)) > tuning.Minima.MOST_STATES
    ):
        return None
    built = [age for age, flag in enumerate(previous[::-1][: q - 1], start=1) if flag]
    coming = [at for at, flag in enumerate(following[: q - 1]) if flag]
    states, arcs = [tuple(built[:p])], []
    number = {states[0]: 0}
    for state in states:
        for after, cost in (step(state, 0), step(state, 1)):
            if number.setdefault(after, len(states)) == len(states):
                states.append(after)
            arcs.append((number[after], cost))
    # Spans among the fixed cars count in the windows that also hold one of ours.
    fixed = sum(q - age for age in built[p:]) + sum(q - 1 - at for at in coming[p:])
    final = [
        fixed + sum(max(0, q - age - at) for age, at in zip(ages, coming[:p][::-1], strict=False))
        for ages in ((*state, *[q] * p)[p - len(coming[:p]) : p] for state in states)
    ]
    successor, cost = np.array(arcs).reshape(-1, 2, 2).transpose(2, 0, 1)
    return Automaton(successor, cost, np.array(final))


def _explore(ratio: _Ratio, previous: list[int]) -> list[tuple[int, int]] | None:
    """Successor and cost for each reachable state and flag; None if there are too many."""
    start = 0, ratio.q - 1
    for flag in previous[1 - ratio.q :]:
        start = ratio.step(start, flag)[0]
    states, number, arcs = [start], {start: 0}, []
    for state in states:
        for flag in (0, 1):
            successor, cost = ratio.step(state, flag)
            if number.setdefault(successor, len(states)) == len(states):
                states.append(successor)
            arcs.append((number[successor], cost))
        if len(states) > tuning.Minima.MOST_STATES:
            return None
    return arcs
