"""Builds a line stage by stage on every thread, and then builds the end of the best one again.

Bonuses that were learnt for the whole day are too rough for its last cars, where little choice is
left. So each stage first learns anew, in narrow passes over the cars that are left, and then a wide
beam places only its own part of the line. Threads differ by a little noise on their bonuses.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from heuristics import tuning
from heuristics.construct.look_ahead.construction import Front, LookAhead
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

Judge = Callable[[Ints, np.random.Generator], tuple[float, Ints]]  # a line's cost, once mended
Each = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]  # runs a job on all threads


class _Built(NamedTuple):
    cost: float
    line: Ints
    beginnings: list[tuple[Front, LookAhead]]  # [stage] its front, and what was known there


def lines_in_stages(
    beam: LookAhead,
    rngs: Callable[[], list[np.random.Generator]],
    each: Each,
    judge: Judge,
    effort: float | None,
    deadline: Deadline,
) -> Iterator[tuple[float, Ints]]:
    """Yields the best line after each round. `rngs` gives one for each thread that is free.

    The `effort` is the sum of the widths, each times the share of the line that it covers. Without
    it, the deadline sets the widths.
    """
    stages = tuning.Stages
    best = _Built(math.inf, beam.empty.cars, [(beam.empty, beam)])
    ends = [1 - stages.BEGINNINGS[stage] for stage in stages.ENDS]
    shares = [stages.FIRST_SHARE, *((1 - stages.FIRST_SHARE) * each / sum(ends) for each in ends)]
    for at, stage in enumerate([0, *stages.ENDS]):
        if at and deadline.passed:
            return
        time = deadline if effort else deadline.share(shares[at] / sum(shares[at:]))
        own = effort and effort * shares[at]
        found = each(partial(_built, best.beginnings[: stage + 1], judge, own, time), rngs())
        best = min([*found, best] if at else found, key=lambda each: each.cost)
        yield best.cost, best.line


def _built(
    beginnings: list[tuple[Front, LookAhead]],
    judge: Judge,
    effort: float | None,
    deadline: Deadline,
    rng: np.random.Generator,
) -> _Built:
    """Goes on from the last of the beginnings."""
    *beginnings, (front, beam) = beginnings
    problem, beam, marks = (
        beam.problem,
        beam.twin(),
        [*tuning.Stages.BEGINNINGS[len(beginnings) :], 1],
    )
    for begin, end in pairwise(marks):
        beam.bonuses.begin_again(rng.normal(0, tuning.Stages.NOISE, len(problem.has)))
        own = effort and effort * (end - begin) / (1 - marks[0])
        time = deadline if effort else deadline.share((end - begin) / (1 - begin))
        width = _width_after_learning(beam, front, own, end - begin, time)
        beginnings.append((front, beam.twin()))
        front = beam.extended(front, round(end * problem.cars), width, time, not effort)
    return _Built(*judge(beam.completed(front), rng), beginnings)


def _width_after_learning(
    beam: LookAhead, front: Front, effort: float | None, share: float, deadline: Deadline
) -> int:
    """Learns, and returns how wide a beam the rest of the effort or the time allows the stage."""
    each_pass, spent = beam.effort_from(front, tuning.Learning.NARROW), 0.0
    time = deadline.share(tuning.Stages.LEARNING)
    for _ in range(tuning.Stages.MOST_PASSES):
        room = tuning.Stages.LEARNING * effort - spent if effort else time.left / beam.pace
        if room < each_pass or deadline.passed:
            break
        beam.lesson(tuning.Learning.NARROW, front, deadline)
        spent += each_pass
    rest = effort - spent if effort else deadline.left / beam.pace
    return max(int(rest / share), 1)
