"""A part of an automaton, as a list of its arcs.

The bounds hold a graph in one of two forms. An `Automaton` is a table with an arc for every state
and kind of car. Where only some of those arcs are wanted, they are listed as `Arcs`.
"""

from typing import NamedTuple

import numpy as np

from rcsp_runtime.arrays import Flags, Ints, Numbers


class Arcs(NamedTuple):
    """An arc reads one kind of car."""

    source: Ints  # [arc] a state
    target: Ints  # [arc]
    kind: Ints  # [arc]
    cost: Numbers  # [arc], or [arc, lane] where it differs between plans

    def taking(self, chosen: Ints | Flags | slice) -> "Arcs":
        """Returns the chosen arcs alone."""
        return Arcs(*(each[chosen] for each in self))

    def renumbered(self, states: int) -> tuple[Ints, "Arcs"]:
        """State 0 and the states that the arcs touch, and the arcs between places in that list."""
        is_kept = np.arange(states) == 0
        is_kept[self.source] = is_kept[self.target] = True
        kept, place = np.flatnonzero(is_kept), np.empty(states, np.uint32)
        place[kept] = np.arange(len(kept))
        return kept, self._replace(source=place[self.source], target=place[self.target])
