"""A line as the board shows it, in the report's words and marks."""

from typing import Any, NamedTuple

import numpy as np

from instances.formats.lines.line_table import LACKING, SLOT
from instances.model.instance import Instance
from instances.model.setups import setups_shown
from instances.model.stations import by_station, stations
from rcsp.board.line import Line
from rcsp.report import drawings
from rcsp.report.batches import swatches
from rcsp.report.build_list import model_of
from rcsp.report.peaks import ticks
from rcsp.report.plan_names import plan_words
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import counted
from validation.checker import plan_costs
from validation.rules import hard_checks, soft_checks

HARD, PINNED, FROZEN = "✖ breaks", "pinned", "frozen"


class View(NamedTuple):
    """One plan. A row leaves out its empty cells, and numbers those of setups and of stations."""

    rows: list[dict[str, Any]]
    overloads: Ints  # [place] how many stations it overloads
    breaches: Ints  # [place] whether it breaks a hard rule, in any plan


def view(line: Line, plan: int) -> View:
    """A slot shows the plan's fill."""
    instance, classes = line.instance, line.rows[plan]
    rows = [_car(line, place, number) for place, number in enumerate(classes.tolist())]
    for at, setup in enumerate(setups_shown(instance)):
        fills = swatches(setup)
        for row, number in zip(rows, setup.of_class[classes].tolist(), strict=True):
            if value := setup.values[number]:
                row |= {f"s{at}": value, f"fill{at}": fills[value].fill}
    overloads = np.zeros(len(rows), int)
    for at, station in enumerate(stations(instance)):
        marks = ticks(instance, station, classes[None])
        for place in np.flatnonzero(marks).tolist():
            rows[place][f"r{at}"] = marks[place]
            overloads[place] += marks[place].endswith(LACKING)
    breaches, notes = np.zeros(len(rows), bool), list[tuple[int, str]]()
    for each in hard_checks(instance):
        for place, words in each.marks(line.rows):
            breaches[place] = True
            notes.append((place, f"{HARD} {words}"))
    notes += [
        (at - 1, text) for each in soft_checks(instance) for at, text in each.remarks(classes)
    ]
    for place, text in notes:
        rows[place]["note"] = "; ".join(filter(None, (rows[place].get("note"), text)))
    return View(rows, overloads, breaches)


def _car(line: Line, place: int, class_number: int) -> dict[str, Any]:
    """The cells that say which car it is."""
    vehicle = line.solution.vehicles[place] if line.solution.vehicles else ""
    model = model_of(line.instance, vehicle, line.instance.classes[class_number].name)
    row = {
        "position": place + 1,
        "car": line.cars[place],
        "vehicle": SLOT if line.is_slot[place] else vehicle,
        "model": model,
    }
    if clock := line.instance.clock:
        row |= {"shift": clock.shift_at(place + 1).name, "time": clock.shown_at(place + 1)}
    if line.is_fixed[place]:
        row["held"] = FROZEN if place < line.frozen else PINNED
    return row


def station_counts(line: Line, plan: int) -> dict[str, int]:
    """By name."""
    return by_station(line.instance, line.counts.violations)[line.instance.plans[plan].name]


def plan_choices(line: Line) -> dict[int, str]:
    """Each plan's mix and cost."""
    instance, costs = line.instance, plan_costs(line.instance, line.counts)
    return {
        at: f"{plan_words(instance, plan)} · cost {costs[plan.name]:,}"
        for at, plan in enumerate(instance.plans)
    }


def size_words(instance: Instance) -> str:
    """Such as "216 cars, 16 of them fleet cars"."""
    fleet = f", {instance.slots:,} of them fleet cars" if instance.slots else ""
    return counted(instance.cars, "car") + fleet


def troubled_column(row: dict[str, Any]) -> str:
    """The first station that a car overloads, or else its note."""
    marked = (key for key, cell in row.items() if key[0] == "r" and str(cell).endswith(LACKING))
    return next(marked, "note")


def signed(change: int) -> str:
    """A change of a cost, with an arrow beside its sign."""
    return f"{'▲ +' if change > 0 else '▼ −'}{abs(change):,}" if change else "± 0"


def strip(line: Line, plan: int, shown: View) -> str:
    """The whole day: bars for overloads, full ones for breaches, and below them the colours."""
    top = max(2, int(shown.overloads.max()) + 1)
    bars = (
        drawings.skyline(shown.overloads, "over"),
        drawings.skyline(top * shown.breaches, "breach"),
    )
    bands = (drawings.band(each, line.rows[plan]) for each in setups_shown(line.instance)[:1])
    return "".join([drawings.drawing(len(shown.rows), top, bars), *bands])
