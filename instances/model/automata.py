"""Automata that read a line car by car.

In the state s, a car with the symbol a costs cost[s, a] and leads to successor[s, a]. A line's cost
is the sum along its walk from state 0, plus final[its last state].
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rcsp_runtime.arrays import Ints

_MOST_CELLS_SORTED = 3_000_000  # a long counter takes a round for each of its states


class Automaton(NamedTuple):
    """A walk begins in state 0. A symbol is a flag for one option, a kind of car for several."""

    successor: Ints  # [state, symbol]
    cost: Ints  # [state, symbol]
    final: Ints  # [state] what it costs to stop there

    def reading(self, flags: Ints, weight: int = 1) -> "Automaton":
        """One option's automaton as one that reads kinds of cars, which have `flags[kind]`."""
        return Automaton(
            self.successor[:, flags], self.cost[:, flags] * weight, self.final * weight
        )

    def closed(self) -> "Automaton":
        """With one more kind, which pays for the following cars and leads back to state 0."""
        back = np.zeros_like(self.final)
        successor = np.column_stack([self.successor, back])
        return Automaton(successor, np.column_stack([self.cost, self.final]), back)


def minimised(automaton: Automaton, must_stop: Callable[[], bool]) -> Automaton | None:
    """Merge states that no run of cars can tell apart (Moore's algorithm)."""
    successor, cost, final = automaton
    first, block = grouped(np.column_stack([cost, final]))
    while not must_stop():
        blocks = len(first)
        first, block = grouped(np.column_stack([block, block[successor]]))
        if len(first) == blocks:
            return Automaton(block[successor[first]], cost[first], final[first])
    return None


def smallest(automaton: Automaton, start: int = 0) -> Automaton:
    """Returns the part that can be reached from `start`, minimised if that is quick."""
    successor, cost, final = automaton
    reached, number, rows = [start], {start: 0}, successor.tolist()
    for state in reached:
        for after in rows[state]:
            if number.setdefault(after, len(reached)) == len(reached):
                reached.append(after)
    renumbered = np.zeros(len(rows), np.int64)
    renumbered[reached] = np.arange(len(reached))
    part = Automaton(renumbered[successor[reached]], cost[reached], final[reached])
    rounds = iter(range(_MOST_CELLS_SORTED // part.cost.size, -1, -1))
    return minimised(part, lambda: not next(rounds)) or part


def grouped(rows: Ints) -> tuple[Ints, Ints]:
    """Number equal rows alike, as they appear. Returns each number's first row, and each row's."""
    _, first, inverse = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[inverse.ravel()]
