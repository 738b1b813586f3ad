"""A line as the board shows it, in the report's words and marks."""

from typing import Any, NamedTuple

import numpy as np

from instances.formats.tables.line_table import LACKING, SLOT, export_row
from instances.stations import by_station, stations
from rcsp.board.line import Line
from rcsp.report.batches import swatches
from rcsp.report.peaks import ticks
from rcsp_runtime.arrays import Ints
from validation.rules import hard_checks, soft_checks

HARD, PINNED, FROZEN = "✖ breaks", "pinned", "frozen"


class View(NamedTuple):
    """One plan. A row leaves out its empty cells, and has `r0`, `r1`, … for the stations."""

    rows: list[dict[str, Any]]
    overloads: Ints  # [place] how many stations it overloads
    breaches: Ints  # [place] whether it breaks a hard rule, in any plan


def view(line: Line, plan: int) -> View:
    """A slot shows the plan's fill."""
    instance, row, export = line.instance, line.rows[plan], line.instance.origin.export
    fills = {name: each.fill for name, each in swatches(instance).items()}
    vehicles, rows = line.solution.vehicles or [""] * len(row), list[dict[str, Any]]()
    for place, (car, kind, vehicle) in enumerate(
        zip(line.cars, row.tolist(), vehicles, strict=True)
    ):
        own = instance.classes[kind]
        model = own.name
        if export and vehicle and export.class_column is not None:
            model = export_row(export, vehicle, own.name, 1)[export.class_column]
        rows.append({"position": place + 1, "car": car, "vehicle": vehicle, "model": model})
        if own.colour:
            rows[-1] |= {"colour": own.colour, "fill": fills[own.colour]}
    overloads, breaches = np.zeros(len(row), int), np.zeros(len(row), bool)
    for at, station in enumerate(stations(instance)):
        marks = ticks(instance, station, row[None])
        for place in np.flatnonzero(marks).tolist():
            rows[place][f"r{at}"] = marks[place]
            overloads[place] += marks[place].endswith(LACKING)
    for place in np.flatnonzero(line.is_slot).tolist():
        rows[place]["vehicle"] = SLOT
    for place in np.flatnonzero(line.is_held).tolist():
        rows[place]["held"] = FROZEN if place < line.frozen else PINNED
    notes = [(at - 1, text) for each in soft_checks(instance) for at, text in each.remarks(row)]
    for each in () if line.verdict.valid else hard_checks(instance):
        breaches |= (own_breaches := each.breaches(line.rows).any(axis=0))
        notes[:0] = [
            (at, f"{HARD} {each.rule.words}") for at in np.flatnonzero(own_breaches).tolist()
        ]
    for place, text in notes:
        rows[place]["note"] = "; ".join(filter(None, (rows[place].get("note"), text)))
    return View(rows, overloads, breaches)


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
        at // width * width: (n, kind) for at, n, kind in sorted(bars, key=lambda bar: bar[1])
    }
    shapes = "".join(
        f'<rect class="{kind}" x="{at}" y="{top - n}" width="{width}" height="{n}"/>'
        for at, (n, kind) in tallest.items()
    )
    return f'<svg viewBox="0 0 {len(shown.rows)} {top}" preserveAspectRatio="none">{shapes}</svg>'
