"""The state of one solve: the best solution, the best bound, and who is told about them."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from heuristics.construct.greedy import Greedy
from heuristics.kernel.state import Candidate
from instances.arrays.problem import Problem, to_names, to_numbers
from instances.formats.seals import sealed
from instances.model.instance import Instance
from instances.model.pins import Pins
from instances.model.solution import RunRecord, Sequences, Solution
from instances.model.vehicles import vehicles_in_order
from rcsp._version import __version__
from rcsp.solver.levels import conditional_bounds, level_bounds
from rcsp.solver.settings import Settings
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.counting import counting_bound
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from validation import checker


class Progress(NamedTuple):
    """What `solve` reports as it goes. `best` is a fitness under the published protocol."""

    stage: str
    seconds: float
    done: float  # from 0 to 1
    best: float | None
    lower_bound: int


def compiling_only(progress: Callable[[Progress], None] | None) -> Callable[[Progress], None]:
    """For a search whose figures would mean nothing to the caller."""
    return lambda each: progress(each) if progress and each.stage == "compiling" else None


@dataclass
class Run:
    """Search and bounds hand their findings to this, and ask it whether to go on."""

    instance: Instance
    problem: Problem
    settings: Settings
    deadline: Deadline
    progress: Callable[[Progress], None] | None
    pins: Pins | None = None  # among the problem's rules too
    is_narrowed: bool = False  # whether it must keep more than the user's instance asks
    best: Candidate = field(default_factory=lambda: Candidate(math.inf, np.zeros(0)))
    iterations: int = 0

    def __post_init__(self) -> None:
        self.bound: Bound = counting_bound(self.problem)
        self.lower_bound, self.proof = self.bound.value, self.bound.proof
        self.greedy = Greedy(self.problem, is_published=bool(self.settings.protocol))
        self.over = threading.Event()  # set once proven; it ends the work of all threads
        self.improved_at = 0.0
        self._lock, self._caller = threading.Lock(), threading.get_ident()

    @property
    def finished(self) -> bool:
        """Whether the time is up, or the best solution is proven optimal."""
        return self.over.is_set() or self.deadline.passed

    @property
    def has_solution(self) -> bool:
        """Whether anything has been offered yet."""
        return math.isfinite(self.best.cost)

    def goal(self, problem: Problem) -> int:
        """A cost below which no solution of the problem, or of a relaxation of it, can go."""
        if problem is self.problem:
            return self.lower_bound
        counted = counting_bound(problem)
        tiers = zip(self.bound.by_tier, counted.by_tier, strict=False)
        lightest = min([*problem.option_weight, *problem.rule_weights])
        joined = [tier.with_heavier for tier in self.bound.tiers if tier.least >= lightest]
        return max([counted.value + sum(proven - first for proven, first in tiers), *joined])

    def cost_from(self, weight: int) -> int:
        """What the best solution costs in the options and rules that weigh at least so much."""
        costs = checker.row_costs(self.instance, self.best.sequences, weight)
        return int(costs @ self.problem.plan_weight)

    def report(self, stage: str) -> None:
        """Tell the caller where things stand, but only from the thread that it called on."""
        if self.progress and threading.get_ident() == self._caller:
            seconds, rounds = self.deadline.elapsed, self.settings.rounds or math.inf
            done = max(seconds / max(self.deadline.seconds, 1e-9), self.iterations / rounds)
            best = self.best.cost if self.has_solution else None
            self.progress(Progress(stage, seconds, min(done, 1.0), best, self.lower_bound))

    def offer(self, candidate: Candidate) -> None:
        """Keep the candidate if it is the best so far."""
        with self._lock:
            if candidate.cost < self.best.cost:
                self.best, self.improved_at = candidate, self.deadline.elapsed
            self._end_if_proven()
        self.report("searching")

    def offer_named(self, sequences: Sequences) -> None:
        """As `offer`, for sequences that nobody has priced yet."""
        objective = checker.require_valid(self.instance, sequences).objective or 0
        self.offer(Candidate(objective, to_numbers(self.instance, sequences)))

    def offer_bound(self, value: int, proof: str) -> None:
        """Keep the bound if it is the best so far."""
        with self._lock:
            if value > self.lower_bound:
                self.lower_bound, self.proof = value, proof
            self._end_if_proven()

    def offer_exact_bound(self, value: int, proof: str) -> None:
        """For a bound on the problem as it is searched. If that is narrowed, it is not shown."""
        if not self.is_narrowed:
            self.offer_bound(value, proof)
        elif value >= self.best.cost:
            self.over.set()

    def _end_if_proven(self) -> None:
        if self.best.cost <= self.lower_bound and not self.settings.protocol:
            self.over.set()

    def named_best(self) -> dict[str, list[str]]:
        """The best solution's class names."""
        return to_names(self.instance, self.best.sequences)

    def conclude(self, sequences: Ints) -> Solution:
        """The result, recounted. `sequences` are the best solution's, or no worse."""
        names, protocol = to_names(self.instance, sequences), self.settings.protocol
        record = self.settings.record() | {"iterations": self.iterations}
        solution = recounted(
            self.instance, names, self.lower_bound, self.proof, record, self.deadline
        )
        fitness = checker.fitness(self.instance, names, theta=protocol.theta) if protocol else None
        recount = (solution.objective if fitness is None else fitness) or 0
        if recount > self.best.cost and not math.isclose(recount, self.best.cost, abs_tol=1e-6):
            raise AssertionError(f"the search counted {self.best.cost}, but the checker {recount}")
        if self.pins and not self.pins.are_kept(sequences):
            raise AssertionError("the search moved a pinned car")
        floors = level_bounds(self.instance, self.bound, self.lower_bound)
        solution = replace(solution, fitness=fitness, level_bounds=floors)
        return replace(
            solution, conditional_bounds=conditional_bounds(self.instance, self.bound, solution)
        )


def recounted(
    instance: Instance,
    sequences: dict[str, list[str]],
    bound: int,
    proof: str,
    record: RunRecord,
    deadline: Deadline,
) -> Solution:
    """The one door by which results leave: the checker sets the objective and tests the bound."""
    verdict = checker.check(instance, Solution(sequences, lower_bound=bound))
    if not verdict.valid:
        raise AssertionError(f"rcsp made an invalid solution: {verdict.problems[0]}")
    run = record | {"seconds": round(deadline.elapsed, 3), "rcsp_version": __version__}
    if deadline.interrupt.is_set():
        run["interrupted"] = True
    solution = Solution(sequences, verdict.objective, bound, proof, run=run)
    return sealed(instance, replace(solution, vehicles=vehicles_in_order(instance, solution)))
