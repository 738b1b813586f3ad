"""Compiles or loads the kernels that a problem needs, so that its time limit goes to searching."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from heuristics.chain import Chain
from heuristics.construct.greedy import Greedy
from heuristics.construct.utilisation import construct, with_random_fills
from heuristics.feasibility.breaches import needs_search
from heuristics.fills.alignment import align_slots
from heuristics.kernel import operators
from heuristics.kernel.cooling import heavy_tiers
from heuristics.kernel.sweeps import advance
from heuristics.methods.published.descent import PublishedDescent
from instances.arrays.problem import Problem
from instances.model.protocol import Protocol
from rcsp_runtime.deadline import Deadline


def search_jobs(problem: Problem) -> list[Callable[[], None]]:
    """Each calls kernels with the problem's own types and nothing to do. The longest are first."""
    rng = np.random.default_rng(0)
    reference = np.repeat(np.arange(len(problem.has)), problem.demand[0])
    sequences = with_random_fills(problem, reference, rng)

    def moves() -> None:
        for_restoring = [problem.with_options([])] if needs_search(problem) else []
        for each in [*for_restoring, *heavy_tiers(problem), problem]:
            chain = Chain(each, sequences, rng, is_counted=False)
            advance(chain.evaluator, chain.state, 0, 0)
        if len(chain.state.fills):  # it shares most code with the moves, so it is quickest here
            align_slots(chain.evaluator, chain.state, 0, 0, 0)

    def counts() -> None:
        for each in [*heavy_tiers(problem), problem]:
            Chain(each, sequences, rng)

    def start() -> None:
        greedy = Greedy(problem)
        if greedy.looks_ahead:
            greedy.look_ahead.compile()
        else:
            greedy.best(rng, Deadline(0))

    return [moves, start, counts]


def compile_search(problem: Problem) -> None:
    """Compile or load all the search's kernels for this problem."""
    for job in search_jobs(problem):
        job()


def compile_protocol(problem: Problem, protocol: Protocol) -> None:
    """The published protocol has kernels of its own."""
    rng, one_step = np.random.default_rng(0), replace(protocol, samples=1, steps=1)
    sequences = construct(problem, 0, rng, Deadline(0))
    PublishedDescent(problem, one_step, 0)(sequences, 0, True, rng, Deadline())


def compile_shakes() -> None:
    """VNS calls these itself, which compiles them in a moment."""
    for operator in (operators.swap, operators.insert, operators.invert):
        operator(np.zeros(1, np.int64), 0, 0)
