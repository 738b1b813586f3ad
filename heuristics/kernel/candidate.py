"""What the parts of a search hand to one another."""

from typing import NamedTuple

from rcsp_runtime.arrays import Ints


class Candidate(NamedTuple):
    """A solution and its cost."""

    cost: float
    sequences: Ints  # [plan, position] class numbers
