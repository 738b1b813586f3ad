"""What a search may still spend: seconds on the clock, or a fixed amount of work.

A schedule shares out a budget without knowing which it is. Work counts as seconds at a nominal
pace, so that "a tenth, but at most two seconds" means something in both. A budget of work never
looks at the clock to decide anything, and so its run repeats exactly.
"""

import math
import threading
from copy import copy

from rcsp_runtime.deadline import Deadline

_ROUNDING = 1e-9  # so that 3% of 700 is 21


class Budget:
    """A deadline, and perhaps an amount of work that ends the search sooner."""

    def __init__(self, deadline: Deadline, work: float | None = None, pace: float = 1.0) -> None:
        """`pace` is the work that counts as one second."""
        self.deadline, self._work, self._pace = deadline, work, pace
        self._larger: Budget | None = None  # the one that it was cut from
        self._whole = self.seconds

    @property
    def repeats(self) -> bool:
        """Whether it is one of work, so that nothing may depend on the clock."""
        return self._work is not None

    @property
    def seconds(self) -> float:
        """The seconds that are left, on the clock or at the nominal pace."""
        return self.deadline.left if self._work is None else self._work / self._pace

    def work_in_reach(self, measured_pace: float) -> float:
        """Returns the work that is left, or that the time allows at this pace."""
        return measured_pace * self.deadline.left if self._work is None else self._work

    def share(self, fraction: float = 1.0, at_most: float = math.inf) -> "Budget":
        """Returns a fraction of what is left, but no more than so many seconds."""
        if self._work is None:
            return Budget(self.deadline.share(fraction, at_most))
        part = Budget(self.deadline, min(self._work * fraction, at_most * self._pace), self._pace)
        part._larger = self
        return part

    def part(self, fraction: float) -> "Budget":
        """Returns a fraction of what it was at first."""
        return self.share(at_most=fraction * self._whole)

    def unless(self, stop: threading.Event) -> "Budget":
        """Returns all that is left, which also ends as soon as `stop` is set."""
        rest = copy(self)
        rest.deadline, rest._larger = self.deadline.unless(stop), self
        return rest

    def spend(self) -> int | None:
        """Takes all of its whole units of work, and returns how many. On the clock, it is None."""
        if self._work is None:
            return None
        spent, budget = int(self._work + _ROUNDING), self
        while True:
            budget._work = max(0.0, (budget._work or 0) - spent)
            if not budget._larger:
                return spent
            budget = budget._larger
