"""Writes an instance in the format that a file's ending asks for."""

from pathlib import Path

from instances.formats import csplib, dispatch, json_format, versions
from instances.formats.dialects import assignments
from instances.formats.tables import instance_table, settings
from instances.model.instance import Instance
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, located, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.csv_table import csv_bytes

SUFFIXES = (".json", ".csv", ".xlsx", ".txt", ".dzn")
_CLASSIC = {".txt": csplib.as_text, ".dzn": assignments.dzn_text}


def write_instance(instance: Instance, path: Path, notify: Notify) -> None:
    """What the format cannot hold is refused or reported."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        return files.write_bytes(path, json_format.dumps(json_format.instance_document(instance)))
    worded, instance = instance, instance.unworded()
    with located(path):
        content = (
            _CLASSIC[suffix](instance).encode() if suffix in _CLASSIC else _table(instance, suffix)
        )
    if suffix in _CLASSIC:
        again = dispatch.parse_instance(content, instance.name, None, notify)
        if (again.options, again.classes) != (instance.options, instance.classes):
            notify("This format has no names, so classes become 0, 1, … and options o1, o2, ….")
    elif files.name_from(path.stem) != instance.name:
        notify(f"A table is named after its file, so the name {quoted(instance.name)} is not kept.")
    if worded != instance:
        notify("This format has no place for a plant's words, clock or guarantee. JSON has.")
    return files.write_bytes(path, content)


def _table(instance: Instance, suffix: str) -> bytes:
    """Returns the instance as a table.

    That is read back, so that no name can change its meaning.
    """
    reach = max((each.q for each in instance.options), default=1) - 1
    extras = {
        "colours without paint": instance.colours and not instance.paint,
        "these following cars": instance.following not in ((), ((),) * reach),
    }
    lost = [what for what, present in extras.items() if present]
    versions.require_held(instance, {*versions.SECOND, *settings.FIELDS}, "a table", *lost)
    if suffix == ".csv":
        content = csv_bytes(settings.values(instance) + instance_table.values(instance))
    else:
        from instances.formats.tables import instance_workbook  # slow to import
        from rcsp_runtime.sheets.workbooks.writer import workbook_bytes  # slow to import

        content = workbook_bytes(instance_workbook.tabs(instance))
    notes = list[str]()
    try:
        again = dispatch.parse_instance(content, "copy", None, notes.append)
        if _meaning(again) == _meaning(instance):
            return content
    except InputError as error:
        notes.insert(0, str(error))
    few = "too few previous cars for its paint.previous or previous_run"
    why = notes[0] if notes else f"It has a name with spaces at its ends, or {few}."
    raise InputError(f"a table would not read back as this instance. Write .json instead. ({why})")


def _meaning(instance: Instance) -> object:
    """All but the instance's name, and the order of classes and of each car's options."""
    classes = {c.name: dict(c, options=set(c.options)) for c in instance.classes}
    plans = [(plan.name, plan.weight, instance.demands(plan)) for plan in instance.plans]
    ends = [list(map(set, cars)) for cars in (instance.previous, instance.following)]
    return instance.options, classes, plans, ends, instance.measure, instance.paint
