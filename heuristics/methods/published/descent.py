"""The paper's local search: sampled fitness, strict first improvement, swaps then inversions."""

from dataclasses import dataclass

import numpy as np

from heuristics.kernel.state import Candidate
from heuristics.methods.published import sampled_fitness
from heuristics.methods.published.sampled_fitness import SEED, Descent
from heuristics.methods.published.sampling import Sampler, best_fills, new_sampler
from instances.arrays.problem import Problem
from instances.model.protocol import Protocol
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.chance import new_state
from rcsp_runtime.pacing import Pacer


@dataclass(frozen=True)
class PublishedDescent:
    """Improves the reference plan's sequence. A result's cost is its fitness (21)."""

    problem: Problem
    protocol: Protocol
    fixed_seed: int  # of the draws, where they are not fresh

    def __call__(
        self,
        sequences: Ints,
        iteration: int,
        from_scratch: bool,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> Candidate:
        """One phase of swaps, then one of inversions."""
        problem, pacer = self.problem, Pacer()
        special = problem.special == 1
        surely_has = problem.has.copy()
        surely_has[special] = problem.has[special].all(axis=0)
        sampler = new_sampler(problem, problem.has - surely_has, self.protocol.samples)
        descent = _new_descent(problem, self.protocol, surely_has, rng)
        descent.totals[SEED] = self.fixed_seed % 2**62
        ours = descent.line[descent.start : descent.start + problem.cars]
        ours[:] = sequences[0]
        sampled_fitness.evaluate(problem, descent, sampler)
        for inverting in (False, True):
            for steps in pacer.slices(self.protocol.steps, deadline):
                sampled_fitness.descend(problem, descent, sampler, inverting, steps)
        return Candidate(
            float(descent.fitness[0]), _with_best_fills(problem, descent, sampler, ours)
        )


def _with_best_fills(problem: Problem, descent: Descent, sampler: Sampler, reference: Ints) -> Ints:
    """Give each plan the sampled fill that the fitness counted."""
    fills = np.zeros((len(problem.demand), len(sampler.drawn)), np.int64)
    sampled_fitness.list_open_windows(problem, descent, sampler)
    best_fills(problem, sampler, descent.totals[SEED], fills)
    sequences = np.tile(reference, (len(fills), 1))
    sequences[1:, problem.special[reference] == 1] = np.flatnonzero(problem.special)[fills[1:]]
    return sequences


def _new_descent(
    problem: Problem, protocol: Protocol, surely_has: Ints, rng: np.random.Generator
) -> Descent:
    def with_neighbours(has: Ints) -> Ints:
        return np.concatenate([has, problem.previous, problem.following]).T.copy()

    classes, start = len(problem.has), len(problem.previous)
    neighbours = classes + np.arange(start + len(problem.following))
    line = np.insert(neighbours, start, np.zeros(problem.cars, np.int64))
    others = problem.plan_weight[1:]
    shares = (1 - protocol.theta) * others / max(1, others.sum())
    return Descent(
        line=line,
        has=with_neighbours(problem.has),
        surely_has=with_neighbours(surely_has),
        is_slot=np.concatenate([problem.special, np.zeros_like(neighbours)])[None].astype(np.int8),
        plan_share=np.concatenate([[protocol.theta], shares]),
        plan_order=1 + np.argsort(-shares * _strain(problem)[1:], kind="stable"),
        fitness=np.zeros(1),
        totals=np.zeros(3, np.int64),
        chance=new_state(rng),
        start=start,
        sure_share=float(shares.sum()),
        fresh_draws=protocol.fresh_draws,
    )


def _strain(problem: Problem) -> Ints:
    """[plan] a guess at how dear each plan is: its special cars' load on the stations."""
    fleet = (problem.demand * problem.special) @ problem.has
    return fleet @ (problem.option_weight * problem.q**2 / np.maximum(problem.p, 1))
