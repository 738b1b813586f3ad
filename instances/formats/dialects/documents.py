"""Instances as the JSON of PyCSP3 and of CPMpy."""

import re
from typing import Any

from instances.errors import SeveralProblems
from instances.formats import csplib
from instances.formats.classic import Classic, counts, to_instance
from instances.model.instance import Instance
from rcsp_runtime.errors import InputError, located, quoted, suggestion
from rcsp_runtime.files import Notify, name_from

_PYCSP3 = Classic("limits[].num", "limits[].den", "classes[].demand", "classes[].options")
_CPMPY = Classic("capacity", "blocks", "n_cars_p_class", "options")


def is_pycsp3(document: Any) -> bool:
    """Whether the document has its two lists, and is not ours."""
    return isinstance(document, dict) and "limits" in document and "format" not in document


def read_pycsp3(document: dict[str, Any], name: str) -> Instance:
    """Reads PyCSP3's JSON, whose lists hold an object for each class and each option."""
    found = []
    for path in _PYCSP3:
        key, field = path.split("[].")
        entries = document.get(key)
        if not isinstance(entries, list) or not all(
            isinstance(e, dict) and field in e for e in entries
        ):
            raise InputError(
                f"{path} is missing. Give every entry of {quoted(key)} its {quoted(field)}."
            )
        found.append([entry[field] for entry in entries])
    return to_instance(name, Classic(*found), _PYCSP3, {})


def is_cpmpy(document: Any) -> bool:
    """Whether the document is a list of its problems, or one of them."""
    entries = document if isinstance(document, list) else [document]
    return any(isinstance(each, dict) and _CPMPY.demand in each for each in entries)


def read_cpmpy(document: Any, name: str, problem: str | None, notify: Notify) -> Instance:
    """`Problem 4/72 (Regin & Puget #1)` goes by that name, and by `4/72` or `p4_72`."""
    entries = [e for e in (document if isinstance(document, list) else [document]) if is_cpmpy(e)]
    problems = {
        _short(str(each.get("name", name))): each for each in entries if isinstance(each, dict)
    }
    if len(problems) < len(entries):
        raise InputError("its problems do not all have a name of their own. Name each once.")
    if problem is None and len(problems) > 1:
        raise SeveralProblems.among(problems)
    if (chosen := next(iter(problems)) if problem is None else _short(problem)) not in problems:
        raise InputError(f"there is no problem {quoted(problem)}. {suggestion(chosen, problems)}")
    with located(f"problem {quoted(chosen)}"):
        found = Classic(*map(problems[chosen].get, _CPMPY))
        if not (found.p and found.q) and isinstance(found.table, list) and any(found.table):
            found = _with_known_ratios(found, chosen, notify)
        return to_instance(name_from(chosen), found, _CPMPY, problems[chosen])


def _short(name: str) -> str:
    match = re.match(r"\s*problem\s+([^\s:]+)", name, re.IGNORECASE)
    return csplib.plain_name(match[1] if match else name)


def _with_known_ratios(found: Classic, name: str, notify: Notify) -> Classic:
    demand = counts(found.demand, _CPMPY.demand)
    table = [counts(row, _CPMPY.table) for row in found.table]
    numbers = [sum(demand), len(table[0]), len(demand)]
    numbers += [
        n for at, row in enumerate(zip(demand, table, strict=False)) for n in (at, row[0], *row[1])
    ]
    if not (ratios := csplib.omitted_ratios(map(str, numbers), name, notify)):
        raise InputError(f"the ratios are missing. Add {_CPMPY.p!r} and {_CPMPY.q!r}.")
    return found._replace(p=ratios[0], q=ratios[1])
