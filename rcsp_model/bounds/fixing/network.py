"""An automaton as a list of arcs, from which some can be deleted."""

from typing import Any, NamedTuple

import numpy as np

from rcsp_model.bounds.automaton import Automaton
from rcsp_runtime.arrays import Ints


class Network(NamedTuple):
    """A sequence is a round trip from state 0, whose last arc alone is of the closing kind."""

    source: Ints  # [arc]
    target: Ints  # [arc]
    kind: Ints  # [arc]
    cost: Ints  # [arc]
    demand: Ints  # [kind] the closing kind comes last, and is wanted once
    states: int

    def keeping(self, arcs: Ints) -> "Network":
        """With these arcs alone."""
        source, target, kind, cost = (each[arcs] for each in self[:4])
        return Network(source, target, kind, cost, self.demand, self.states)

    def rows(self) -> tuple[Any, Ints]:
        """A flow's equations, and their right sides: a row per kind, then one per state."""
        import scipy.sparse  # slow to import

        arcs, kinds = np.arange(len(self.cost)), len(self.demand)
        places = np.concatenate([self.kind, kinds + self.source, kinds + self.target])
        entries = np.repeat([1, 1, -1], len(arcs)), (places, np.tile(arcs, 3))
        rows = scipy.sparse.csr_array(entries, shape=(kinds + self.states, len(arcs)))
        rows.eliminate_zeros()
        return rows, np.pad(self.demand, (0, self.states))


def network_of(automaton: Automaton, demand: Ints) -> Network:
    """Every arc, and from each state a closing arc that pays for the following cars."""
    states, kinds = automaton.cost.shape
    source, kind = np.indices((states, kinds + 1)).reshape(2, -1)
    target = np.pad(automaton.successor, ((0, 0), (0, 1))).ravel().astype(np.int64)
    cost = np.column_stack([automaton.cost, automaton.final]).ravel()
    return Network(source, target, kind, cost, np.append(demand, 1), states)
