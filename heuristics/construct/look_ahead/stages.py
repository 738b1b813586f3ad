"""Builds a line stage by stage on all threads, and then builds its end again.

Bonuses that were learnt for the whole day are too rough for its last cars, where little choice is
left. So each stage first learns anew, in narrow passes over the cars that are left, and then a wide
beam places only its own part of the line.

The threads work in step, and differ by a little noise on their bonuses. Each learns by itself. Each
then places the stage's cars under the mean of all that was learnt, and the best front goes on.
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
        found = _built(best.beginnings[: stage + 1], rngs, each, judge, own, time)
        if not at or found.cost <= best.cost:
            best = found
        yield best.cost, best.line


def _built(
    beginnings: list[tuple[Front, LookAhead]],
    rngs: Callable[[], list[np.random.Generator]],
    each: Each,
    judge: Judge,
    effort: float | None,
    deadline: Deadline,
) -> _Built:
    """Goes on from the last of the beginnings."""
    *beginnings, (front, beam) = beginnings
    marks = [*tuning.Stages.BEGINNINGS[len(beginnings) :], 1]
    for begin, end in pairwise(marks):
        own = effort and effort * (end - begin) / (1 - marks[0])
        time = deadline if effort else deadline.share((end - begin) / (1 - begin))
        learning = time.share(tuning.Stages.LEARNING)
        twins, spent = zip(*each(partial(_taught, beam, front, own, learning), rngs()), strict=True)
        beam = twins[0]
        beam.bonuses.mean = np.mean([twin.bonuses.mean for twin in twins], axis=0)
        beginnings.append((front, beam))
        rest = own - spent[0] if own else time.left / beam.pace
        width, stop = max(int(rest / (end - begin)), 1), round(end * beam.problem.cars)
        extended = partial(beam.extended, front, stop, width, time, not effort)
        fronts = each(extended, [beam.bonuses.with_noise(rng) for rng in rngs()])
        front = min(fronts, key=lambda front: (-front.length, front.rank))
    lines = [beam.completed(front) for front in fronts]
    judged = each(lambda pair: judge(*pair), zip(lines, rngs(), strict=False))
    cost, line = min(judged, key=lambda pair: pair[0])
    return _Built(cost, line, beginnings)


def _taught(
    beam: LookAhead,
    front: Front,
    effort: float | None,
    deadline: Deadline,
    rng: np.random.Generator,
) -> tuple[LookAhead, float]:
    """Returns a twin that has learnt for the cars after the front, and the effort that it took."""
    beam = beam.twin()
    beam.bonuses.begin_again(rng)
    each_pass, spent = beam.effort_from(front, tuning.Learning.NARROW), 0.0
    for _ in range(tuning.Stages.MOST_PASSES):
        room = tuning.Stages.LEARNING * effort - spent if effort else deadline.left / beam.pace
        if room < each_pass or deadline.passed:
            break
        beam.lesson(tuning.Learning.NARROW, front, deadline)
        spent += each_pass
    return beam, spent
