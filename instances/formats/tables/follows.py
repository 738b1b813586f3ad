"""A saved line records the built cars that it follows, as its first cars were chosen for those."""

from dataclasses import replace

from instances.errors import InputError
from instances.formats.files import Notify, digest
from instances.formats.tables.cells import Row, Values, find, word_of
from instances.formats.tables.line_table import own_heading
from instances.instance import Instance
from instances.solution import RunRecord, Solution
from instances.vehicles import loosely

HEADING = "follows"
_CARS_COVERED, _DIGEST_LETTERS = 30, 11


def record_of(identifiers: list[str]) -> str:
    """The last of the built cars, and a fingerprint. A fleet car has an empty identifier."""
    if not identifiers:
        return ""
    fingerprint = digest(list(map(loosely, identifiers[-_CARS_COVERED:])))[:_DIGEST_LETTERS]
    return f"{identifiers[-1] or 'a fleet car'} ({fingerprint})"


def with_column(table: Values, instance: Instance) -> Values:
    """Every row has the record, so that it outlasts any edit of the line."""
    if not (record := instance.origin.follows):
        return table
    header, *rows = table
    return [[*header, own_heading(instance, HEADING)], *([*row, record] for row in rows)]


def with_record(solution: Solution, instance: Instance) -> Solution:
    """An instance that is no export knows nothing of built cars, and leaves the record as it is."""
    if not instance.origin.export:
        return solution
    run = solution.run.copy()
    run.pop("follows", None)
    if instance.origin.follows:
        run["follows"] = instance.origin.follows
    return replace(solution, run=run)


def read_column(header: Row, rows: list[Row], instance: Instance) -> RunRecord:
    """The record in a saved line, if it has one."""
    if instance.origin.export and (
        heading := find(header, word_of(own_heading(instance, HEADING)))
    ):
        for row in rows:
            if heading.column in row:
                return {"follows": row[heading.column].text}
    return {}


def require_same_built_cars(instance: Instance, solution: Solution, notify: Notify) -> None:
    """Other built cars are judged like any. Without any, the rules would lapse at the start."""
    saved, given = solution.run.get("follows"), instance.origin.follows
    if not (saved and instance.origin.export):
        return
    if not given:
        raise InputError(
            f"this line follows built cars, up to {saved}, and the rules reach back to those. Add "
            f"--after with the built cars. If it follows none now, delete its {HEADING!r}."
        )
    if str(saved).rpartition(" ")[2] != given.rpartition(" ")[2]:
        notify(
            f"was made to follow the built cars up to {saved}, but --after gives those up to "
            f"{given}. These count."
        )
