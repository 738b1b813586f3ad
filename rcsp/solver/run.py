"""The state of one solve: the best solution, the best bound, and who is told about them."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from heuristics.construct.greedy import Greedy
from heuristics.kernel.state import Candidate
from heuristics.methods.annealing import budget_of
from instances.arrays.problem import Problem, to_names, to_numbers, to_problem
from instances.formats.seals import sealed
from instances.model.instance import Instance
from instances.model.pins import Pins
from instances.model.ranks import Costs, ranks_from, ranks_of, weighed_for_search
from instances.model.solution import RankFigures, RunRecord, Sequences, Solution, bounds_for
from instances.model.vehicles import vehicles_in_order
from rcsp._version import __version__
from rcsp.solver.expecting import with_expectation
from rcsp.solver.levels import conditional_bounds, level_bounds
from rcsp.solver.settings import Settings
from rcsp_model.bounds.bound import Bound
from rcsp_model.bounds.counting import counting_bound
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from validation import checker

LaterBound = Callable[[Costs], int]  # from what a line costs at most in the ranks before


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
    """Search and bounds hand their findings to this, and ask it whether to go on.

    The search counts in the weights of `problem`. Lines are compared by their true `costs`.
    """

    instance: Instance
    settings: Settings
    deadline: Deadline
    progress: Callable[[Progress], None] | None = None
    pins: Pins | None = None
    has_extra_plans: bool = False

    def __post_init__(self) -> None:
        self._weighed = weighed_for_search(self.instance)
        self.has_later_ranks = self._weighed is not self.instance
        self.problem = to_problem(self._weighed).with_rule(self.pins)
        self.first_rank = to_problem(self.instance) if self.has_later_ranks else self.problem
        self.budget = budget_of(self.deadline, self.settings.rounds, self.instance.cars)
        self.greedy = Greedy(self.problem, is_published=bool(self.settings.protocol))
        self.best = Candidate(math.inf, np.zeros(0, np.int64))
        self.in_full_batches: Ints | None = None  # a valid start of that kind, if there is one
        self.iterations, self.improved_at = 0, 0.0
        self.costs: tuple[float, ...] = (math.inf,)  # of the best line, in each rank
        self.bound: Bound = counting_bound(self.first_rank)
        self.lower_bound, self.proof = self.bound.value, self.bound.proof
        self._later_bounds: list[tuple[int, LaterBound]] = []  # each with its rank's place
        self.over = threading.Event()  # set once proven; it ends the work of all threads
        self._lock, self._caller = threading.Lock(), threading.get_ident()

    @property
    def finished(self) -> bool:
        """Whether the time is up, or the best solution is proven optimal."""
        return self.over.is_set() or self.deadline.passed

    @property
    def has_solution(self) -> bool:
        """Whether anything has been offered yet."""
        return math.isfinite(self.best.cost)

    def lower_bounds(self, costs: Sequence[float]) -> list[int]:
        """Returns each rank's bound for the lines that cost no more than this in those before."""
        bounds = [self.lower_bound] + [0] * (len(costs) - 1)
        for place, bound in self._later_bounds if costs[1:] else ():
            bounds[place] = max(bounds[place], bound(tuple(map(int, costs[:place]))))
        return bounds

    def goal(self, problem: Problem) -> int:
        """Returns a cost at which the search of the problem, or of its heavier tiers, may stop."""
        if problem is self.first_rank:
            return self.lower_bound
        counted = counting_bound(problem)
        lightest = min([*problem.option_weight, *problem.rule_weights], default=1)
        if self.has_later_ranks:
            return max(counted.value, self._cost_if_proven(lightest))
        tiers = zip(self.bound.by_tier, counted.by_tier, strict=False)
        joined = [tier.with_heavier for tier in self.bound.tiers if tier.least >= lightest]
        return max([counted.value + sum(proven - first for proven, first in tiers), *joined])

    def _cost_if_proven(self, weight: int) -> int:
        """Returns the search's best cost in the ranks from this weight up, or 0 if one is open."""
        costs, covered = self.costs, ranks_from(self.instance, self._weighed, weight)
        if tuple(self.lower_bounds(costs)[:covered]) < costs[:covered]:
            return 0
        return self.cost_in(self._weighed, weight)

    def cost_in(self, instance: Instance, weight: int = 1) -> int:
        """What the best solution costs under other weights, in all that weighs at least so much."""
        costs = checker.row_costs(instance, self.best.sequences, weight)
        return int(costs @ self.problem.plan_weight)

    def report(self, stage: str, done: float | None = None) -> None:
        """Tell the caller where things stand, but only from the thread that it called on."""
        if self.progress and threading.get_ident() == self._caller:
            seconds, rounds = self.deadline.elapsed, self.settings.rounds or math.inf
            if done is None:
                done = max(seconds / max(self.deadline.seconds, 1e-9), self.iterations / rounds)
            best = self.costs[0] if self.has_solution else None
            self.progress(Progress(stage, seconds, min(done, 1.0), best, self.lower_bound))

    def offer(self, candidate: Candidate) -> None:
        """Keep the candidate if it is the best so far."""
        costs: tuple[float, ...] = (candidate.cost,)
        if self.has_later_ranks:
            costs = checker.line_costs(self.instance, candidate.sequences)
        with self._lock:
            if costs < self.costs:
                self.best, self.costs, self.improved_at = candidate, costs, self.deadline.elapsed
            self._end_if_proven()
        self.report("searching")

    def offer_named(self, sequences: Sequences) -> None:
        """Check and price sequences, and then offer them."""
        cost = checker.require_valid(self._weighed, sequences).objective or 0
        self.offer(Candidate(cost, to_numbers(self.instance, sequences)))

    def offer_bound(self, value: int, proof: str) -> None:
        """Keep a bound on the objective if it is the best so far."""
        with self._lock:
            if value > self.lower_bound:
                self.lower_bound, self.proof = value, proof
            self._end_if_proven()

    def offer_later_bound(self, place: int, bound: LaterBound) -> None:
        """Keep a bound on the rank at this place."""
        with self._lock:
            self._later_bounds.append((place, bound))
            self._end_if_proven()

    def offer_exact_bounds(self, ranks: Sequence[RankFigures], proof: str) -> None:
        """Keep the bounds of a solver that knew the pins and the extra plans.

        With either, they do not hold for the user's instance. Then they can only end the run.
        """
        if self.pins or self.has_extra_plans:
            if self.has_solution and tuple(bounds_for(self.costs, ranks)) >= self.costs:
                self.over.set()
            return
        self.offer_bound(ranks[0].lower_bound, proof)
        for place in range(1, len(ranks)):
            self.offer_later_bound(place, lambda before: bounds_for([*before, 0], ranks)[-1])

    def _end_if_proven(self) -> None:
        if self.costs <= tuple(self.lower_bounds(self.costs)) and not self.settings.protocol:
            self.over.set()

    def named_best(self) -> dict[str, list[str]]:
        """The best solution's class names."""
        return to_names(self.instance, self.best.sequences)

    def conclude(self, sequences: Ints) -> Solution:
        """Returns the result, recounted. `sequences` are the best solution's, or no worse."""
        names, protocol = to_names(self.instance, sequences), self.settings.protocol
        fitness = checker.fitness(self.instance, names, theta=protocol.theta) if protocol else None
        recount = checker.line_costs(self._weighed, sequences)[0] if fitness is None else fitness
        if recount > self.best.cost and not math.isclose(recount, self.best.cost, abs_tol=1e-6):
            raise AssertionError(f"the search counted {self.best.cost}, but the checker {recount}")
        if self.pins and not self.pins.are_kept(sequences):
            raise AssertionError("the search moved a pinned car")
        if self.has_later_ranks and checker.line_costs(self.instance, sequences) > self.costs:
            names = self.named_best()  # the search's weights took them for no worse
        record = self.settings.record() | {"iterations": self.iterations}
        costs, bounds = map(int, self.costs), self.lower_bounds(self.costs)
        proven = list(map(RankFigures, ranks_of(self.instance), costs, bounds))
        solution = recounted(self.instance, names, proven, self.proof, record, self.deadline)
        floors = level_bounds(self.instance, self.bound, self.lower_bound)
        solution = replace(solution, fitness=fitness, level_bounds=floors)
        return replace(
            solution, conditional_bounds=conditional_bounds(self.instance, self.bound, solution)
        )


def recounted(
    instance: Instance,
    sequences: dict[str, list[str]],
    proven: Sequence[RankFigures],
    proof: str,
    record: RunRecord,
    deadline: Deadline,
) -> Solution:
    """The one door by which results leave: the checker sets the objective and tests the bounds."""
    claimed = Solution(sequences, None, proven[0].lower_bound, proof, ranks=tuple(proven))
    verdict = checker.check(instance, claimed)
    solution = checker.with_costs(instance, claimed, verdict) if verdict.valid else claimed
    if not verdict.valid or any(each.lower_bound > each.objective for each in solution.ranks):
        raise AssertionError(f"rcsp made an invalid solution or bound: {verdict.problems[:1]}")
    run = record | {"seconds": round(deadline.elapsed, 3), "rcsp_version": __version__}
    if deadline.interrupt.is_set():
        run["interrupted"] = True
    vehicles = vehicles_in_order(instance, solution)
    return sealed(
        instance, with_expectation(instance, replace(solution, run=run, vehicles=vehicles))
    )
