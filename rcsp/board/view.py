"""A line as the board shows it, in the report's words and marks."""

from typing import Any, NamedTuple

import numpy as np

from instances.formats.tables.line_table import LACKING, SLOT, export_row
from instances.setups import setups_shown
from instances.stations import by_station, stations
from rcsp.board.line import Line
from rcsp.report.batches import swatches
from rcsp.report.peaks import ticks
from rcsp_runtime.arrays import Ints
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
    export, model = line.instance.origin.export, line.instance.classes[class_number].name
    vehicle = line.solution.vehicles[place] if line.solution.vehicles else ""
    if export and vehicle and export.class_column is not None:
        model = export_row(export, vehicle, model, 1)[export.class_column]
    row = {
        "position": place + 1,
        "car": line.cars[place],
        "vehicle": SLOT if line.is_slot[place] else vehicle,
        "model": model,
    }
    if clock := line.instance.origin.clock:
        row |= {"shift": clock.shift_at(place + 1).name, "time": clock.shown_at(place + 1)}
    if line.is_held[place]:
        row["held"] = FROZEN if place < line.frozen else PINNED
    return row


def rule_counts(line: Line) -> dict[str, int]:
    """Each station's and each soft rule's count, over all plans."""
    by_plan, counts = by_station(line.instance, line.counts.violations).values(), {}
    for station in stations(line.instance):
        counts[station.name] = sum(each[station.name] for each in by_plan)
    return counts | {name: sum(each.values()) for name, each in line.counts.rule_counts.items()}


def signed(change: int) -> str:
    """A change of a cost, with an arrow beside its sign."""
    return f"{'▲ +' if change > 0 else '▼ −'}{abs(change):,}" if change else "± 0"


def strip(shown: View) -> str:
    """The whole day as SVG, made of numbers alone: bars for overloads, full ones for breaches."""
    width, top = max(1, len(shown.rows) // 300), max(2, int(shown.overloads.max()) + 1)
    bars = [(at, int(n), "over") for at, n in enumerate(shown.overloads.tolist()) if n]
    bars += [(at, top, "breach") for at in np.flatnonzero(shown.breaches).tolist()]
    tallest = {
        at // width * width: (n, style) for at, n, style in sorted(bars, key=lambda bar: bar[1])
    }
    shapes = "".join(
        f'<rect class="{style}" x="{at}" y="{top - n}" width="{width}" height="{n}"/>'
        for at, (n, style) in tallest.items()
    )
    return f'<svg viewBox="0 0 {len(shown.rows)} {top}" preserveAspectRatio="none">{shapes}</svg>'
