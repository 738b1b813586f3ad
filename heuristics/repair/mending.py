"""Makes an order keep the hard rules again, with few moves and whatever it costs.

Cars that stand outside their due positions leave the line together, as each one that leaves shifts
the others. Then the car goes next whose move to another place mends most.
"""

import numpy as np

from heuristics.repair.deltas import Deltas
from heuristics.repair.search import Repairer
from instances.outline import Outline
from rcsp_runtime.deadline import Deadline

_SHORTLIST, _PATIENCE = 12, 60


def mended(repairer: Repairer, hard: Deltas, outline: Outline, deadline: Deadline) -> list[int]:
    """An order of all the unpinned cars. It may still break a rule if the time runs out."""
    order = repairer.first_order(deadline)
    for car in _out_of_time(repairer, outline, order):
        repairer.place(order, car)
    breaches, idle = _breaches(repairer, hard, order), 0
    while breaches and idle < _PATIENCE and not deadline.passed:
        if len(order) <= repairer.change.frozen:
            break
        trial = list(order)
        # Where no single move mends anything, one that changes nothing may open a way.
        for _ in range(1 + min(idle // 4, 2)):
            repairer.place(trial, trial.pop(_worth_moving(repairer, hard, trial)))
        found, idle = _breaches(repairer, hard, trial), idle + 1
        if found < breaches:
            order, breaches, idle = trial, found, 0
    return order


def _out_of_time(repairer: Repairer, outline: Outline, order: list[int]) -> list[int]:
    """Takes them out of the order. Those that must come soonest are first."""
    classes, frozen, taken = repairer.change.cars[0], repairer.change.frozen, list[int]()
    first, last = outline.first[classes], outline.last[classes]
    while True:
        cars, places = np.array(order, np.int64), repairer.line_of(order)[1][:-1]
        # A car that was taken out comes back before a place if it is due by then.
        places = places + np.sort(last[taken]).searchsorted(places, "right")
        is_out = ((places < first[cars]) | (places > last[cars])) & (np.arange(len(cars)) >= frozen)
        if not is_out.any():
            return sorted(taken, key=lambda car: (last[car], first[car]))
        taken += cars[is_out].tolist()
        order[:] = cars[~is_out].tolist()


def _breaches(repairer: Repairer, hard: Deltas, order: list[int]) -> int:
    return hard.total(repairer.line_of(order)[0])[0]


def _worth_moving(repairer: Repairer, hard: Deltas, order: list[int]) -> int:
    """The place of the best among the cars whose leaving mends most, and as many others."""
    (line, cuts), frozen, rng = repairer.line_of(order), repairer.change.frozen, repairer.rng
    removals = hard.removals(line)[cuts[:-1]]
    places = rng.permutation(np.arange(frozen, len(order)))
    harmless = places[removals[places] <= 0]
    places = np.append(
        places[np.argsort(removals[places], kind="stable")[:_SHORTLIST]], harmless[:_SHORTLIST]
    )
    insertions = hard.insertions(line, line[:, cuts[places]])[:, cuts]
    for row, place in zip(insertions, places, strict=True):
        row[place : place + 2] = np.inf  # where it stands
    gains = removals[places] + insertions[:, frozen:].min(axis=1)
    return int(rng.choice(places[gains == gains.min()]))
