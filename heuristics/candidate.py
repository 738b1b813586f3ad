"""What the parts of a search hand to one another."""

from typing import NamedTuple, Protocol

import numpy as np

from instances.deadline import Deadline
from instances.problem import Ints


class Candidate(NamedTuple):
    """A solution and its cost."""

    cost: float
    sequences: Ints  # [plan, position] class numbers


class LocalSearch(Protocol):
    """What GRASP and VNS run inside each iteration."""

    def __call__(
        self,
        sequences: Ints,
        iteration: int,
        from_scratch: bool,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> Candidate:
        """The best solution met. `from_scratch` says that no search has seen `sequences` yet."""
