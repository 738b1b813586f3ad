"""What the board proposes: other places for one car, and a better line that keeps the pins."""

import math
import threading
from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from heuristics.repair.deltas import Deltas
from heuristics.repair.search import out_of_order
from instances.arrays.problem import search_problem
from instances.model.ranks import Costs
from instances.model.solution import Solution
from instances.model.vehicles import source_places
from rcsp._solving import solve
from rcsp.board.line import Line
from rcsp.recourse.repairing import repair_within
from rcsp.solver.run import Progress
from rcsp_runtime.deadline import stopping_at
from validation.checker import rank_costs
from validation.dropouts.expectation import expect
from validation.rules import keeps_rules

_MOST_CELLS, _LEAST_TRIED = 600_000, 12  # places tried x plans x cars


class Place(NamedTuple):
    """Where a car could go, and what that would add."""

    place: int
    changes: Costs  # by rank
    loses_orders: bool = False  # whether more fleet orders would then have no fill


class Proposal(NamedTuple):
    """A line that may take the place of another."""

    before: Line
    after: Line
    words: str = "improved the line"

    @property
    def moves(self) -> list[tuple[str, int, int]]:
        """The fewest cars that account for the change, each with its old and its new position."""
        old = {car: place for place, car in enumerate(self.before.cars)}
        free = np.flatnonzero(~self.after.is_fixed).tolist()  # the others close up round the held
        new = {
            old[self.after.cars[place]]: place for place in free if self.after.cars[place] in old
        }
        moved = sorted(out_of_order(list(new)))
        return [(self.before.name_at(place), place + 1, new[place] + 1) for place in moved]


def best_places(line: Line, car: int, count: int = 5) -> list[Place]:
    """Returns the places that keep the hard rules: the cheapest first, and then the nearest."""
    instance, rows, start = line.instance, line.rows, line.place_of(car)
    places = np.setdiff1d(np.flatnonzero(~line.is_fixed), [start])
    if line.is_fixed[start] or not len(places):
        return []
    places = places[np.argsort(abs(places - start), kind="stable")]
    if line.firsts:
        first = np.array([line.firsts.get(each, 0) - 1 for each in line.solution.vehicles or ()])
        waiting = (first[line.order_after_move(start, end)] for end in places)
        places = places[[(each <= np.arange(len(first))).all() for each in waiting]]
    if len(places) > (most := max(_LEAST_TRIED, _MOST_CELLS // rows.size)):
        guess = Deltas(search_problem(instance)).insertions(
            np.delete(rows, start, 1), rows[:, [start]]
        )
        places = places[np.argsort(guess[0, places], kind="stable")[:most]]
    lines = np.vstack([rows, *(rows[:, line.order_after_move(start, end)] for end in places)])
    by_line = rank_costs(instance, lines).reshape(-1, len(places) + 1, len(rows))
    now, *costs = (by_line @ [plan.weight for plan in instance.plans]).T
    is_kept = map(all, keeps_rules(instance, lines).reshape(-1, len(rows))[1:])
    found = [
        Place(int(end), tuple((cost - now).tolist()))
        for end, cost in zip(places, costs, strict=True)
    ]
    return [
        each._replace(loses_orders=_loses_orders(line, _moved(line, start, each.place)))
        for each in sorted(compress(found, is_kept), key=lambda each: each.changes)[:count]
    ]


def _moved(line: Line, start: int, end: int) -> Line:
    return line.reordered(line.order_after_move(start, end).tolist())


def _loses_orders(before: Line, after: Line) -> bool:
    return after.unfilled.orders > before.unfilled.orders


def improved(
    line: Line,
    seconds: float,
    moves: int | None,
    stop: threading.Event,
    progress: Callable[[Progress], None],
    car: int | None = None,
) -> Proposal:
    """With at most so many `moves`, or freely. It is never worse than a valid line.

    Nor is it worse than the best place for the chosen `car`, which the planner can see.
    """
    instance, start, held = line.instance, line.solution, np.flatnonzero(line.is_fixed)
    pins = (held + 1).tolist()
    with stopping_at(stop):
        if moves is not None or line.firsts:
            most = len(line.cars) if moves is None else moves
            found = repair_within(
                instance, start, frozen=line.frozen, pins=pins, max_moves=most, time_limit=seconds
            )
            order = _order_after(found, line)
        else:
            initial = start if line.verdict.valid or pins else None
            found = solve(
                instance, time_limit=seconds, initial=initial, pins=pins, progress=progress
            )
            order = source_places(instance, start.sequences, found.sequences, held)
    offers = [line, line.reordered(order, found.sequences)]
    if car is not None and car in line.cars and moves != 0:
        offers += [_moved(line, line.place_of(car), e.place) for e in best_places(line, car, 1)]
    return Proposal(line, min(offers, key=_merit))


def _merit(line: Line) -> tuple[float, ...]:
    """The lowest is the best, by the aim that the searches have."""
    if line.problems:
        return (math.inf,)
    if line.instance.has_dropouts:
        return expect(line.instance, line.solution.sequences).merit
    return line.verdict.costs


def _order_after(repaired: Solution, line: Line) -> list[int]:
    """[place] where its car stood. The cars that a repair does not report keep their order."""
    source = {place: place for place in np.flatnonzero(line.is_fixed).tolist()}
    source |= {(e["to"] or 0) - 1: (e["from"] or 0) - 1 for e in repaired.run["moved"]}
    was_at = {car: place for place, car in enumerate(line.solution.vehicles or ()) if car}
    source |= {place: was_at[car] for place, car in enumerate(repaired.vehicles or ()) if car}
    places = range(len(line.cars))
    others = iter(sorted(set(places) - set(source.values())))
    return [source[place] if place in source else next(others) for place in places]
