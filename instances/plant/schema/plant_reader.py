"""Reads a plant file and any further files of rules, and words their faults."""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import (
    ValidationError,
)

from instances.model.clock import Clock
from instances.model.fields import Many, explain, keys_of
from instances.model.records import BatchSize, Changeover, Plan, require_distinct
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
    TomlTable,
)
from instances.plant.schema.shifts import StatedClock, StatedShift, in_positions
from instances.plant.schema.stated_values import known_code_page
from instances.plant.schema.toml_hints import hint_for
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, listed, located, plural, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.cells import word_of

FORMAT, VERSION = "rcsp-plant", 1
_FROM_BUILT_CARS = ("previous", "previous_run")
_ENTRIES = {
    "rules": "rule",
    "setups": "setup",
    "fleet.classes": "fleet class",
    "clock.shifts": "clock: shift",
}
_MOST_RULES = 1_000
_Model = TypeVar("_Model", bound=TomlTable)


class _RuleFile(TomlTable):
    rules: Many[PlantRule]


def read_plant(paths: Sequence[Path], notify: Notify) -> Plant:
    """A later file has rules alone, which replace those of the same name.

    Every fault is named by its file, its rule and its key.
    """
    plant = _validated(Plant, paths[0], notify)
    clock, rules = plant.running_clock, dict[str, PlantRule]()
    sources: dict[str | None, Path] = {None: paths[0]}
    for at, path in enumerate(paths):
        own = _validated(_RuleFile, path, notify).rules if at else plant.rules
        with located(path):
            require_distinct((each.name for each in own), "the rule")
            replaced = {word_of(each.name) for each in own} if at else set()
            if gone := [n for n in rules if word_of(n) in replaced]:
                notify(f"{path} replaces the {plural(len(gone), 'rule')} {listed(gone)}.")
            rules = {name: rule for name, rule in rules.items() if name not in gone}
            rules |= {each.name: _on_the_clock(each, clock) for each in own}
            sources |= {each.name: path for each in own}
    whole = plant.with_rules(rules.values(), sources)
    with located(paths[-1]):
        require_at_most(_MOST_RULES, len(rules), "rules")
        whole.require_distinct_setups()
    with located(paths[0]):
        return _without_built_cars(whole)


def _validated(model: type[_Model], path: Path, notify: Notify) -> _Model:
    with located(path):
        document = _document(_text(files.read_bytes(path), notify))
        rules = document.get("rules")
        require_at_most(_MOST_RULES, len(rules) if isinstance(rules, list) else 0, "rules")
        if model is _RuleFile and (others := document.keys() - {"rules"}):
            raise InputError(
                f"{min(others)}: a further plant file holds [[rules]] alone. Move this to the "
                "first one, and name that first."
            )
        try:
            return model.model_validate(document | ({"rules": []} if rules is None else {}))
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


def _without_built_cars(plant: Plant) -> Plant:
    for setup in plant.column_setups():
        if keys := [key for key in _FROM_BUILT_CARS if key in setup.stated.model_fields_set]:
            raise InputError(f"{setup.place}.{keys[0]}: it comes from the built cars. Use --after.")
    return plant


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
