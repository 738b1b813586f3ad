"""A line as the board shows it, in the report's words and marks."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from instances.formats.lines.hold_column import FROZEN, PINNED
from instances.formats.lines.line_table import LACKING, SLOT
from instances.model.instance import Instance
from instances.model.setups import setups_shown
from instances.model.stations import stations
from instances.model.terms import terms_of
from rcsp.board.advice import Proposal
from rcsp.board.line import Line
from rcsp.dropouts.losses import losses
from rcsp.report import drawings
from rcsp.report.batches import swatches
from rcsp.report.build_list import model_of
from rcsp.report.day_figures import day_figures
from rcsp.report.peaks import ticks
from rcsp.report.plan_names import plan_words
from rcsp.report.wording import rank_rows, until_words
from rcsp_runtime.arrays import Flags, Ints
from rcsp_runtime.errors import counted
from validation.checker import plan_costs, with_costs
from validation.dropouts.expectation import expect
from validation.rules import hard_checks, soft_checks

HARD, BRITTLE = "✖ breaks", "◆ brittle"


class View(NamedTuple):
    """One plan. A row leaves out its empty cells, and numbers those of setups and of stations."""

    rows: list[dict[str, Any]]
    overloads: Ints  # [place] how many stations it overloads
    breaches: Flags  # [place] whether it breaks a hard rule, in any plan
    brittle: Flags  # [place] whether its loss would be among those that hurt most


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
    broken = [mark for each in hard_checks(instance) for mark in each.marks(line.rows)]
    broken += [(place, "its hold") for place in line.early]
    brittle = dict(_brittle(instance, classes))
    notes = [(place, f"{HARD} {words}") for place, words in broken]
    for place, text in (*notes, *_remarks(line, classes), *brittle.items()):
        rows[place]["note"] = "; ".join(filter(None, (rows[place].get("note"), text)))
    places = np.arange(len(rows))
    return View(rows, overloads, np.isin(places, [*dict(broken)]), np.isin(places, [*brittle]))


def _remarks(line: Line, classes: Ints) -> Iterator[tuple[int, str]]:
    for each in soft_checks(line.instance):
        yield from ((position - 1, text) for position, text in each.remarks(classes))
    for place, vehicle in enumerate(line.solution.vehicles or ()):
        if until := line.held_until.get(vehicle):
            yield place, f"held until {until_words(until)}"


def _brittle(instance: Instance, classes: Ints) -> Iterator[tuple[int, str]]:
    if instance.has_dropouts:
        lost = losses(instance, classes)
        for place in lost.worst_places:
            harm = (
                "breaks a hard rule"
                if lost.breaches[place] > 0
                else f"costs {lost.cost[place]:,.0f}"
            )
            yield place, f"{BRITTLE}: its loss {harm}"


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


def ranks(line: Line) -> list[tuple[str, int, int, str]]:
    """Each rank's name, cost, bound and terms. Without ranks there are none."""
    return rank_rows(with_costs(line.instance, line.solution, line.counts), line.counts)


def rule_rows(line: Line) -> list[dict[str, str]]:
    """Every term of the day, with what it counts in all plans, or whether it is kept."""
    broken = [words for each in hard_checks(line.instance) for _, words in each.marks(line.rows)]
    counts, rows = {each.name: each for each in line.counts.terms}, []
    for term in terms_of(line.instance):
        if term.is_hard:
            is_broken = any(term.name in words or words == term.words for words in broken)
            own = {"weight": "hard", "count": "✖ broken" if is_broken else "✓ kept"}
        else:
            cost = counts[term.name]
            own = {
                "weight": f"{term.weight:,}",
                "count": f"{cost.count:,}",
                "cost": f"{cost.cost:,}",
            }
        says = "" if term.words == term.name else term.words
        rows.append({"rule": term.name, "says": says, "rank": str(term.rank or "")} | own)
    return rows


def proposal_words(proposal: Proposal, plan: int) -> list[str]:
    """A title, and each figure of the proposed line with its change."""
    before, after, words = proposal
    old = day_figures(before.instance, before.rows, plan).figures
    new = day_figures(after.instance, after.rows, min(plan, len(after.rows) - 1)).figures
    lines = [f"Proposal: {words}, moving {counted(len(proposal.moves), 'car')}"]
    lines += [
        f"{now.value:,} {now.name} ({signed(now.value - then.value)})"
        for now, then in zip(new, old if len(old) == len(new) else new, strict=True)
    ]
    now, then = after.counts.objective or 0, before.counts.objective or 0
    lines.append(f"Objective {now:,} ({signed(now - then)})")
    earlier = {name: cost for name, cost, *_ in ranks(before)}
    lines += [
        f"{name.capitalize()}: {cost:,} ({signed(cost - earlier.get(name, cost))})"
        for name, cost, *_ in ranks(after)[1:]
    ]
    if after.instance.has_dropouts and before.verdict.valid:
        aims = [round(expect(e.instance, e.solution.sequences).cost) for e in (after, before)]
        lines.append(f"With dropouts {aims[0]:,} ({signed(aims[0] - aims[1])})")
    return lines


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
    """The whole day: bars for overloads, full ones for breaches, and ticks where it is brittle."""
    top = max(2, int(shown.overloads.max()) + 1)
    bars = (
        drawings.skyline(shown.overloads, "over"),
        drawings.skyline(top * shown.breaches, "breach"),
        drawings.skyline(top * shown.brittle, "brittle", floor=top - 1),
    )
    bands = (drawings.band(each, line.rows[plan]) for each in setups_shown(line.instance)[:1])
    return "".join([drawings.drawing(len(shown.rows), top, bars), *bands])
