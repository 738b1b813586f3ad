"""What one pattern costs at least, whatever the other rules do.

Where the counts of its symbols are few enough, `minimum.py` gives that exactly. Otherwise each
symbol a gets a price y[a]. A walk of the right length that reads it n[a] times costs

    (its cost less the prices of what it reads)  +  sum over a of  y[a] * n[a]

The first part is at least that of the cheapest such walk, and n[a] lies between known limits. The
prices come from a linear program over how often each step is taken, but all sums are whole.

Prices cannot see that a walk must visit each symbol. A third floor is the cheapest walk that does.
"""

from functools import lru_cache

import numpy as np

from instances.model.automata import Automaton
from rcsp_model import tuning
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_SCALE, _FAR = 1024, 2**60


class _Key:
    """Lets an automaton be cached by its identity. An instance's copies share theirs."""

    def __init__(self, automaton: Automaton) -> None:
        self.automaton = automaton

    def __hash__(self) -> int:
        return id(self.automaton)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and other.automaton is self.automaton


def walk_floors(automaton: Automaton, symbol: Ints, length: int, demand: Ints) -> Ints:
    """[plan] for a pattern that reads `length` of the cars. `demand` is [plan, class]."""
    counts = (np.bincount(symbol, row, automaton.cost.shape[1]) for row in demand)
    return _floors(_Key(automaton), length, tuple(tuple(map(int, row)) for row in counts)).copy()


@lru_cache(maxsize=1024)
def _floors(key: _Key, length: int, counts: tuple[tuple[int, ...], ...]) -> Ints:
    automaton, (cars, of_plan) = key.automaton, np.unique(counts, axis=0, return_inverse=True)
    unread = int(cars[0].sum()) - length
    if not unread and (exact := _exact(automaton, cars)):
        return np.array(exact)[of_plan.ravel()]
    least, most = (cars - unread).clip(0), cars.clip(max=length)
    floors = np.full(len(cars), _visiting_all(automaton, least.min(axis=0)))
    if automaton.cost.size * length <= tuning.Walks.MOST_STEPS:
        prices = _prices(automaton, length, least.mean(axis=0), most.mean(axis=0))
        paid = np.minimum(least * prices, most * prices).sum(axis=1)
        floors = np.maximum(floors, -(-(_cheapest(automaton, prices, length) + paid) // _SCALE))
    return np.asarray(floors[of_plan.ravel()])


def _exact(automaton: Automaton, cars: Ints) -> list[int]:
    """[row of `cars`], or none if that takes too long."""
    from rcsp_model.graphs.minimum import exact_minimum  # slow to import

    found = []
    for row in cars:
        own = exact_minimum(automaton, row, tuning.Walks.MOST_EXACT_ARCS // len(cars), Deadline())
        if own is None:
            return []
        found.append(own)
    return found


def _cheapest(automaton: Automaton, prices: Ints, length: int) -> int:
    """The least that a walk costs less its prices, in units of 1 / `_SCALE`."""
    reduced, ahead = automaton.cost * _SCALE - prices, automaton.final * _SCALE
    for _ in range(length):
        ahead = (reduced + ahead[automaton.successor]).min(axis=1)
    return int(ahead[0])


def _prices(automaton: Automaton, length: int, least: Ints, most: Ints) -> Ints:
    """[symbol] the duals of the cheapest flow with such counts, in units of 1 / `_SCALE`."""
    from rcsp_model.graphs.master import Master  # slow to import

    (states, symbols), arcs = automaton.cost.shape, automaton.cost.size
    if arcs * (states + symbols) > tuning.Walks.MOST_CELLS:
        return np.zeros(symbols, np.int64)
    # The columns are the steps and then the ends. The rows: states, symbols, and the length.
    use, steps = np.zeros((arcs + states, states + symbols + 1)), np.arange(arcs)
    use[np.arange(arcs + states), np.append(steps // symbols, np.arange(states))] = 1
    use[steps, automaton.successor.ravel()] -= 1
    use[steps, states + steps % symbols] = use[steps, -1] = 1
    leaving, master = np.arange(states) == 0, Master(use[:0], len(use))
    master.add(np.append(automaton.cost, automaton.final).astype(float), use)
    master.require(*(np.hstack([leaving, each, length]).astype(float) for each in (least, most)))
    duals = mix.duals[states:-1] if (mix := master.solve()) else np.zeros(symbols)
    return np.asarray(np.rint(duals.clip(-1e9, 1e9) * _SCALE), np.int64)


def _visiting_all(automaton: Automaton, least: Ints) -> int:
    """The cheapest walk of any length that reads each symbol whose `least` is above 0."""
    needed = np.flatnonzero(least)
    while len(needed) and 2 ** len(needed) * automaton.cost.size > tuning.Walks.MOST_VISITED:
        needed = needed[:-1]
    bit = np.zeros(len(least), np.int64)
    bit[needed] = 2 ** np.arange(len(needed))
    sets = np.arange(2 ** len(needed))[:, None, None] | bit
    ahead = np.full((len(sets), len(automaton.final)), _FAR)  # [set, state]
    ahead[-1] = automaton.final
    for _ in range(tuning.Walks.MOST_ROUNDS):
        onward = (automaton.cost + ahead[sets, automaton.successor]).min(axis=2)
        if ((better := np.minimum(ahead, onward)) == ahead).all():
            return int(ahead[0, 0])
        ahead = better
    return 0
