"""The threads of one search. They meet after every round, so a run repeats exactly."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol, Self, TypeVar

import numpy as np

from heuristics.kernel.state import Candidate
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

Item = TypeVar("Item")
Result = TypeVar("Result")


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


class Team:
    """A problem, a deadline, and one stream of random numbers per thread."""

    def __init__(self, problem: Problem, deadline: Deadline, threads: int, seed: int) -> None:
        self.problem, self.deadline = problem, deadline
        self._rngs = np.random.default_rng(seed).spawn(threads)
        self._pool = ThreadPoolExecutor(threads)
        self._lent: list[Future[None]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    @property
    def rngs(self) -> list[np.random.Generator]:
        """One for each thread that is free to search now."""
        return self._rngs[: len(self._rngs) - sum(not job.done() for job in self._lent)]

    def lend(self, job: Callable[[], None]) -> Future[None]:
        """Take a thread, of at least two, from the search until the job is done."""
        self._lent.append(self._pool.submit(job))
        return self._lent[-1]

    def each(self, job: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Run the job on all items side by side."""
        return list((self._pool.map if len(self.rngs) > 1 else map)(job, items))

    def improve(
        self,
        start: Callable[[np.random.Generator], Ints],
        local_search: LocalSearch,
        iteration: int,
        from_scratch: bool,
    ) -> Candidate:
        """Each thread makes a start and improves it. The best result wins."""

        def attempt(rng: np.random.Generator) -> Candidate:
            return local_search(start(rng), iteration, from_scratch, rng, self.deadline)

        return min(self.each(attempt, self.rngs), key=lambda candidate: candidate.cost)
