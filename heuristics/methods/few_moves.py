"""The compiled search under a limit on the cars that are moved.

A descent charges a toll for each car that it newly takes out of its order. The toll begins near the
heaviest weight and falls step by step, so the moves that gain most for each car are made first.
Cars that have moved anneal freely. Between the steps the line is set against the earlier one again,
which gives back the moves of cars that have come home.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heuristics import tuning
from heuristics.chain import Chain
from heuristics.feasibility.breaches import hard_rules_alone
from heuristics.kernel.cooling import Temperature, temperatures, weights_of
from heuristics.kernel.sweeps import advance
from heuristics.repair.alignment import Aligner
from instances.arrays.problem import Problem
from instances.model.moves import Moves
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline


@dataclass
class FewMoves:
    """`problem` has the pins among its rules. A line is [plan, position] class numbers."""

    problem: Problem
    aligner: Aligner

    def compile(self, line: Ints) -> None:
        """Compile or load the kernels."""
        for problem in (self.problem, hard_rules_alone(self.problem)):
            chain = self._chain(problem, line, np.random.default_rng(0), 0, 0)
            advance(chain.evaluator, chain.state, 0, 0)

    def descent(
        self, line: Ints, most_moves: int, rng: np.random.Generator, deadline: Deadline
    ) -> Iterator[Ints]:
        """Yields the line after each step. It must be valid, and within the limit."""
        weights, plans = weights_of(self.problem), int(self.problem.plan_weight.sum())
        if not (len(weights) and plans):
            return
        usual = max([weights[-1], *(rule.usual_cost for rule in self.problem.rules)])
        highest = usual * plans * rng.uniform(*tuning.Tolls.HIGHEST)
        lowest = weights[0] * plans * tuning.Tolls.LOWEST
        steps = min(math.ceil(math.log2(highest / lowest)), tuning.Tolls.MOST_STEPS)
        heats = temperatures(self.problem, np.linspace(0, 1, tuning.Tolls.TEMPERATURES))
        for left, toll in zip(
            range(steps, 0, -1), np.geomspace(highest, lowest, steps), strict=True
        ):
            if deadline.passed:
                return
            spare = most_moves - self.aligner.moves(line)
            chain = self._chain(self.problem, line, rng, spare, math.ceil(toll))
            # Any warmer, it would spend its moves on chance.
            most = toll * tuning.Tolls.HEAT if spare else math.inf
            schedule = [Temperature(min(each.layout, most), each.fills) for each in heats]
            chain.follow(schedule, tuning.Tolls.SWEEPS * chain.sweep, -1, deadline.share(1 / left))
            yield (line := chain.best().sequences)

    def mended(self, line: Ints, rng: np.random.Generator, deadline: Deadline) -> Ints:
        """Returns the line with few breaches or none. Its pins and due positions must be kept."""
        hard = hard_rules_alone(self.problem)
        for penalty, heat in tuning.Tolls.MENDING:
            chain = self._chain(hard, line, rng, self.problem.cars, 1, penalty)
            steps = max(tuning.Tolls.MENDING_SWEEPS * chain.sweep, tuning.Restoring.LEAST_STEPS)
            chain.follow([Temperature(heat, heat)], steps, 0, deadline)
            line = chain.best().sequences
        return line

    def _chain(
        self,
        problem: Problem,
        line: Ints,
        rng: np.random.Generator,
        spare: int,
        toll: int,
        penalty: int = 0,
    ) -> Chain:
        is_unmoved = np.isin(np.arange(problem.cars), [*self.aligner.unmoved(line)])
        return Chain(problem.with_rule(Moves(is_unmoved, spare, toll)), line, rng, None, penalty)
