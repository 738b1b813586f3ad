"""A start with as few changes in a setup as can be: full batches, and the previous value first.

A value with n cars and a limit of L needs ceil(n / L) batches. If the commonest has b, the others
must make b - 1 to stand between them, and are split further until they do. The batches then take
turns, the value with most batches left first. Slots whose cars differ count as one more value.
"""

import heapq

import numpy as np

from instances.arrays.problem import Problem
from instances.model.setups import NO_LIMIT, NO_VALUE
from rcsp_runtime.arrays import Ints


def in_batches(problem: Problem, rng: np.random.Generator) -> Ints:
    """Returns a line of full batches. It minds one setup alone, and so may be infeasible."""
    is_special = problem.special == 1
    of_class, limits, previous = np.zeros_like(problem.special), np.array([NO_LIMIT]), NO_VALUE
    slot_limit = NO_LIMIT
    if problem.setups:
        setup = problem.setups[0]
        of_class, limits, previous = setup.of_class, setup.limit, setup.previous
        slot_limit = limits[setup.values_at_risk(problem.demand)].min(initial=NO_LIMIT)
    fleet_values = np.unique(of_class[problem.is_in_slots])
    slot_value = fleet_values[0] if len(fleet_values) == 1 else of_class.max() + 2
    cars = rng.permutation(np.repeat(np.arange(len(is_special)), problem.demand[0]))
    value = np.where(is_special, slot_value, of_class)[cars]
    sizes = np.bincount(value)
    counts = _batch_counts(sizes, np.append(limits, [slot_limit, slot_limit])[: len(sizes)])
    batches = {
        each: np.array_split(cars[value == each], counts[each])
        for each in np.flatnonzero(sizes).tolist()
    }
    layout = np.concatenate([batches[each].pop() for each in _turns(counts, previous)])
    sequences = np.tile(layout, (len(problem.demand), 1))
    fleet = np.flatnonzero(is_special)[np.argsort(of_class[is_special], kind="stable")]
    for sequence, demand in zip(sequences, problem.demand, strict=True):
        sequence[is_special[layout]] = np.repeat(fleet, demand[fleet])
    return sequences


def _batch_counts(sizes: Ints, limits: Ints) -> Ints:
    """Full batches, and then as many more as it takes to keep the commonest value's apart."""
    counts = -(-sizes // limits)
    commonest, lacking = counts.argmax(), 2 * counts.max() - 1 - counts.sum()
    for value in np.argsort(-sizes):
        if value != commonest:
            more = np.clip(lacking, 0, sizes[value] - counts[value])
            counts[value], lacking = counts[value] + more, lacking - more
    return counts


def _turns(counts: Ints, previous: int) -> list[int]:
    """The value of each batch: always the one with most batches left, but never twice in a row."""
    left = {value: -int(batches) for value, batches in enumerate(counts) if batches}
    most_of_others = -min((n for value, n in left.items() if value != previous), default=0)
    can_go_on = previous in left and counts.sum() >= 2 * most_of_others
    first = previous if can_go_on else int(counts.argmax())
    last, queue = (left.pop(first), first), sorted((n, value) for value, n in left.items())
    turns = []
    for _ in range(counts.sum()):
        turns.append(last[1])
        rest = last[0] + 1, last[1]
        if not queue:
            last = rest
        else:
            last = heapq.heapreplace(queue, rest) if rest[0] else heapq.heappop(queue)
    return turns
