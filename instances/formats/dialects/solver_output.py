"""Class numbers as solvers print them in JSON, or as an XCSP3 instantiation. The last counts."""

import json
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from instances.formats.tables.words import NO_IDLE
from instances.model.instance import Instance
from rcsp_runtime.errors import InputError, listed, quoted
from rcsp_runtime.limits import TABLE_CELLS, require_at_most

_OBJECT = re.compile(r"^[ \t]*(?=\{)", re.M)
_VALUE = re.compile(r"([0-9]{1,9})(?:x([0-9]{1,9}))?")  # 3x2 is two threes
_NO_SOLUTION = re.compile(r"^(?:=====|s )(UNSATISFIABLE|UNKNOWN|ERROR)", re.M)
_OPENING, _CLOSING = "<instantiation", "</instantiation>"
_DEEPEST = 3


def numbers(text: str, instance: Instance) -> list[int] | None:
    """Returns the class numbers in another solver's output, or None for any other text."""
    if _OPENING in text and text.lstrip()[0] != "{":
        return _from_xml(text)
    if '"sequences"' in text or '"rcsp-' in text:
        return None
    if found := _from_json(text, instance.cars):
        return found
    if status := _NO_SOLUTION.search(text):
        raise InputError(f"the solver printed {status[1]}, and no solution. Run it again.")
    return None


def _from_xml(text: str) -> list[int]:
    """Only the element itself is parsed, so no entity can be declared."""
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise InputError("this XML has a DTD, which rcsp does not read. Remove it.")
    stop = text.rfind(_CLOSING) + len(_CLOSING)
    element = re.sub(r"(?m)^v ", "", text[text.rfind(_OPENING, 0, stop) : stop])
    try:
        words = (ElementTree.fromstring(element).findtext("{*}values") or "").split()
    except ElementTree.ParseError as error:
        raise InputError(f"the instantiation is not valid XML ({error}). Copy it again.") from None
    found: list[int] = []
    for word in words or [""]:
        if not (value := _VALUE.fullmatch(word)):
            fix = NO_IDLE if word.startswith(("*", "-")) else "Put class numbers in <values>."
            raise InputError(f"{quoted(word)} is no class number. {fix}")
        require_at_most(TABLE_CELLS, len(found) + int(value[2] or 1), "values")
        found += [int(value[1])] * int(value[2] or 1)
    return found


def _from_json(text: str, cars: int) -> list[int] | None:
    lists: dict[str, list[Any]] = {}
    for document in _documents(text):
        found = dict(_lists(document, _DEEPEST))
        lists = {key: row for key, row in found.items() if len(row) == cars} or found or lists
    if len(lists) > 1:
        raise InputError(f"{listed(lists)} could each be the sequence. Keep one.")
    for key, row in lists.items():
        if any(each is None or each < 0 for each in row):
            raise InputError(f"{quoted(key)} has blanks. {NO_IDLE}")
    return next(iter(lists.values()), None)


def _documents(text: str) -> Iterator[Any]:
    """The objects that begin a line, up to the first that is damaged."""
    decoder, end = json.JSONDecoder(), 0
    while start := _OBJECT.search(text, end):
        try:
            document, end = decoder.raw_decode(text, start.end())
        except (ValueError, RecursionError):
            return
        yield document


def _lists(document: Any, depth: int) -> Iterator[tuple[str, list[Any]]]:
    """Yields the lists of whole numbers. MiniZinc's stream puts them two objects deep."""
    if not (isinstance(document, dict) and depth):
        return
    for key, value in document.items():
        if isinstance(value, list) and value and all(map(_is_entry, value)):
            yield key, [None if each is None else int(each) for each in value]
        yield from _lists(value, depth - 1)


def _is_entry(value: Any) -> bool:
    return value is None or type(value) is int or (type(value) is float and value.is_integer())
