"""What the board proposes when the day changes: a fill, and repairs round cars that are held."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from instances.fleet.mixes import mix_words
from instances.fleet.plans import with_actual_order
from instances.model.instance import Instance
from instances.model.records import ACTUAL
from instances.model.solution import Solution
from instances.model.vehicles import unknown_class
from instances.plant.holds import first_position
from rcsp._reading import as_filled
from rcsp.board.advice import Proposal
from rcsp.board.finding import places_named
from rcsp.board.line import Line
from rcsp.recourse.filling import fill
from rcsp.recourse.repairing import repair
from rcsp.report.wording import until_words
from rcsp_runtime.errors import InputError, counted

FILL_SECONDS, _MOVES_FOR_A_FILL = 3.0, 20


class Effort(NamedTuple):
    """What the planner allows a search. With no `moves` stated, all cars may move."""

    seconds: float
    moves: int | None


def frozen_beyond(line: Line, order: Mapping[str, int], plan: int) -> dict[str, int]:
    """Returns the classes that an unfilled line shows in more frozen slots than are ordered."""
    cars = line.solution.sequences[line.instance.plans[plan].name]
    shown = Counter(cars[at] for at in np.flatnonzero(line.is_fixed & line.is_slot))
    return {name: count for name, count in shown.items() if count > order.get(name, 0)}


def filled(line: Line, order: Mapping[str, int], plan: int = 0) -> Proposal:
    """With the real fleet order in the slots. If it has another total, they come or go.

    Frozen slots keep the cars that this plan shows there, as far as the order has them. If no fill
    exists, a few cars move.
    """
    if line.problems:
        raise InputError("the line breaks a hard rule. Mend that before the slots are filled.")
    instance, solution, pins = line.instance, line.solution, np.flatnonzero(line.is_fixed).tolist()
    is_resized = sum(order.values()) != instance.slots
    if (line.is_fixed & line.is_slot).any():
        shown = instance.plans[plan]
        cars, left = solution.sequences[shown.name], Counter(order)
        instance = with_actual_order(instance, shown.demand)
        solution = Solution({ACTUAL: cars}, run=solution.passing_on({}), vehicles=solution.vehicles)
        for at in np.flatnonzero(line.is_fixed & line.is_slot).tolist():
            left[cars[at]] -= 1
            if left[cars[at]] < 0:
                pins.remove(at)
    found = fill(
        instance,
        solution,
        order,
        resize=is_resized,
        max_moves=_MOVES_FOR_A_FILL,
        pins=[at + 1 for at in pins],
        time_limit=FILL_SECONDS,
    )
    after = Line.of(with_actual_order(line.instance, order, is_resized), found)
    if is_resized or found.run.get("moved"):
        after = after.fixed_like(line)
    else:
        after = replace(line, instance=after.instance, solution=after.solution)
    return Proposal(line, after, f"filled in {mix_words(list(order), order.values())}")


def taken_out(day: Instance, line: Line, car: int, effort: Effort) -> Proposal:
    """Without this car, which is left for a later day."""
    place, solution = line.place_of(car), line.solution
    if line.instance.classes[line.rows[0, place]].special:
        raise InputError("this is a fleet car. Fill the line with a smaller order instead.")
    if line.is_fixed[place]:
        raise InputError(f"position {place + 1:,} is frozen or pinned. Free it first.")
    name = line.name_at(place)
    without = line.with_record(held=[*solution.run.get("held", ()), name]).solution
    if not (solution.vehicles and solution.vehicles[place]):  # or any car of its class might go
        marked = {
            plan: [*cars[:place], unknown_class(name), *cars[place + 1 :]]
            for plan, cars in solution.sequences.items()
        }
        without = replace(without, sequences=marked)
    return _repaired(day, line, without, effort, f"took out {name}")


def put_back(day: Instance, line: Line, name: str, effort: Effort) -> Proposal:
    """With a car that had been taken out."""
    held = list(line.solution.run.get("held", ()))
    if name not in held:
        raise InputError("this car is back in the line already.")
    held.remove(name)
    return _repaired(day, line, line.with_record(held=held).solution, effort, f"put back {name}")


def held_until(day: Instance, line: Line, cars: str, until: str, effort: Effort) -> Proposal:
    """With none of these cars before that time. Those that are frozen are begun already."""
    if not (vehicles := line.solution.vehicles):
        raise InputError("this day's cars have no numbers, so a hold could not name them.")
    until, places = until.strip(), places_named(line, cars)
    first_position(line.instance, until)
    if not (names := [vehicles[at] for at in places if at >= line.frozen and vehicles[at]]):
        raise InputError("these cars are all frozen, or slots. Free them, or name others.")
    held = line.with_record(held_until=line.held_until | dict.fromkeys(names, until))
    words = f"held {counted(len(names), 'car')} until {until_words(until)}"
    if any(at >= line.frozen and not vehicles[at] for at in places):
        words += " (but no fleet car without a number)"
    if not held.problems:
        return Proposal(line, held, words)
    return _repaired(day, line, held.solution, effort, words)


def _repaired(day: Instance, line: Line, changed: Solution, effort: Effort, words: str) -> Proposal:
    found = repair(
        day,
        changed,
        frozen=line.frozen,
        pins=line.fixed["pins"],
        max_moves="all" if effort.moves is None else effort.moves,
        time_limit=effort.seconds,
    )
    after = Line.of(as_filled(day, found), replace(found, run=found.run | {"fixed": line.fixed}))
    return Proposal(line, after.numbered_like(line), words)
