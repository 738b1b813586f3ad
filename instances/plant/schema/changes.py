"""Lays a further plant file over the ones before it.

Its keys replace theirs one by one, in any table. Setups, shifts and fleet classes are found by
their names. A rule replaces the one of its name as a whole, unless it only says how much that
counts.
"""

from typing import Any

from rcsp_runtime.errors import listed, plural
from rcsp_runtime.sheets.cells import word_of

Document = dict[str, Any]  # parsed TOML, which nothing has checked yet
_LISTS_BY_NAME = ("setups", "clock.shifts", "fleet.classes")
_STANDING = {"name", "weight", "hard", "rank"}


def with_changes(earlier: Document, later: Document) -> tuple[Document, str]:
    """Returns the two as one, and words for what was replaced. The later rules come last."""
    keys: list[str] = []
    whole, rules = _merged(earlier, later, "", keys), list[str]()
    if earlier.get("rules") and _are_named(later.get("rules")):
        named = {_key(each): each for each in earlier["rules"]}
        rules = [named[_key(each)]["name"] for each in later["rules"] if _key(each) in named]
        whole["rules"] = [each for each in earlier["rules"] if each["name"] not in rules]
        whole["rules"] += [_amended(named.get(_key(each), {}), each) for each in later["rules"]]
    replaced = {"rule": rules, "key": [key for key in keys if key != "rules"]}
    return whole, " and ".join(
        f"the {plural(len(names), noun)} {listed(names)}"
        for noun, names in replaced.items()
        if names
    )


def _amended(earlier: Document, rule: Document) -> Document:
    return earlier | rule if rule.keys() <= _STANDING else rule


def _merged(earlier: Any, later: Any, place: str, replaced: list[str]) -> Any:
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {
            key: _merged(earlier.get(key), value, f"{place}.{key}".lstrip("."), replaced)
            for key, value in later.items()
        }
    if place in _LISTS_BY_NAME and earlier and _are_named(later):
        entries, new = {_key(each): each for each in earlier}, []
        for each in later:
            if own := entries.get(_key(each)):
                inside, alike = f"{place}.{own['name']}", each | {"name": own["name"]}
                entries[_key(each)] = _merged(own, alike, inside, replaced)
            else:
                new.append(each)
        return [*entries.values(), *new]
    if earlier not in (None, later):
        replaced.append(place)
    return later


def _are_named(entries: Any) -> bool:
    """If not, they stand alone, so that the fault is found by its place in their own file."""
    return isinstance(entries, list) and all(
        isinstance(each, dict) and isinstance(each.get("name"), str) for each in entries
    )


def _key(entry: Document) -> str:
    return word_of(entry["name"])
