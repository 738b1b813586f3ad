"""Instances as MiniZinc or Essence data."""

from typing import Any

from instances import limits
from instances.formats.classic import SIZES, Classic, counts, from_instance, to_instance
from instances.formats.dialects import statements
from instances.formats.dialects.statements import Call
from instances.formats.tables.words import RATIO
from instances.model.instance import Instance
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.limits import require_at_most
from rcsp_runtime.sheets.csv_table import separator_beside

_CARS = Classic("option_max_per_block", "option_block_size", "cars_in_class", "class_option_need")
_CARSEQ = Classic("max_caps", "k", "n_cars_by_confs", "confs")
_ESSENCE_PRIME = Classic("optMax", "windowSize", "numberPerClass", "optionsRequired")
_ESSENCE = Classic("maxcars", "blksize", "quantity", "usage")
_OPL = Classic("capacity", "capacity", "demand", "option")
_DELTA, _LEAST = "blksize_delta", "min_caps"


def dialect_of(text: str) -> Classic | None:
    """The names that the text assigns most of, if it assigns at least two."""
    if "=" not in text and "letting" not in text:
        return None
    if separator_beside(code := statements.without_comments(text), RATIO):
        return None  # a table, whatever its notes say
    return dialect_with(statements.assigned_names(code))


def dialect_with(assigned: set[str]) -> Classic | None:
    """Returns the dialect of a file that gives values to these names, if there is one."""
    dialects = _CARS, _CARSEQ, _ESSENCE_PRIME, _ESSENCE, _OPL
    best = max(dialects, key=lambda names: len(assigned & set(names)))
    return best if len(assigned & set(best)) >= 2 else None


def read(text: str, names: Classic, name: str) -> Instance:
    """Statements may come in any order."""
    wanted = {*names, _DELTA, _LEAST, *(key for keys in SIZES for key in keys)}
    return from_values(statements.parse(statements.without_comments(text), wanted), names, name)


def from_values(stated: dict[str, Any], names: Classic, name: str) -> Instance:
    """The values may also be those of MiniZinc's JSON."""
    if names == _ESSENCE and _DELTA in stated and names.q not in stated:
        names = names._replace(q=_DELTA)
    for key in names:
        if key not in stated:
            raise InputError(f"{key} is missing. Add it, or copy the file again if it is cut off.")
    if any(counts(_entries(stated.get(_LEAST, []), _LEAST), _LEAST)):
        raise InputError(f"{_LEAST}: rcsp knows no least number of cars per window. Set all to 0.")
    if names == _OPL:
        return _from_opl(stated, name)
    p, q, demand = (counts(_entries(stated[key], key), key) for key in names[:3])
    if names.q == _DELTA:
        q = [a + b for a, b in zip(p, q, strict=False)] if len(p) == len(q) else q
    require_at_most(limits.OPTIONS, len(p), "options")
    require_at_most(limits.CLASSES, len(demand), "classes")
    table = _table(stated[names.table], names.table, len(demand), len(p))
    return to_instance(name, Classic(p, q, demand, table), names, stated)


def _from_opl(stated: dict[str, Any], name: str) -> Instance:
    """Reads OPL's data: its table has a row for each option, and `capacity` one of p and q."""
    demand, pairs = counts(_entries(stated["demand"], "demand"), "demand"), stated["capacity"]
    if isinstance(pairs, Call):
        pairs = _table(
            pairs,
            "capacity",
            len(counts(pairs.arguments[-1] if pairs.arguments else None, "capacity")) // 2,
            2,
        )
    pairs = [counts(pair, "capacity") for pair in _rows(pairs)]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("capacity: each option needs two numbers, p and q. Correct it.")
    require_at_most(limits.OPTIONS, len(pairs), "options")
    rows = [
        counts(row, "option")
        for row in _rows(_table(stated["option"], "option", len(pairs), len(demand)))
    ]
    if list(map(len, rows)) != [len(demand)] * len(pairs):
        raise InputError(
            f"option: it needs a row of {len(demand)} for each of {len(pairs)} options. Correct it."
        )
    table = [[row[at] for row in rows] for at in range(len(demand))]
    found = Classic([p for p, _ in pairs], [q for _, q in pairs], demand, table)
    return to_instance(name, found, _OPL, stated)


def _rows(table: Any) -> list[Any]:
    """A table of one row between bars is parsed as that row."""
    return table if isinstance(table, list) and all(isinstance(r, list) for r in table) else [table]


def dzn_text(instance: Instance) -> str:
    """For MiniZinc's `cars` model."""
    p, q, demand, table = from_instance(instance)
    sizes = {"n_cars": instance.cars, "n_options": len(p), "n_classes": len(demand)}
    fields = sizes | dict(zip(_CARS, (p, q, demand), strict=False))
    rows = ",\n".join("  " + ", ".join(map(str, row)) for row in table if row)
    fields[_CARS.table] = f"array2d(1..{len(demand)}, 1..{len(p)}, [\n{rows}\n])"
    return "".join(f"{key} = {value};\n" for key, value in fields.items())


def sequence(text: str, cars: int) -> list[int] | None:
    """The one list of as many numbers as there are cars, in a solver's printed assignment."""
    code = statements.without_comments(text)
    lists: dict[str, Any] = {}
    # A solver prints each better solution, and a line of dashes after it.
    for block in code.split("-" * 10):
        stated = statements.parse(block, statements.assigned_names(block))
        found = {key: _entries(value, key) for key, value in stated.items()}
        rows = {k: v for k, v in found.items() if isinstance(v, list) and v and type(v[0]) is int}
        lists = {key: row for key, row in rows.items() if len(row) == cars} or rows or lists
    if len(lists) > 1:
        raise InputError(f"{quoted(list(lists))} could each be the sequence. Keep one.")
    return next((counts(row, key) for key, row in lists.items()), None)


def _entries(value: Any, name: str) -> Any:
    """A list, whether it is written as one, as an array or as a function from 1, 2, ..."""
    if not isinstance(value, Call) or value.name not in ("function", "sequence", "array1d"):
        return value
    if value.name != "function":
        return value.arguments if value.name == "sequence" else (value.arguments or [None])[-1]
    pairs = sorted(counts(pair, name) for pair in value.arguments)
    if [pair[:1] for pair in pairs if len(pair) == 2] != [[at + 1] for at in range(len(pairs))]:
        raise InputError(f"{name}: the function must map 1, 2, 3 and so on, once each. Correct it.")
    return [pair[1] for pair in pairs]


def _table(value: Any, name: str, classes: int, options: int) -> Any:
    if not isinstance(value, Call):
        return value
    if value.name == "relation":
        table = [[0] * options for _ in range(classes)]
        for pair in (counts(each, name) for each in value.arguments):
            if len(pair) != 2 or not (1 <= pair[0] <= classes and 1 <= pair[1] <= options):
                raise InputError(
                    f"{name}: {quoted(tuple(pair))} is no pair of a class from 1 to {classes} and "
                    f"an option from 1 to {options}. Correct it."
                )
            table[pair[0] - 1][pair[1] - 1] = 1
        return table
    flat = counts(value.arguments[-1] if value.arguments else None, name)
    if len(flat) != classes * options:
        raise InputError(f"{name} has {len(flat)} entries, not {classes} x {options}. Correct it.")
    if (
        value.arguments[:2] == [Call("..", [1, options]), Call("..", [1, classes])]
        and options != classes
    ):
        raise InputError(f"{name} has its rows and columns the wrong way round. Turn it.")
    return [flat[at * options : (at + 1) * options] for at in range(classes)]
