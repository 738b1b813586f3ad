"""Whether a command reads the day as the one did that made the line.

`follows` is like "A17 (id-8c5db3b0), 3 of 6 built": the last built car, a fingerprint of the last
ones, and `--built`. `rule files` is like "rush.toml (id-5e1f00c2)", with one of what it says.
`added from` is like that too, for the files of `--add`.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from instances.formats.lines.made_under import ADDED_FROM, FOLLOWS, RULE_FILES
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.vehicles import loosely
from rcsp_runtime.errors import counted, listed
from rcsp_runtime.files import digest, name_from

_CARS_COVERED, _DIGEST_LETTERS = 30, 11
_FOLLOWS = re.compile(r"(.*?)(?: \((id-\w+)\))?(?:, (all|([0-9]{1,9}) of ([0-9]{1,9})) built)?")
_FILE = re.compile(r"(.+?) \((id-\w+)\)(?:; |$)")


class Difference(NamedTuple):
    """What to say after the line's name."""

    words: str
    is_grave: bool  # whether cars or rules would be lost if the line were changed like this


class _Follows(NamedTuple):
    last: str
    fingerprint: str | None
    extent: str | None  # "all", or "3 of 6"; a line of release 0.4.0 has none
    built: str | None
    listed: str | None


def fingerprint(content: object) -> str:
    """A digest that is short enough for a cell."""
    return digest(content)[:_DIGEST_LETTERS]


def file_record(path: Path, content: object) -> str:
    """Returns the file's name with a fingerprint."""
    return f"{name_from(path.name)} ({fingerprint(content)})"


def follows_record(identifiers: list[str], carried: int | None) -> str:
    """A fleet car has an empty identifier. Without `--built`, None are `carried`."""
    last = (identifiers[-1] or "a fleet car") if identifiers else "no car"
    count = "all" if carried is None else f"{len(identifiers)} of {len(identifiers) + carried}"
    return f"{last} ({_of_cars(identifiers)}), {count} built"


def _of_cars(identifiers: list[str]) -> str:
    return fingerprint(list(map(loosely, identifiers[-_CARS_COVERED:])))


def differences(instance: Instance, solution: Solution) -> list[Difference]:
    """All that was otherwise when the line was made."""
    if not (plant := instance.plant):
        return []
    found = list(_of_rule_files(str(solution.run.get("rule_files") or ""), plant.rule_files))
    found += _of_added_cars(str(solution.run.get("added_from") or ""), plant.added_from)
    if saved := solution.run.get("follows"):
        found += _of_built_cars(_parsed(str(saved)), instance)
    return found


def _parsed(record: str) -> _Follows:
    match = _FOLLOWS.fullmatch(" ".join(record.split()))
    assert match
    return _Follows(*match.groups())


def _of_built_cars(saved: _Follows, instance: Instance) -> Iterator[Difference]:
    assert instance.plant
    if not instance.plant.follows:
        flag = f", and --built {saved.built}" if saved.built else ""
        yield Difference(
            f"follows built cars, up to {saved.last}, and without them the rules lapse at its "
            f"start. Add --after with the built cars{flag}. If it follows none now, delete its "
            f"{FOLLOWS!r}.",
            is_grave=True,
        )
        return
    given = _parsed(instance.plant.follows)
    is_alike = saved.fingerprint == given.fingerprint
    built = saved.built if saved.built != saved.listed else None
    if not (saved.extent or is_alike) and instance.origin.source:
        built = _built_up_to(saved, instance.origin.source.built_identifiers)
    if built and given.extent == "all":
        yield Difference(
            f"was made with --built {built}, and without that all the cars of --after count as "
            f"built. Add --built {built}, or the number that is built by now.",
            is_grave=True,
        )
    elif not is_alike or (built and saved.extent and built != given.built):
        yield Difference(
            f"was made to follow the built cars up to {saved.last}, but --after gives those up to "
            f"{given.last}. These count.",
            is_grave=False,
        )


def _built_up_to(saved: _Follows, identifiers: list[str]) -> str | None:
    """Returns the number of first cars that have the saved fingerprint, if there are such."""
    for count in range(len(identifiers) - 1, 0, -1):
        if _of_cars(identifiers[max(0, count - _CARS_COVERED) : count]) == saved.fingerprint:
            return str(count)
    return None


def _not_given(saved: str, given: str) -> tuple[list[str], list[str]]:
    """Returns the saved files that are missing now, and those and the ones that have changed.

    A file may have been renamed, or changed, but not both.
    """
    then, now = _FILE.findall(saved), _FILE.findall(given)
    others = [name for name, content in then if content not in (each for _, each in now)]
    return [name for name in others if name not in dict(now)], others


def _of_added_cars(saved: str, given: str) -> Iterator[Difference]:
    missing, others = _not_given(saved, given)
    if missing:
        flags = " ".join(f"--add {name}" for name in missing)
        yield Difference(
            f"was made with the cars of {listed(missing)}, which are left out now. Add {flags}. If "
            f"they are in the export by now, delete the line's {ADDED_FROM!r}.",
            is_grave=True,
        )
    elif others:
        yield Difference(
            f"was made with other cars in {listed(others)}. Those that it has now count.",
            is_grave=False,
        )


def _of_rule_files(saved: str, given: str) -> Iterator[Difference]:
    missing, others = _not_given(saved, given)
    if missing:
        flags = " ".join(f"--plant {name}" for name in missing)
        yield Difference(
            f"was made with {counted(len(missing), 'more rule file')}, {listed(missing)}, whose "
            f"rules are left out now. Add {flags}. If they no longer hold, delete the line's "
            f"{RULE_FILES!r}.",
            is_grave=True,
        )
    elif others:
        yield Difference(
            f"was made with other rules in {listed(others)}. Those that it has now count.",
            is_grave=False,
        )
