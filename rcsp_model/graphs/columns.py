"""Column generation that finds good multipliers for the joined and the timed bound.

Under multipliers y[row], the caller's pricing finds the cheapest walks of its graph, and from them
a bound. The best y are the duals of the cheapest mix of walks that meets the rows:

    minimise cost @ x   subject to   least <= use.T @ x <= most,   x >= 0

Those duals swing widely while the master has few walks. So they are held in a box round the best y
so far, and walks are priced between the two (Wentges's smoothing). A box that has no more to give
is doubled. All of this is in floats, and nothing here is trusted: a certificate decides.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rcsp_model.graphs.master import TOLERANCE, Master, Mix
from rcsp_model.tuning import Box
from rcsp_runtime.arrays import Reals
from rcsp_runtime.deadline import Deadline


class Priced(NamedTuple):
    """What the pricing found under some multipliers."""

    bound: float  # minus infinity if it did not come to an end
    of_row: Reals  # [row] the multipliers that give it
    cost: Reals  # [walk]
    use: Reals  # [walk, row]
    potential: Reals = np.zeros(0)  # [node], for a certificate that needs them


class Columns:
    """The walks found so far. They carry over from one set of limits to the next."""

    def __init__(self, units: Reals, box: Box, most_columns: int, has_one_walk: bool) -> None:
        """`units` is [row]. If it `has_one_walk`, the weights of a mix add up to 1."""
        self._units, self._box, self._extra = units, box, int(has_one_walk)
        sides = np.eye(len(units), len(units) + self._extra)
        self._master = Master(np.vstack([sides, -sides]), most_columns)

    def require(self, least: Reals, most: Reals) -> None:
        """Set the rows' limits."""
        self._master.require(self._padded(least), self._padded(most))

    def improved(
        self,
        best: Priced,
        price: Callable[[Reals], Priced],
        is_settled: Callable[[Mix, float, bool], bool],
        enough: float,
        deadline: Deadline,
    ) -> tuple[Priced, Reals | None]:
        """Returns the best multipliers, and [row] the cheapest mix's uses if that was reached.

        `is_settled` gets the master's mix, the best bound, and whether the box binds.
        """
        master, box, misses = self._master, self._box.first, 0
        master.add(best.cost, self._padded(best.use))
        centre: Reals | None = None
        while best.bound < enough and box < self._box.widest and not deadline.passed:
            width = box * self._units
            centre = best.of_row if self._box.follows or centre is None else centre
            master.price_aids(np.append(centre + width, width - centre))
            if not (mix := master.solve()):
                break
            is_boxed = mix.most_of_aid > TOLERANCE
            if misses == len(self._box.smoothings) or is_settled(mix, best.bound, is_boxed):
                if not is_boxed:
                    return best, mix.uses[: len(width)]
                box, misses, centre = 2 * box, 0, None
                continue
            master.drop_idle_columns()
            duals = mix.duals[: len(width)]
            trial = price(duals + self._box.smoothings[misses] * (best.of_row - duals))
            use = self._padded(trial.use)
            is_better = trial.cost - use @ mix.duals < -TOLERANCE
            master.add(trial.cost[is_better], use[is_better])
            has_moved = self._box.follows and trial.bound > best.bound
            misses = 0 if is_better.any() or has_moved else misses + 1
            best = trial if trial.bound > best.bound else best
        return best, None

    def _padded(self, by_row: Reals) -> Reals:
        """Returns it with a 1 in the row that asks for one walk, if there is that row."""
        return np.concatenate([by_row, np.ones((*by_row.shape[:-1], self._extra))], axis=-1)
