"""The form in which hard rules are set against each other by counting."""

from typing import NamedTuple, Self

import numpy as np

from rcsp_runtime.arrays import Ints


class Quota(NamedTuple):
    """In each of some spans, at most so many cars of some classes may stand."""

    words: str  # the rule's
    has: Ints  # [class] true or false
    first: Ints  # [span] positions from 1, rising
    last: Ints  # [span]
    most: Ints  # [span]
    is_of_others: bool = False  # whether its user thinks of it as "at least" of the other classes

    @classmethod
    def none_of(cls, words: str, has: Ints, first: int, last: int) -> Self:
        """Returns a quota that keeps these cars out, from the one position to the other."""
        return cls(words, has, np.array([first]), np.array([last]), np.zeros(1, np.int64))

    def free_from(self) -> int:
        """The first position at which it lets one of its cars stand, as far as one span shows."""
        return int(self.last[(self.most == 0) & (self.first == 1)].max(initial=0)) + 1

    def free_until(self, cars: int) -> int:
        """The last such position."""
        return int(self.first[(self.most == 0) & (self.last == cars)].min(initial=cars + 1)) - 1
