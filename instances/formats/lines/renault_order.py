"""An order of vehicles, as the ROADEF 2005 challenge writes it."""

import re
from itertools import dropwhile

from instances.formats.renault import planned_order
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.vehicles import Vehicles
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import first, looks_numeric, whole_number
from rcsp_runtime.sheets.csv_table import read_csv, separator_beside

_IDENT = r'[^\s;,"](?:[^;,"\t]*[^\s;,"])?'
_SNIFFED_LETTERS = 2000


def read(text: str, instance: Instance, notify: Notify) -> Solution | None:
    """The challenge's `rank;Ident` lines, or the plant's own order in its vehicles.txt."""
    known = Vehicles(instance)
    if separator_beside(text, "seqrank"):
        ranked = planned_order(text)
    elif known.has_quantities and _is_bare_list(words := text.split(), known, instance.cars):
        ranked = list(enumerate(words))
    else:
        if not (ranked := _ranked(text, known)):
            return None
        if sorted(rank for rank, _ in ranked) != list(range(1, len(ranked) + 1)):
            notify("The ranks do not run 1, 2, 3 and so on. The vehicles count in their order.")
    if not known.class_of or instance.slots:
        raise InputError("it lists vehicles, and not every car of the instance has one. Use JSON.")
    order = known.in_line(name for _, name in sorted(ranked, key=lambda pair: pair[0]))
    return Solution({plan.name: known.classes(order) for plan in instance.plans}, vehicles=order)


def _is_bare_list(words: list[str], known: Vehicles, cars: int) -> bool:
    """Of identifiers alone, one for each car."""
    return len(words) == cars and all(known.spelt(word) in known.class_of for word in words)


def _ranked(text: str, known: Vehicles) -> list[tuple[int, str]]:
    """From the first line that begins with a number, if any line names one of our vehicles."""
    words = re.findall(r"[^\s;,|\"]+", text[:_SNIFFED_LETTERS]) if known.class_of else []
    if not (ours := [word for word in words[::-1] if known.spelt(word) in known.class_of]):
        return []
    sheet = read_csv(text, re.escape(ours[0]))
    rows = list(dropwhile(lambda row: not looks_numeric(first(row)), sheet.rows.values()))
    if not rows or any(len(row) > 2 for row in rows) or all(len(row) < 2 for row in rows):
        return []
    for row in rows:
        if len(row) < 2:
            raise first(row).error("the line needs a rank and a vehicle. Write it like 7;A123.")
    return [(whole_number(rank), name.text) for rank, name in map(dict.values, rows)]


def as_text(vehicles: list[str]) -> str:
    """The challenge's solution file."""
    if odd := [each for each in vehicles if not re.fullmatch(_IDENT, each)]:
        raise InputError(
            f"this format cannot hold the vehicle {quoted(odd[0])}. Write .csv instead."
        )
    return "".join(f"{rank};{vehicle}\n" for rank, vehicle in enumerate(vehicles, start=1))
