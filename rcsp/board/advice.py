"""What the board proposes: other places for one car, and a better line that keeps the pins."""

import threading
from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from heuristics.repair.deltas import Deltas
from heuristics.repair.search import out_of_order
from instances.errors import InputError
from instances.instance import Instance
from instances.problem import to_problem
from instances.rules.due_positions import span_of, within
from instances.solution import Solution
from rcsp.board.line import Line
from rcsp.recourse.repairing import repair
from rcsp.solver.run import Progress
from rcsp.solver.solving import solve
from rcsp_runtime.deadline import stopping_at
from validation.checker import row_costs
from validation.rules import keeps_rules

_MOST_CELLS, _LEAST_TRIED = 600_000, 12  # places tried x plans x cars


class Place(NamedTuple):
    """Where a car could go, and what that would add."""

    place: int
    change: int


class Proposal(NamedTuple):
    """A line that may take the place of another."""

    before: Line
    after: Line

    @property
    def moves(self) -> list[tuple[str, int, int]]:
        """The fewest cars that account for the change, each with its old and its new position."""
        old = {car: place for place, car in enumerate(self.before.cars)}
        new = {old[car]: place for place, car in enumerate(self.after.cars)}
        moved = sorted(out_of_order(list(new)))
        return [(self.before.name_at(place), place + 1, new[place] + 1) for place in moved]


def best_places(line: Line, car: int, count: int = 5) -> list[Place]:
    """Those that keep the hard rules, the cheapest first, and of equal ones the nearest."""
    instance, rows, start = line.instance, line.rows, line.place_of(car)
    places = np.setdiff1d(np.flatnonzero(~line.is_held), [start])
    if line.is_held[start] or not len(places):
        return []
    places = places[np.argsort(abs(places - start), kind="stable")]
    if len(places) > (most := max(_LEAST_TRIED, _MOST_CELLS // rows.size)):
        guess = Deltas(to_problem(instance)).insertions(np.delete(rows, start, 1), rows[:, [start]])
        places = places[np.argsort(guess[0, places], kind="stable")[:most]]
    lines = np.vstack([rows, *(rows[:, line.order_after_move(start, end)] for end in places)])
    now, *costs = row_costs(instance, lines).reshape(-1, len(rows)) @ [
        p.weight for p in instance.plans
    ]
    is_kept = map(all, keeps_rules(instance, lines).reshape(-1, len(rows))[1:])
    found = [Place(int(end), int(cost - now)) for end, cost in zip(places, costs, strict=True)]
    return sorted(compress(found, is_kept), key=lambda each: each.change)[:count]


def improved(
    line: Line,
    seconds: float,
    moves: int | None,
    stop: threading.Event,
    progress: Callable[[Progress], None],
) -> Proposal:
    """With at most so many `moves`, or freely. It is never worse than a valid line."""
    instance, start, names = _with_pins_as_due_positions(line)
    with stopping_at(stop):
        if moves is not None:
            found = repair(instance, start, frozen=line.frozen, max_moves=moves, time_limit=seconds)
        else:
            initial = start if line.verdict.valid else None
            found = solve(instance, time_limit=seconds, initial=initial, progress=progress)
    # Slots have no names, so those that the search does not report keep their order.
    came_from = {each["to"] - 1: each["from"] - 1 for each in found.run.get("moved", ())}
    came_from |= {at: int(place) for at, place in enumerate(found.vehicles or ()) if place}
    others = iter(sorted(set(range(instance.cars)) - set(came_from.values())))
    order = [came_from[at] if at in came_from else next(others) for at in range(instance.cars)]
    sequences = {plan: [names[car] for car in cars] for plan, cars in found.sequences.items()}
    after = line.reordered(order, sequences)
    is_better = not line.verdict.valid or (found.objective or 0) < (line.verdict.objective or 0)
    return Proposal(line, after if is_better else line)


def _with_pins_as_due_positions(line: Line) -> tuple[Instance, Solution, dict[str, str]]:
    """Also the line there, and each class's true name. A vehicle is named by its place."""
    instance, groups = line.instance, dict[tuple[int, int, int], list[int]]()
    for place in np.flatnonzero(~line.is_slot).tolist():
        own = instance.classes[kind := int(line.rows[0, place])]
        first, last = span_of(own, instance.cars)
        if line.is_held[place]:
            first, last = max(first, place + 1), min(last, place + 1)
        elif line.frozen:
            first = max(first, line.frozen + 1)
        if first > last:
            raise InputError(
                f"{line.name_at(place)} is held out of its due positions. Free a place there."
            )
        groups.setdefault((kind, first, last), []).append(place)
    special = [each for each in instance.classes if each.special and len(instance.plans) > 1]
    classes = [dict(each, name=f"fleet {at}") for at, each in enumerate(special)]
    renamed = {each.name: new["name"] for each, new in zip(special, classes, strict=True)}
    names, regular = {new: old for old, new in renamed.items()}, dict[int, str]()
    for at, ((kind, first, last), places) in enumerate(groups.items()):
        own, cars = (
            instance.classes[kind],
            {"demand": len(places), "vehicles": list(map(str, places))},
        )
        span = within(first, last)
        classes.append(
            {"name": str(at), "options": own.options, "colour": own.colour, **cars, **span}
        )
        names[str(at)] = own.name
        regular |= dict.fromkeys(places, str(at))
    plans = [
        dict(plan, demand={renamed[name]: n for name, n in plan.demand.items() if special})
        for plan in instance.plans
    ]
    sequences = {
        plan: [regular.get(place) or renamed[car] for place, car in enumerate(cars)]
        for plan, cars in line.solution.sequences.items()
    }
    vehicles = [str(place) * (place in regular) for place in range(instance.cars)]
    return (
        instance.replace(classes=classes, plans=plans),
        Solution(sequences, vehicles=vehicles),
        names,
    )
