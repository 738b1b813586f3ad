"""The paper's greedy construction, after Gottlieb, Puchta and Solnon.

It builds the reference plan from the front. The candidates for a position are the classes with cars
left that add least: the weights of the options whose last window they would overload. A candidate's
score is the sum, over its options, of the utilisation rate

    (cars left with the option * q) / (cars left * p)

GRASP picks at random among the best share alpha of the candidates, and VNS takes the best. An ant
draws one with odds of  trail * (1 + score)^2 * (its cars left).

It knows no rules, and no stretches. `look_ahead/` has the construction that does.
"""

import math
from typing import NamedTuple

import numpy as np

from heuristics.kernel import tuning
from instances.arrays.problem import Problem
from rcsp_runtime.arrays import Ints, Reals
from rcsp_runtime.deadline import Deadline
from rcsp_runtime.jit.compiled import inline, kernel

_FLAGS_PER_SLICE = 5_000_000
_RATE_AT_P_ZERO = 1e6  # stands in for a division by zero


class _Build(NamedTuple):
    flags: Ints  # [previous + position, option] of the cars placed
    sequence: Ints  # [position] those placed
    left: Ints  # [class] cars still to place
    left_with: Ints  # [option]
    load: Ints  # [option] among the last q - 1 cars
    penalty: Ints  # [option] what one more car with the option adds
    candidates: Ints  # [class] scratch
    score: Reals  # [class] scratch, by candidate
    uniform: Reals  # [position] uniform in [0, 1)
    symbol: Ints  # [class]
    trails: Reals  # [symbol, symbol]; empty unless an ant is building
    alpha: float


def construct(problem: Problem, alpha: float, rng: np.random.Generator, deadline: Deadline) -> Ints:
    """Build the reference plan's sequence, and fill the other plans' slots at random.

    Each step picks among the best share `alpha` of the candidates; with 0, it takes the best.
    """
    return _construct(problem, alpha, np.zeros((0, 0), np.float32), rng, deadline)


def construct_along(
    problem: Problem, trails: Reals, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """Builds an ant's line: each step draws a car by `trails[symbol, symbol]` and its rate."""
    return _construct(problem, 0, trails, rng, deadline)


def symbols(problem: Problem) -> Ints:
    """[class] its own number if it is regular. The special ones share one: the slot's."""
    return np.where(problem.special, np.argmax(problem.special), np.arange(len(problem.special)))


def _construct(
    problem: Problem, alpha: float, trails: Reals, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    problem = problem.sliding()
    classes, options = problem.has.shape
    build = _Build(
        flags=np.concatenate([problem.previous, np.zeros((problem.cars, options), np.int8)]),
        sequence=np.zeros(problem.cars, np.int64),
        left=problem.demand[0].copy(),
        left_with=problem.demand[0] @ problem.has,
        load=np.array(
            [problem.previous[::-1][: q - 1, at].sum() for at, q in enumerate(problem.q)], np.int64
        ),
        penalty=np.zeros(options, np.int64),
        candidates=np.zeros(classes, np.int64),
        score=np.zeros(classes),
        uniform=rng.random(problem.cars),
        symbol=symbols(problem),
        trails=trails,
        alpha=float(alpha),
    )
    placed, per_slice = 0, 1 + _FLAGS_PER_SLICE // (classes * (options + classes // 16) + 1)
    while placed < problem.cars and not (placed and deadline.passed):
        start, placed = placed, min(placed + per_slice, problem.cars)
        _place(problem.for_kernels(), build, start, placed)
    build.sequence[placed:] = rng.permutation(np.repeat(np.arange(classes), build.left))
    return with_random_fills(problem, build.sequence, rng)


def with_random_fills(problem: Problem, reference: Ints, rng: np.random.Generator) -> Ints:
    """Sequences for all plans that share the layout of the reference plan's sequence."""
    sequences = np.tile(reference, (len(problem.demand), 1))
    slots, special = problem.special[reference] == 1, np.flatnonzero(problem.special)
    for sequence, demand in zip(sequences[1:], problem.demand[1:], strict=True):
        sequence[slots] = rng.permutation(np.repeat(special, demand[special]))
    return sequences


@kernel
def _place(problem: Problem, build: _Build, start: int, stop: int) -> None:
    for position in range(start, stop):
        count = _keep_fewest_violations(problem, build)
        _score_by_utilisation(problem, build, count, problem.cars - position)
        if len(build.trails):
            chosen = _drawn(build, count, position)
        else:
            shortlist = max(1, math.ceil(build.alpha * count - 1e-9))
            chosen = _ranked(build, count, int(build.uniform[position] * shortlist))
        _append(problem, build, position, chosen)


@inline
def _keep_fewest_violations(problem: Problem, build: _Build) -> int:
    for option in range(len(problem.q)):
        over = build.load[option] - problem.p[option]
        is_charged = 0 <= over < problem.cap[option]
        build.penalty[option] = problem.option_weight[option] if is_charged else 0
    count, fewest = 0, 2**62
    for car_class in range(len(build.left)):
        if build.left[car_class]:
            added = 0
            for option in range(len(problem.q)):
                added += problem.has[car_class, option] * build.penalty[option]
            if added < fewest:
                count, fewest = 0, added
            if added == fewest:
                build.candidates[count] = car_class
                count += 1
    return count


@inline
def _score_by_utilisation(problem: Problem, build: _Build, count: int, cars_left: int) -> None:
    for at in range(count):
        build.score[at] = 0.0
    for option in range(len(problem.q)):
        wanted, p = build.left_with[option] * problem.q[option], problem.p[option]
        rate = wanted / (cars_left * p) if p else _RATE_AT_P_ZERO
        for at in range(count):
            build.score[at] += problem.has[build.candidates[at], option] * rate


@inline
def _ranked(build: _Build, count: int, rank: int) -> int:
    """The candidate with `rank` others ahead of it. Ties go to the earlier class."""
    best = 0
    for _ in range(rank + 1):
        for at in range(count):
            if at == 0 or build.score[at] > build.score[best]:
                best = at
        build.score[best] = -1.0
    return build.candidates[best]


@inline
def _drawn(build: _Build, count: int, position: int) -> int:
    """A candidate, with odds by its trail, its utilisation rate and its cars that are left."""
    last, odds = build.symbol[build.sequence[position - 1]], 0.0
    for at in range(count):
        car_class = build.candidates[at]
        trail = build.trails[last, build.symbol[car_class]] if position else 1.0
        odds += trail * (1 + build.score[at]) ** tuning.RATE_POWER * build.left[car_class]
        build.score[at] = odds
    for at in range(count - 1):
        if build.uniform[position] * odds < build.score[at]:
            return build.candidates[at]
    return build.candidates[count - 1]


@inline
def _append(problem: Problem, build: _Build, position: int, car_class: int) -> None:
    index = len(problem.previous) + position
    build.sequence[position] = car_class
    build.left[car_class] -= 1
    for option in range(len(problem.q)):
        flag, leaving = problem.has[car_class, option], index + 1 - problem.q[option]
        build.flags[index, option] = flag
        build.left_with[option] -= flag
        build.load[option] += flag - (build.flags[leaving, option] if leaving >= 0 else 0)
