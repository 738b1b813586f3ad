"""The exact minimum of one plan, by dynamic programming over the cars that are left.

With M a multiset of cars and s a state of the automaton,

    cheapest[no cars, s] = final[s]
    cheapest[M, s] = min over kinds k in M of:  cost[s, k] + cheapest[M less one k, successor[s, k]]

and the minimum is cheapest[the demand, 0]. The work grows with the product of the demands.
"""

import math

import numpy as np

from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import kernel

_ARCS_PER_SLICE = 10_000_000


def exact_minimum(
    automaton: Automaton, demand: Ints, most_arcs: int, deadline: Deadline
) -> int | None:
    """The cheapest walk with `demand[kind]` cars of each kind; None if that takes too long.

    A multiset of cars is a number in mixed radix, the commonest kind in the highest place.
    """
    kinds = np.argsort(demand, kind="stable")[np.count_nonzero(demand == 0) :]
    radix, states = demand[kinds] + 1, len(automaton.final)
    multisets, arcs = math.prod(radix.tolist()), states * len(kinds)
    remembered = multisets // int(radix[-1]) + 1
    if multisets * arcs > most_arcs or remembered * states > tuning.Minima.MOST_CELLS:
        return None
    by_kind = Automaton(
        automaton.successor.T[kinds].astype(np.uint32),
        automaton.cost.T[kinds].astype(np.int64),
        automaton.final,
    )
    cheapest = np.empty((remembered, states), np.int64)
    cheapest[0] = automaton.final
    step = 1 + _ARCS_PER_SLICE // arcs
    for start in range(1, multisets, step):
        if deadline.passed:
            return None
        _fill_table(by_kind, radix, cheapest, start, min(start + step, multisets))
    return int(cheapest[(multisets - 1) % remembered, 0])


@kernel
def _fill_table(by_kind: Automaton, radix: Ints, cheapest: Ints, start: int, stop: int) -> None:
    """`cheapest[multiset, state]` is a ring: a row looks back no further than the highest place."""
    remembered, states = cheapest.shape
    for multiset in range(start, stop):
        row, place = cheapest[multiset % remembered], 1
        for state in range(states):
            row[state] = 2**62
        for kind in range(len(radix)):
            if multiset // place % radix[kind]:
                rest = cheapest[(multiset - place) % remembered]
                for state in range(states):
                    onward = rest[by_kind.successor[kind, state]]
                    row[state] = min(row[state], by_kind.cost[kind, state] + onward)
            place *= radix[kind]
