"""Reads a plant file and any further files with changes, and words their faults."""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import (
    ValidationError,
)

from instances.model.clock import Clock
from instances.model.fields import explain, keys_of
from instances.model.records import BatchSize, Changeover, Plan
from instances.plant.schema.changes import Document, with_changes
from instances.plant.schema.plant_file import (
    Columns,
    DropoutCars,
    Fleet,
    FleetClass,
    Plant,
    PlantDropouts,
    PlantPaint,
    PlantRule,
    PlantSetup,
)
from instances.plant.schema.shifts import StatedClock, StatedShift, in_positions
from instances.plant.schema.stated_values import known_code_page
from instances.plant.schema.toml_hints import hint_for
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, located, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most

FORMAT, VERSION = "rcsp-plant", 1
_FROM_BUILT_CARS = ("previous", "previous_run")
_ENTRIES = {
    "rules": "rule",
    "setups": "setup",
    "fleet.classes": "fleet class",
    "clock.shifts": "clock: shift",
}
_MOST_RULES = 1_000


def read_plant(paths: Sequence[Path], notify: Notify) -> Plant:
    """Each later file changes what those before it say.

    Every fault is named by its file, its rule and its key.
    """
    document: Document = {}
    sources, changed_keys = dict[str | None, Path]({None: paths[0]}), dict[Path, Document]()
    for at, path in enumerate(paths):
        with located(path):
            own = _document(_text(files.read_bytes(path), notify))
            rules = own.get("rules")
            require_at_most(_MOST_RULES, len(rules) if isinstance(rules, list) else 0, "rules")
            document, replaced = with_changes(document, own)
            plant = _validated(document)
            require_at_most(_MOST_RULES, len(plant.rules), "rules")
            plant.require_distinct_setups()
            _require_no_built_cars(plant)
        if replaced:
            notify(f"{path} replaces {replaced}.")
        sources |= {rule.name: path for rule in plant.rules[len(plant.rules) - len(rules or ()) :]}
        if at:
            changed_keys[path] = {key: value for key, value in own.items() if key != "rules"}
    clock, in_place = plant.running_clock, []
    for rule in plant.rules:
        with located(sources[rule.name]):
            in_place.append(_on_the_clock(rule, clock))
    return plant.with_rules(in_place, sources, changed_keys)


def _validated(document: Document) -> Plant:
    try:
        return Plant.model_validate(document)
    except ValidationError as error:
        raise _explained(error, document) from None


def _on_the_clock(rule: PlantRule, clock: Clock | None) -> PlantRule:
    with located(f"rule {quoted(rule.name)}: within"):
        within = tuple(in_positions(each, clock) for each in rule.within)
    with located(f"rule {quoted(rule.name)}: positions"):
        positions = None if rule.positions is None else in_positions(rule.positions, clock)
    return rule.model_copy(update={"within": within, "positions": positions})


def _text(content: bytes, notify: Notify) -> str:
    """An editor may have saved the plant file in the same code page as the export."""
    stated = re.search(rb"""(?m)^\s*encoding\s*=\s*["']([\w-]+)""", content)
    with suppress(ValueError):
        return files.decode(
            content, notify, known_code_page(stated[1].decode()) if stated else None
        )
    return files.decode(content, notify)


def _require_no_built_cars(plant: Plant) -> None:
    for setup in plant.column_setups():
        if keys := [key for key in _FROM_BUILT_CARS if key in setup.stated.model_fields_set]:
            raise InputError(f"{setup.place}.{keys[0]}: it comes from the built cars. Use --after.")


def _document(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}. {hint_for(str(error), text)}") from None
    found, version = document.pop("format", FORMAT), document.pop("version", VERSION)
    if found != FORMAT:
        raise InputError(f'format: it is {quoted(found)}. A plant file has format = "{FORMAT}".')
    if type(version) is not int or version != VERSION:
        fix = "Upgrade rcsp" if type(version) is int and version > VERSION else "Write version = 1"
        raise InputError(f"version: this rcsp reads {VERSION}, not {quoted(version)}. {fix}.")
    return document


def _explained(error: ValidationError, document: dict[str, Any]) -> InputError:
    tables: Any = {"": Plant, "columns": Columns, "paint": PlantPaint, "setups": PlantSetup}
    tables |= {"changeovers": Changeover, "batches": BatchSize}
    tables |= {"rules": PlantRule, "fleet": Fleet, "classes": FleetClass, "plans": Plan}
    tables |= {"clock": StatedClock, "shifts": StatedShift}
    tables |= {"dropouts": PlantDropouts, "cars": DropoutCars}
    known = {at: [k for k in keys_of(t) if k not in _FROM_BUILT_CARS] for at, t in tables.items()}
    message = str(explain(error, known)).replace("an object", "a table, like { key = value }")
    place, _, cause = message.replace("field", "key", 1).partition(": ")
    if cause.startswith("unknown key") and place.rpartition(".")[2] in (
        "measure",
        "encoding",
        "format",
        "version",
    ):
        cause = "this key belongs at the top of the file, above the first [heading]. Move it."
    place = re.sub(r"(when|unless|within|before|preceded_by)\[[0-9]+\]([^\[]*).*", r"\1\2", place)
    if entry := re.match(r"(rules|setups|fleet\.classes|clock\.shifts)\[([0-9]+)\]\.?", place):
        at, (outer, _, key) = int(entry[2]), entry[1].rpartition(".")
        table = (document[outer] if outer else document)[key][at]
        name = quoted(table["name"]) if isinstance(table, dict) and "name" in table else at + 1
        place = ": ".join(filter(None, (f"{_ENTRIES[entry[1]]} {name}", place[entry.end() :])))
    elif place in _ENTRIES and "a list" in cause:
        cause = f"write double brackets, [[{place}]], above each."
    return InputError(f"{place}: {cause}" if cause else place)
