"""Automata that read a line car by car and charge each window as it closes."""

from typing import NamedTuple

import numpy as np

from instances.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_MOST_STATES = 6000  # of one option, before minimising
_LONGEST_WINDOW = 1000


class Automaton(NamedTuple):
    """A walk begins in state 0. A symbol is a flag for one option, a kind of car for several."""

    successor: Ints  # [state, symbol]
    cost: Ints  # [state, symbol]
    final: Ints  # [state] what the following cars add

    def reading(self, flags: Ints, weight: int = 1) -> "Automaton":
        """One option's automaton as one that reads kinds of cars, which have `flags[kind]`."""
        return Automaton(
            self.successor[:, flags], self.cost[:, flags] * weight, self.final * weight
        )


_State = tuple[int, int]  # the last q - 1 flags as bits, and the cars missing from a full window


class _Ratio(NamedTuple):
    p: int
    q: int
    cap: int

    def step(self, state: _State, flag: int) -> tuple[_State, int]:
        """The state after one more car, and the charge for the window that it closes."""
        window, missing = state[0] << 1 | flag, state[1]
        cost = 0 if missing else min(max(window.bit_count() - self.p, 0), self.cap)
        history = window & ((1 << (self.q - 1)) - 1)
        if history.bit_count() > self.p + self.cap:  # the oldest can no longer change a charge
            history ^= 1 << (history.bit_length() - 1)
        return (history, max(0, missing - 1)), cost


def option_automaton(problem: Problem, option: int, deadline: Deadline) -> Automaton | None:
    """The smallest automaton for one option, unweighted; None if it is too large for the time.

    If the excess measure needs too many states, it caps the charge, which keeps bounds valid.
    """
    p, q = int(problem.p[option]), int(problem.q[option])
    for cap in dict.fromkeys([int(problem.cap[option]), 1]) if q <= _LONGEST_WINDOW else ():
        if arcs := _explore(_Ratio(p, q, cap), problem.previous[:, option].tolist()):
            successor, cost = np.array(arcs).reshape(-1, 2, 2).transpose(2, 0, 1)
            final = np.zeros(len(cost), np.int64)
            for flag in problem.following[: q - 1, option][::-1]:
                final = cost[:, flag] + final[successor[:, flag]]
            return _minimised(Automaton(successor, cost, final), deadline)
    return None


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
        if len(states) > _MOST_STATES:
            return None
    return arcs


def _minimised(automaton: Automaton, deadline: Deadline) -> Automaton | None:
    """Merge states that no run of cars can tell apart (Moore's algorithm)."""
    successor, cost, final = automaton
    first, block = _group(np.column_stack([cost, final]))
    while not deadline.passed:
        blocks = len(first)
        first, block = _group(np.column_stack([block, block[successor]]))
        if len(first) == blocks:
            return Automaton(block[successor[first]], cost[first], final[first])
    return None


def _group(rows: Ints) -> tuple[Ints, Ints]:
    """Number equal rows alike, as they appear. Returns each number's first row, and each row's."""
    _, first, inverse = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[inverse.ravel()]
