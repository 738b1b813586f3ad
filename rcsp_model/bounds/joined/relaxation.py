"""The bounds that one graph proves: by its cheapest flow, and then by whole numbers of batches.

A case is the limits on the rows for one plan, or for all plans together. Where the cheapest flow
has a fraction f of batches of some value, the case is split into at most floor(f) and at least
ceil(f) of them. Each leaf gets a certificate, and the case's bound is the least of its leaves'.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from rcsp_model import tuning
from rcsp_model.bounds.joined.certificate import Uses, proven
from rcsp_model.bounds.joined.dual import Dual, Guess
from rcsp_model.bounds.joined.graph import JoinedGraph
from rcsp_runtime.arrays import Reals
from rcsp_runtime.deadline import Deadline

_WHOLE = 1e-4


class Relaxation:
    """`bounds[case]` are proven. `estimates` are the same before rounding up, and show gains."""

    def __init__(self, graph: JoinedGraph, cases: list[Uses], typical: tuple[float, float]) -> None:
        self.graph, self._cases, self._dual = graph, cases, Dual(graph, typical)
        self.bounds, self.estimates = [0] * len(cases), [0.0] * len(cases)
        self._margin, self._guesses = 2 * typical[0], dict[int, Guess]()
        self.multipliers: Reals = np.zeros(graph.use.shape[1] + 1)

    def inherit(self, coarser: "Relaxation") -> None:
        """Start from the multipliers of a graph that knows less."""
        old, new, known = coarser.graph, self.graph, coarser.multipliers
        self.multipliers[new.kind] = known[old.kind]
        self.multipliers[new.kinds : new.values.stop] = known[old.kinds : old.values.stop]
        of_phase = np.append(0, known[old.values.stop : -1])
        self.multipliers[new.values.stop :] = [
            *of_phase[np.searchsorted(old.cuts, new.cuts, "right")],
            known[-1],
        ]

    def solve(self, enough: float, deadline: Deadline) -> None:
        """Each case's cheapest flow. A bound above `enough` is of no more use."""
        for at in range(0, len(self._cases), -(-len(self._cases) // tuning.Joined.MOST_SOLVED)):
            if not (guess := self._dual.best(self._cases[at], self.multipliers, enough, deadline)):
                return
            self._guesses[at], self.multipliers = (
                guess._replace(potential=np.zeros(0)),
                guess.of_row,
            )
            if found := proven(self.graph, self._dual.rounded(guess), self._cases):
                self.bounds = list(map(max, self.bounds, found))
                self.estimates = [max(a, b - 1) for a, b in zip(self.estimates, found, strict=True)]
                self.estimates[at] = max(self.estimates[at], min(guess.bound, found[at]))

    def branch(self, deadline: Deadline) -> Iterator[None]:
        """Split the cases on fractions of batches, each in turn. Pauses when a bound has risen."""
        searches = [self._branches(at, deadline) for at in self._guesses]
        while searches and not deadline.passed:
            before = list(self.bounds)
            searches = [each for each in searches if next(each, False)]
            if self.bounds != before:
                yield

    def _branches(self, at: int, deadline: Deadline) -> Iterator[bool]:
        """The leaves cover the case, so the least of their bounds holds. The least is split."""
        order = count()
        leaves = [(self.bounds[at], next(order), self._cases[at], self._guesses[at])]
        while leaves[0][1] < tuning.Joined.MOST_BRANCHES and not deadline.passed:
            bound, _, case, guess = heapq.heappop(leaves)
            if not (parts := [case] if guess.uses is None else self._split(case, guess.uses)):
                return
            for part in parts:
                enough = bound + self._margin * case.most[self.graph.kinds]
                if not (own := self._dual.best(part, guess.of_row, enough, deadline)):
                    return
                (found,) = proven(self.graph, self._dual.rounded(own), [part]) or [0]
                own = own._replace(potential=guess.potential)
                heapq.heappush(leaves, (max(bound, found), next(order), part, own))
            self.bounds[at] = max(self.bounds[at], leaves[0][0])
            yield True

    def _split(self, case: Uses, uses: Reals) -> list[Uses]:
        fractions = np.abs(uses - uses.round()).tolist()
        if fractions[row := max(self.graph.values, key=fractions.__getitem__)] < _WHOLE:
            return []
        least, most, below = list(case.least), list(case.most), math.floor(uses[row])
        least[row], most[row] = below + 1, below
        return [Uses(case.least, tuple(most)), Uses(tuple(least), case.most)]
