"""A start with as few colour changes as can be: full batches, and yesterday's colour first."""

import heapq

import numpy as np

from instances.problem import Problem
from rcsp_runtime.arrays import Ints


def in_batches(problem: Problem, rng: np.random.Generator) -> Ints:
    """With slots of several colours or with due positions, the result may be infeasible."""
    is_special = problem.special == 1
    fleet_colours = np.unique(problem.colour[is_special & problem.demand.any(axis=0)])
    slot_colour = fleet_colours[0] if len(fleet_colours) == 1 else problem.colour.max() + 2
    cars = rng.permutation(np.repeat(np.arange(len(is_special)), problem.demand[0]))
    colour = np.where(is_special, slot_colour, problem.colour)[cars]
    sizes = np.bincount(colour)
    counts = _batch_counts(sizes, problem.longest_batch)
    batches = {
        each: np.array_split(cars[colour == each], counts[each])
        for each in np.flatnonzero(sizes).tolist()
    }
    layout = np.concatenate(
        [batches[each].pop() for each in _turns(counts, problem.previous_colour)]
    )
    sequences = np.tile(layout, (len(problem.demand), 1))
    fleet = np.flatnonzero(is_special)[np.argsort(problem.colour[is_special], kind="stable")]
    for sequence, demand in zip(sequences, problem.demand, strict=True):
        sequence[is_special[layout]] = np.repeat(fleet, demand[fleet])
    return sequences


def _batch_counts(sizes: Ints, limit: int) -> Ints:
    """Full batches, and then as many more as it takes to keep the commonest colour's apart."""
    counts = -(-sizes // limit)
    commonest, lacking = counts.argmax(), 2 * counts.max() - 1 - counts.sum()
    for colour in np.argsort(-sizes):
        more = np.clip(lacking, 0, sizes[colour] - counts[colour]) * (colour != commonest)
        counts[colour], lacking = counts[colour] + more, lacking - more
    return counts


def _turns(counts: Ints, previous: int) -> list[int]:
    """The colour of each batch: always the one with most batches left, but never twice in a row."""
    left = {colour: -int(batches) for colour, batches in enumerate(counts) if batches}
    most_of_others = -min((n for colour, n in left.items() if colour != previous), default=0)
    can_go_on = previous in left and counts.sum() >= 2 * most_of_others
    first = previous if can_go_on else int(counts.argmax())
    last, queue = (left.pop(first), first), sorted((n, colour) for colour, n in left.items())
    turns = []
    for _ in range(counts.sum()):
        turns.append(last[1])
        rest = last[0] + 1, last[1]
        if not queue:
            last = rest
        else:
            last = heapq.heapreplace(queue, rest) if rest[0] else heapq.heappop(queue)
    return turns
