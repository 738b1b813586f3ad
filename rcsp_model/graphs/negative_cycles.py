"""Finds the next columns of the flow bound: walks that earn more in multipliers than they cost.

Bellman and Ford's method lowers each state's value until

    value[state] = min(final[state], min over kinds k of: cost[state, k] - y[k] + value[successor])

A cycle among the best choices has a negative sum, and is returned as soon as one shows. With none,
the choices from the start give the cheapest path. Its floats only suggest.
"""

from typing import NamedTuple

import numpy as np

from instances.model.automata import Automaton
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.jit.compiled import inline, kernel

STOP = -1
_IMPROVEMENT = 1e-7  # anything less is rounding, and would close cycles that earn nothing


class Labels(NamedTuple):
    """The state of a Bellman-Ford search, and the walks that it has found."""

    value: Reals  # [state] the cheapest known way to stop, from here
    choice: Ints  # [state] its first kind of car, or STOP
    seen: Ints  # [state] scratch
    cars: Reals  # [walk, kind]
    cost: Reals  # [walk] before multipliers


@kernel
def negative_cycles(automaton: Automaton, multipliers: Reals, labels: Labels) -> int:
    """Search until cycles that earn more than they cost show up, and return how many.

    If there are none, walk 0 of `labels` is the cheapest path from the start.
    """
    states, kinds = automaton.cost.shape
    for state in range(states):
        labels.value[state], labels.choice[state] = automaton.final[state], STOP
    improved = True
    while improved:
        improved = False
        for state in range(states):
            best = labels.value[state] - _IMPROVEMENT
            for kind in range(kinds):
                onward = labels.value[automaton.successor[state, kind]]
                value = automaton.cost[state, kind] - multipliers[kind] + onward
                if value < best:
                    labels.value[state], labels.choice[state] = value, kind
                    best, improved = value - _IMPROVEMENT, True
        found = _collect_cycles(automaton, labels)
        if found:
            return found
    _record(automaton, labels, 0, 0)
    return 0


@inline
def _collect_cycles(automaton: Automaton, labels: Labels) -> int:
    found = 0
    for state in range(len(labels.seen)):
        labels.seen[state] = -1
    for origin in range(len(labels.seen)):
        state = origin
        while labels.seen[state] < 0 and labels.choice[state] != STOP:
            labels.seen[state] = origin
            state = automaton.successor[state, labels.choice[state]]
        if labels.seen[state] == origin and found < len(labels.cost):
            _record(automaton, labels, found, state)
            found += 1
    return found


@inline
def _record(automaton: Automaton, labels: Labels, walk: int, origin: int) -> None:
    """Follow the choices from `origin` until they stop or come back."""
    for kind in range(labels.cars.shape[1]):
        labels.cars[walk, kind] = 0
    state, labels.cost[walk] = np.int64(origin), 0
    while labels.choice[state] != STOP:
        kind = labels.choice[state]
        labels.cars[walk, kind] += 1
        labels.cost[walk] += automaton.cost[state, kind]
        state = np.int64(automaton.successor[state, kind])
        if state == origin:
            return
    labels.cost[walk] += automaton.final[state]
