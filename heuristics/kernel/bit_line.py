"""The line with one bit per (option, plan) lane, for short windows that cost 0 or 1."""

from typing import NamedTuple

import numpy as np

from heuristics.kernel.rows import WIDEST, flag_rows, margin
from instances.problem import Problem
from rcsp_runtime.arrays import Ints

WORD = 64
LONGEST_WINDOW = 16
_TALLY_LEVELS = (3, 8)  # p + 1 is rounded up to one of these, as each compiles its own kernel


class BitLine(NamedTuple):
    """Lanes of equal weight are packed into words. A window is filed under its last index."""

    cars: Ints  # [word, index] lanes in which the car has the option
    counted: Ints  # [word, index] lanes in which this window counts
    full: Ints  # [word, index] ... and holds exactly p
    brink: Ints  # [word, index] ... exactly p + 1
    over: Ints  # [word, index] ... more than p
    longer: Ints  # [word, n] lanes with q > n
    with_p: Ints  # [word, levels + n, 1] lanes with p = n; 0 before and after
    needs: Ints  # [2 * word + side, cars, n] scratch: see `aim_inversions`
    plan_lanes: Ints  # [word, plan]
    plan_range: Ints  # [word, 2] the plans that have a lane in the word
    weight: Ints  # [word]
    longest: int  # the largest q
    levels: tuple[int, ...]  # p + 1 entries: a tuple's length is known when compiling
    more_levels: tuple[int, ...]  # p + 2 entries


def suits(problem: Problem) -> bool:
    """Whether bit lanes can hold the problem, and fill their words well enough to pay."""
    weights = np.outer(problem.plan_weight, problem.option_weight)
    return bool(
        problem.q.max(initial=0) <= LONGEST_WINDOW
        and problem.p.max(initial=0) < _TALLY_LEVELS[-1]
        and np.all(problem.cap == 1)
        and len(np.unique(weights)) <= 2 + weights.size // 8
    )


def build(problem: Problem, sequences: Ints) -> BitLine:
    """Pack the sequences. The window rows stay empty until `bit_deltas.recount`."""
    weights = np.outer(problem.plan_weight, problem.option_weight)
    words = [
        lanes[at : at + WORD]
        for lanes in (np.argwhere(weights == weight) for weight in np.unique(weights))
        for at in range(0, len(lanes), WORD)
    ]
    start, longest = margin(problem), int(problem.q.max(initial=1))
    length, plans = problem.cars + 2 * start, len(problem.plan_weight) + WIDEST
    levels = next(size for size in _TALLY_LEVELS if size > problem.p.max(initial=0))
    counted = np.zeros((len(problem.q), length), bool)
    for option, row in enumerate(counted):
        ends = problem.window_ends(option)
        row[start + ends.start : start + ends.stop] = True

    def packed(size: int, marks: list[Ints]) -> Ints:
        rows = [(m << np.arange(len(m), dtype=np.int64)[:, None]).sum(axis=0) for m in marks]
        return np.array(rows, np.int64).reshape(len(words), size)

    def by_option(marks: Ints) -> Ints:
        return packed(marks.shape[1], [marks[lanes[:, 1]] for lanes in words])

    p_values = np.arange(-levels, 2 * levels + 1)
    return BitLine(
        cars=packed(length, [flag_rows(problem, sequences, w[:, 1], w[:, 0]) for w in words]),
        counted=by_option(counted),
        full=np.zeros((len(words), length), np.int64),
        brink=np.zeros((len(words), length), np.int64),
        over=np.zeros((len(words), length), np.int64),
        longer=by_option(problem.q[:, None] > np.arange(2 * longest + WIDEST)),
        with_p=by_option(problem.p[:, None] == p_values)[:, :, None].copy(),
        needs=np.zeros((2 * len(words), levels + 1, LONGEST_WINDOW), np.int64),
        plan_lanes=packed(plans, [lanes[:, :1] == np.arange(plans) for lanes in words]),
        plan_range=np.array([(w[0, 0], w[-1, 0] + 1) for w in words], np.int64).reshape(-1, 2),
        weight=np.array([weights[tuple(lanes[0])] for lanes in words], np.int64),
        longest=longest,
        levels=(0,) * levels,
        more_levels=(0,) * (levels + 1),
    )
