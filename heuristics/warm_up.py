"""Compiles or loads the kernels that a problem needs, so that its time limit goes to searching."""

import numpy as np

from heuristics.alignment import align_slots
from heuristics.construction import construct
from heuristics.feasibility import needs_walk
from heuristics.kernel.cooling import heavy_tiers
from heuristics.kernel.sweeps import advance
from heuristics.published.descent import PublishedDescent
from heuristics.vns import shake
from heuristics.walker import Walker
from instances.problem import Problem
from instances.protocol import Protocol
from rcsp_runtime.deadline import Deadline


def compile_search(problem: Problem, protocol: Protocol | None) -> None:
    """Call each kernel once, with the problem's own types and nothing to do."""
    rng = np.random.default_rng(0)
    sequences = shake(construct(problem, 0, rng, Deadline(0)), 1, rng)
    if protocol:
        one_step = Protocol(samples=1, steps=1)
        PublishedDescent(problem, one_step, 0)(sequences, 0, True, rng, Deadline())
        return
    for_restoring = [problem.with_options([])] if needs_walk(problem) else []
    for each in [*for_restoring, *heavy_tiers(problem), problem]:
        walker = Walker(each, sequences, rng)
        advance(walker.line, walker.walk, 0, 0)
    if len(walker.walk.fills):
        align_slots(walker.line, walker.walk, 0, 0, 0)
