"""A saved line records the built cars that it follows, as its first cars were chosen for those."""

from dataclasses import replace

from instances.formats.lines.line_table import own_heading
from instances.model.instance import Instance
from instances.model.solution import RunRecord, Solution
from instances.model.vehicles import loosely
from rcsp_runtime.files import digest
from rcsp_runtime.sheets.cells import Row, Values, find, word_of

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
    if not (record := _record(instance)):
        return table
    header, *rows = table
    return [[*header, own_heading(instance, HEADING)], *([*row, record] for row in rows)]


def with_record(solution: Solution, instance: Instance) -> Solution:
    """An instance that is no export knows nothing of built cars, and leaves the record as it is."""
    if not instance.plant:
        return solution
    run = solution.run.copy()
    run.pop("follows", None)
    if instance.plant.follows:
        run["follows"] = instance.plant.follows
    return replace(solution, run=run)


def read_column(header: Row, rows: list[Row], instance: Instance) -> RunRecord:
    """The record in a saved line, if it has one."""
    if instance.plant and (heading := find(header, word_of(own_heading(instance, HEADING)))):
        for row in rows:
            if heading.column in row:
                return {"follows": row[heading.column].text}
    return {}


def lacks_built_cars(instance: Instance, solution: Solution) -> bool:
    """Whether the line follows built cars, and the export was read without any."""
    return bool(solution.run.get("follows") and instance.plant and not _record(instance))


def mismatch(instance: Instance, solution: Solution) -> str:
    """What to say after the file's name, if the line follows other cars than the instance does."""
    saved, given = solution.run.get("follows"), _record(instance)
    if lacks_built_cars(instance, solution):
        return (
            f"follows built cars, up to {saved}, and without them the rules lapse at its start. "
            f"Add --after with the built cars. If it follows none now, delete its {HEADING!r}."
        )
    if saved and given and str(saved).rpartition(" ")[2] != given.rpartition(" ")[2]:
        return (
            f"was made to follow the built cars up to {saved}, but --after gives those up to "
            f"{given}. These count."
        )
    return ""


def _record(instance: Instance) -> str:
    return instance.plant.follows if instance.plant else ""
