"""Recognises a file by its content, and writes the format that a file's ending asks for."""

import re
from pathlib import Path

from instances.errors import InputError, located, quoted
from instances.formats import csplib, files, json_format, renault
from instances.formats.files import Notify
from instances.formats.tables import line_table, order_table
from instances.formats.tables.cells import Sheet, Values
from instances.formats.tables.csv_table import csv_bytes, read_csv, separator_beside
from instances.formats.tables.order_layout import RATIO
from instances.instance import Instance
from instances.solution import Solution

SUFFIXES = (".json", ".csv", ".xlsx")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_instance(path: Path, problem: str | None, notify: Notify) -> Instance:
    """Read JSON, CSPLib text, an order table or a Renault day."""
    with located(path):
        try:
            in_day = path.name.lower() in (renault.RATIOS, renault.VEHICLES) and path.exists()
            day = path if path.is_dir() else path.parent if in_day else None
            content = None if day else _content(files.read_bytes(path), notify)
            name = files.name_from(path.stem)
            if isinstance(content, str) and _is_csplib(content):
                return csplib.read(content, name, problem, notify)
            if problem is not None:
                raise InputError(
                    "--problem picks from a CSPLib collection, and this is none. Leave it out."
                )
            if content is None:
                return renault.read(day or path, notify)
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
        if isinstance(content, str) and _is_json(content):
            return json_format.read_instance(content, name)
        return order_table.read(_sheets(content, RATIO), name, notify)


def read_solution(path: Path, instance: Instance, notify: Notify) -> Solution:
    """Read JSON or a line table. Whether it solves the instance is for the checker to say."""
    with located(path):
        content = _content(files.read_bytes(path), notify)
        if isinstance(content, str) and _is_json(content):
            return json_format.solution_from(json_format.parse(content, json_format.SOLUTION))
        return Solution(line_table.read(_sheets(content, line_table.POSITION), instance, notify))


def write_instance(instance: Instance, path: Path, notify: Notify) -> None:
    """Write JSON or an order table. What a table cannot hold is refused or reported."""
    files.require_writable(path, SUFFIXES)
    if path.suffix.lower() == ".json":
        return files.write_bytes(path, json_format.dumps(json_format.instance_document(instance)))
    with located(path):
        content = _order_table_bytes(instance, path)
    if files.name_from(path.stem) != instance.name:
        notify(f"A table is named after its file, so the name {quoted(instance.name)} is not kept.")
    return files.write_bytes(path, content)


def table_bytes(path: Path, title: str, values: Values) -> bytes:
    """CSV or xlsx, as the ending of `path` says."""
    if path.suffix.lower() == ".csv":
        return csv_bytes(values)
    from instances.formats.tables.workbook import workbook_bytes  # slow to import

    return workbook_bytes(title, values)


def _order_table_bytes(instance: Instance, path: Path) -> bytes:
    extras = {
        "the excess measure": instance.measure != "windows",
        "previous cars": instance.previous,
        "following cars": instance.following,
        "vehicle identifiers": any(each.vehicles for each in instance.classes),
    }
    if lost := [what for what, present in extras.items() if present]:
        raise InputError(f"an order table cannot hold {', '.join(lost)}. Write .json instead.")
    values = order_table.values(instance)
    content, notes = table_bytes(path, "orders", values), list[str]()
    try:
        again = order_table.read(
            _sheets(_content(content, notes.append), RATIO), "copy", notes.append
        )
    except InputError as error:
        notes.insert(0, str(error))
    else:
        if order_table.values(again) == values:
            return content
    why = notes[0] if notes else "A name starts or ends with a space."
    raise InputError(
        f"an order table would not read back as this instance. Write .json instead. ({why})"
    )


def _content(content: bytes, notify: Notify) -> str | list[Sheet]:
    """A workbook's sheets, or any other file's text."""
    if content.startswith(_OLD_EXCEL):
        raise InputError(
            "this is an old .xls or a locked workbook. Save it as xlsx, without a password."
        )
    if not content.startswith(_ZIP):
        return files.decode(content, notify)
    from instances.formats.tables.workbook import read_workbook  # slow to import

    return read_workbook(content)


def _sheets(content: str | list[Sheet], keyword: str) -> list[Sheet]:
    return [read_csv(content, keyword)] if isinstance(content, str) else content


def _is_json(text: str) -> bool:
    """A table's title may begin with a bracket too."""
    start = text.lstrip()[:500]
    if re.search(r'"format"\s*:\s*"rcsp-', start):
        return True  # even behind a comment, which the parser will then name
    return start[0] == "{" or (start[0] == "[" and start[1:].lstrip()[:1] in '{["]0123456789')


def _is_csplib(text: str) -> bool:
    return not _is_json(text) and csplib.looks_like(text) and not separator_beside(text, RATIO)
