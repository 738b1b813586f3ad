"""The last built cars before a saved line.

If few of the line's own cars get built, the next day's rules reach back past its start.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

from instances.formats.lines import made_under
from instances.formats.lines.line_table import unused_heading
from instances.plant.export.table import Table
from rcsp_runtime.sheets.cells import Row, word_of
from rcsp_runtime.sheets.values import as_written

_LEAST_KEPT = 30  # as tomorrow's rules may reach further than today's


class BuiltBefore(NamedTuple):
    """A row for each car, oldest first, in the export's columns."""

    cars: Sequence[Row] = ()
    has_more: bool = False  # whether there were others before, which are not known


def as_text(known: BuiltBefore, needed: int, export: Table) -> str:
    """At least the last `needed` cars, as JSON."""
    cars = known.cars[-max(needed, _LEAST_KEPT) :]
    rows = [[as_written(row[at]) if at in row else "" for at in export.header] for row in cars]
    headings = [cell.text for cell in export.header.values()]
    has_more = known.has_more or len(cars) < len(known.cars)
    return json.dumps([has_more, headings, *rows], separators=(",", ":"))


def read(line: Table, export: Table, needed: Sequence[str]) -> BuiltBefore:
    """The cars that the line records, if they have all the `needed` columns."""
    own = {cell.word for cell in export.header.values()}

    def texts(heading: str) -> list[str]:
        return made_under.texts_under(unused_heading(heading, own), line.header, line.rows)

    unknown = BuiltBefore(has_more=bool(texts(made_under.FOLLOWS)))
    try:
        has_more, headings, *rows = json.loads(made_under.joined(texts(made_under.BUILT_BEFORE)))
        cars = [dict(zip(map(word_of, headings), row, strict=True)) for row in rows]
    except (ValueError, TypeError, RecursionError):  # an older line, or its first row was deleted
        return unknown
    if not set(map(word_of, headings)).issuperset(map(word_of, needed)):
        return unknown
    known = [export.own_row({h: text for h, text in car.items() if h in own}) for car in cars]
    return BuiltBefore(known, bool(has_more))
