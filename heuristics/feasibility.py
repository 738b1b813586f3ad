"""Makes sequences keep the hard rules, and changes them no more than it must."""

import heapq
from itertools import count

import numpy as np

from heuristics.kernel.cooling import Temperature
from heuristics.walker import Walker
from instances.problem import Problem
from instances.rules import last_chances
from rcsp_runtime.arrays import Ints
from rcsp_runtime.deadline import Deadline

_TEMPERATURES = (0.0, 0.6, 1.2)  # the first takes only moves that help
_SWEEPS, _LEAST_STEPS = 4, 2000


def restored(
    problem: Problem,
    sequences: Ints,
    rng: np.random.Generator,
    deadline: Deadline,
    rounds: int,
    fills_from: int | None = None,
) -> tuple[Ints, bool]:
    """The sequences after at most `rounds` of restoring, and whether they now keep the rules.

    With `fills_from`, only the fills from that position on may change.
    """
    if problem.has_dues and fills_from is None:
        sequences = sequences[:, _in_time(problem, sequences[0])]
    if problem.batch_limit >= problem.cars:
        return sequences, True
    batches_alone = problem.with_options([])._replace(paint_weight=0)
    walker = Walker(batches_alone, sequences, rng, fills_from, is_restoring=True)
    steps = max(_SWEEPS * walker.sweep, _LEAST_STEPS)
    for done in count():
        if done == rounds or not (walker.best_cost and walker.sweep) or deadline.passed:
            break
        for temperature in _TEMPERATURES:
            walker.run(Temperature(temperature, temperature), steps, 0, deadline)
    return walker.best().sequences, not walker.best_cost


def _in_time(problem: Problem, cars: Ints) -> list[int]:
    """The cars' places in a new order: as they come, but none too early, and none too late."""
    earliest, latest, places = problem.earliest[cars], problem.latest[cars], np.arange(len(cars))
    if ((earliest <= places) & (places <= latest)).all():
        return places.tolist()
    due = np.flatnonzero((earliest > 0) | (latest < len(cars) - 1))
    forced = dict(zip(last_chances(earliest[due], latest[due]).tolist(), due.tolist(), strict=True))
    waiting = np.argsort(-earliest, kind="stable").tolist()
    ready: list[int] = []
    order: dict[int, None] = {}
    for position in range(len(cars)):
        while waiting and earliest[waiting[-1]] <= position:
            heapq.heappush(ready, waiting.pop())
        car = forced.get(position)
        while car is None or car in order:
            car = heapq.heappop(ready)
        order[car] = None
    return list(order)
