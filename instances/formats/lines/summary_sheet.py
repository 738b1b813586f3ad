"""The bound on a solution workbook's summary sheet, and whether it still holds."""

import re
from dataclasses import replace

from instances.formats import json_format
from instances.formats.seals import sealed
from instances.model.instance import Instance
from instances.model.records import ACTUAL
from instances.model.solution import Solution
from instances.model.vehicles import vehicles_in_order
from rcsp_runtime.files import digest
from rcsp_runtime.sheets.cells import Sheet, Values, first

TITLE = "summary"
OBJECTIVE, LOWER_BOUND, _PROOF, _SEAL = "objective", "lower bound", "proof", "fingerprint"
_AS_SAVED = "day and order"
FOR_THIS_LAYOUT = " for this layout"


def values(instance: Instance, solution: Solution) -> Values:
    """The rows that `with_trusted_bound` reads."""
    if solution.lower_bound is None:
        return []
    heading = LOWER_BOUND + (FOR_THIS_LAYOUT if solution.is_fill else "")
    rows: Values = [[heading, solution.lower_bound], [_PROOF, solution.proof or "not stated"]]
    rows += [[f"{LOWER_BOUND}: {name}", floor] for name, floor in solution.level_bounds.items()]
    seal = _seal(instance, solution, [str(value) for _, value in rows], solution.is_fill)
    return [*rows, [_SEAL, seal]]


def fingerprints(instance: Instance, solution: Solution) -> Values:
    """The row that `saved_fingerprints` reads."""
    named = replace(solution, vehicles=vehicles_in_order(instance, solution))
    return [[_AS_SAVED, f"{day_fingerprint(instance)} {order_fingerprint(named)}"]]


def saved_fingerprints(sheets: list[Sheet]) -> tuple[str, str]:
    """Returns the fingerprints of the day and of the order when the line was saved, if any."""
    day, _, order = _stated(sheets).get(_AS_SAVED, "").partition(" ")
    return day, order


def day_fingerprint(instance: Instance) -> str:
    """Returns a fingerprint of all that the line's cells repeat."""
    export = instance.origin.export
    cars = sorted(
        (c.name, sorted(c.options), c.colour, sorted(c.vehicles), *sorted(c.values.items()))
        for c in instance.classes
    )
    return digest([cars, export and sorted(export.vehicles.items())])


def order_fingerprint(solution: Solution) -> str:
    """Returns a fingerprint that tells whether any row has moved."""
    return digest([sorted(solution.sequences.items()), solution.vehicles])


def with_trusted_bound(solution: Solution, sheets: list[Sheet], instance: Instance) -> Solution:
    """A bound outlives moving rows. It falls with the instance, or for a fill with the layout."""
    stated = _stated(sheets)
    seal = stated.get(_SEAL)
    if re.fullmatch("[0-9]{1,18}", then := stated.get(OBJECTIVE, "")):
        solution = replace(solution, run=solution.run | {"objective_when_saved": int(then)})
    stated = {
        LOWER_BOUND if key == LOWER_BOUND + FOR_THIS_LAYOUT else key: value
        for key, value in stated.items()
        if key.startswith(LOWER_BOUND) or key == _PROOF
    }
    if not seal:
        return solution
    for is_fill in (False, True):
        if seal == _seal(instance, solution, list(stated.values()), is_fill):
            whole, proof = int(stated.pop(LOWER_BOUND)), stated.pop(_PROOF)
            levels = {key.partition(": ")[2]: int(floor) for key, floor in stated.items()}
            run = solution.run | {"method": "fill"} if is_fill else solution.run
            bounded = replace(
                solution, lower_bound=whole, proof=proof, level_bounds=levels, run=run
            )
            return sealed(instance, bounded)
    return solution


def _seal(instance: Instance, solution: Solution, figures: list[str], is_fill: bool) -> str:
    """Returns a fingerprint of what the bound rests on: the rules, and each plan's cars."""
    day, special = json_format.problem_document(instance), set(instance.special)
    del day["name"]
    cars = {plan: sorted(cars) for plan, cars in solution.sequences.items()}
    if list(cars) == [ACTUAL]:
        # The real order stands in for the plans.
        day["plans"] = [plan.weight for plan in instance.plans if plan.name == ACTUAL] or [1]
    line = next(iter(solution.sequences.values()))
    layout = [car not in special and car for car in line] if is_fill else []
    return digest([day, cars, layout, figures])


def _stated(sheets: list[Sheet]) -> dict[str, str]:
    rows = [row for sheet in sheets if sheet.name == TITLE for row in sheet.rows.values()]
    return {first(row).text: row[1].text for row in rows if 1 in row}
