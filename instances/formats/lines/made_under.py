"""What a saved line records of how it was made: the cars before it, today's rules, and held cars.

A table has each record in a column, and JSON has it under a key.
"""

import json
from dataclasses import replace
from typing import Any, cast

from instances.formats.lines import line_table
from instances.model.instance import Instance
from instances.model.solution import RunRecord, Solution
from instances.model.vehicles import vehicles_in_order
from rcsp_runtime.errors import InputError, counted, quoted
from rcsp_runtime.files import digest
from rcsp_runtime.sheets.cells import Row, Sheet, Values, find, text_cell, word_of

FOLLOWS, RULE_FILES, BUILT_BEFORE = "follows", "rule files", "built before"
ADDED_FROM, HELD_BACK = "added from", "held back"
HEADINGS = FOLLOWS, RULE_FILES, ADDED_FROM, HELD_BACK, BUILT_BEFORE
_KEYS = {FOLLOWS: "follows", RULE_FILES: "rule_files", ADDED_FROM: "added_from"}
_LONGEST_CELL = 30_000  # a workbook's cell holds little more


def _records(instance: Instance) -> dict[str, str]:
    stated = {heading: getattr(instance.plant, key, "") for heading, key in _KEYS.items()}
    return {heading: record for heading, record in stated.items() if record}


def with_columns(table: Values, instance: Instance) -> Values:
    """Every row has the short records, so that they outlast any edit of the line.

    The built cars' cells are long. They stand once, in numbered pieces from the first row on. The
    held cars stand at both ends, and every other row has their number.
    """
    count, export = len(table) - 1, instance.origin.export
    columns = {heading: [record] * count for heading, record in _records(instance).items()}
    if held := instance.origin.held:
        pieces = _pieces(json.dumps(held))
        between = [counted(len(held), "car")] * (count - 2 * len(pieces))
        columns[HELD_BACK] = (pieces + between + pieces)[:count]
    if export and export.built_before:
        columns[BUILT_BEFORE] = (_pieces(export.built_before) + [""] * count)[:count]
    own = [[line_table.own_heading(instance, h), *cells] for h, cells in columns.items()]
    return [[*row, *(column[at] for column in own)] for at, row in enumerate(table)]


def _pieces(text: str) -> list[str]:
    starts = enumerate(range(0, len(text), _LONGEST_CELL), start=1)
    return [f"{number}:{text[start : start + _LONGEST_CELL]}|" for number, start in starts]


def held_cars(heading: str, header: Row, rows: list[Row]) -> list[str]:
    """Returns the cars that a saved line holds back. If it no longer names them, it is refused."""
    if not (pieces := texts_under(heading, header, rows)):
        return []
    try:
        return list(map(str, json.loads(joined([each for each in pieces if ":" in each]))))
    except (ValueError, TypeError, RecursionError):
        raise InputError(
            f"the column {quoted(heading)} no longer names the cars, which it did in the first row "
            "and the last. Put that cell back, or delete the column to build them today."
        ) from None


def with_record(solution: Solution, instance: Instance) -> Solution:
    """An instance that is no export knows nothing of built cars, and leaves the record as it is."""
    if not instance.plant:
        return solution
    run = {key: value for key, value in solution.run.items() if key not in _KEYS.values()}
    run |= {_KEYS[heading]: record for heading, record in _records(instance).items()}
    return replace(solution, run=cast(RunRecord, run))


def read_columns(header: Row, rows: list[Row], instance: Instance) -> RunRecord:
    """The short records in a saved line, if it has any."""
    found = {
        key: texts[0]
        for heading, key in _KEYS.items()
        if (texts := texts_under(line_table.own_heading(instance, heading), header, rows))
    }
    return cast(RunRecord, found if instance.plant else {})


def texts_under(heading: str, header: Row, rows: list[Row]) -> list[str]:
    """The cells of one column that are not empty."""
    cell = find(header, word_of(heading))
    return [row[cell.column].text for row in rows if cell and cell.column in row]


def joined(pieces: list[str]) -> str:
    """The text that `with_columns` has cut up, in whatever order its rows now stand."""
    numbered = sorted((piece.partition(":") for piece in set(pieces)), key=lambda p: p[0].zfill(9))
    return "".join(text.removesuffix("|") for _, _, text in numbered)


def stored_table(instance: Instance, solution: Solution) -> dict[str, Any] | None:
    """An export's line as a table inside its JSON, so that the next day can follow it."""
    if not instance.origin.export:
        return None
    first = next(iter(solution.sequences.values()))
    order = digest([list(first), vehicles_in_order(instance, solution)])
    return {"order": order, "rows": with_columns(line_table.values(instance, solution), instance)}


def sheet_of(fields: dict[str, Any]) -> Sheet:
    """The table in a solution's JSON."""
    table, fix = fields.get("table"), "Save it as a table, with `rcsp repair --max-moves 0 -o`."
    if not isinstance(table, dict):
        raise InputError(f"this line does not hold its cars' columns. {fix}")
    try:
        order = digest([next(iter(fields["sequences"].values())), fields.get("vehicles")])
        cells = [
            [text_cell(str(value), at, column) for column, value in enumerate(row)]
            for at, row in enumerate(table["rows"])
        ]
    except (KeyError, TypeError, AttributeError, StopIteration):
        order = ""
    if not order or order != table.get("order"):
        raise InputError(f"this line was edited, so its table is out of date. {fix}")
    rows = ({cell.column: cell for cell in row if cell.text} for row in cells)
    return Sheet("", {at: row for at, row in enumerate(rows) if row})
