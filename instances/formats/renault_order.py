"""An order of vehicles, as the ROADEF 2005 challenge writes it."""

import re

from instances.errors import InputError, quoted
from instances.formats.files import Notify
from instances.formats.renault import planned_order
from instances.formats.tables.csv_table import separator_beside
from instances.instance import Instance
from instances.solution import Solution
from instances.vehicles import Vehicles

_IDENT = r'[^\s;,"](?:[^;,"\t]*[^\s;,"])?'
_RANKED = re.compile(rf'\s*"?([0-9]{{1,9}})"?\s*[;,\t]\s*"?({_IDENT})"?[\s;,]*')


def read(text: str, instance: Instance, notify: Notify) -> Solution | None:
    """The challenge's `rank;Ident` lines, or the plant's own order in its vehicles.txt."""
    known = Vehicles(instance)
    if separator_beside(text, "seqrank"):
        ranked = planned_order(text)
    else:
        lines = [line for line in text.split("\n") if line.strip(" \t;,")]
        lines = lines[bool(lines and "ident" in lines[0].lower()) :]
        matches = [match for line in lines if (match := _RANKED.fullmatch(line))]
        if len(matches) < len(lines) or not any(
            known.spelt(m[2]) in known.class_of for m in matches
        ):
            return None
        ranked = [(int(match[1]), match[2]) for match in matches]
        if sorted(rank for rank, _ in ranked) != list(range(1, len(ranked) + 1)):
            notify("The ranks do not run 1, 2, 3 and so on. The vehicles count in their order.")
    if not known.class_of or instance.slots:
        raise InputError("it lists vehicles, and not every car of the instance has one. Use JSON.")
    order = [known.spelt(name) for _, name in sorted(ranked, key=lambda pair: pair[0])]
    return Solution({plan.name: known.classes(order) for plan in instance.plans}, vehicles=order)


def as_text(vehicles: list[str]) -> str:
    """The challenge's solution file."""
    if odd := [each for each in vehicles if not re.fullmatch(_IDENT, each)]:
        raise InputError(
            f"this format cannot hold the vehicle {quoted(odd[0])}. Write .csv instead."
        )
    return "".join(f"{rank};{vehicle}\n" for rank, vehicle in enumerate(vehicles, start=1))
