"""An automaton as a flow network, from which arcs can be deleted.

A sequence is a round trip from state 0: an arc for each car, and a closing arc that pays for the
following cars. So its uses x[arc] meet the flow's equations

    for each kind:   the sum of x over its arcs = demand[kind]
    for each state:  the sum of x over the arcs that leave it = the sum over those that enter
"""

from typing import Any, NamedTuple

import numpy as np

from instances.model.automata import Automaton
from rcsp_model.graphs.arcs import Arcs
from rcsp_runtime.arrays import Flags, Ints


class Network(NamedTuple):
    """The closing kind comes last, and is wanted once."""

    arcs: Arcs
    demand: Ints  # [kind]
    states: int

    def keeping(self, chosen: Flags | Ints) -> "Network":
        """With these arcs alone."""
        return self._replace(arcs=self.arcs.taking(chosen))

    def rows(self) -> tuple[Any, Ints]:
        """The flow's equations, and their right sides: a row per kind, then one per state."""
        import scipy.sparse  # slow to import

        (source, target, kind, _), kinds = self.arcs, len(self.demand)
        places = np.concatenate([kind, kinds + source, kinds + target])
        entries = np.repeat([1, 1, -1], len(kind)), (places, np.tile(np.arange(len(kind)), 3))
        rows = scipy.sparse.csr_array(entries, shape=(kinds + self.states, len(kind)))
        rows.eliminate_zeros()
        return rows, np.pad(self.demand, (0, self.states))


def network_of(automaton: Automaton, demand: Ints) -> Network:
    """With every arc."""
    successor, cost, _ = automaton.closed()
    source, kind = np.indices(cost.shape).reshape(2, -1)
    arcs = Arcs(source, successor.ravel().astype(np.int64), kind, cost.ravel())
    return Network(arcs, np.append(demand, 1), len(cost))
