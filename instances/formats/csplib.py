"""CSPLib problem 001's text format, as real copies have it."""

import hashlib
import re
from collections.abc import Iterable
from typing import NamedTuple

from instances import limits
from instances.errors import SeveralProblems
from instances.formats.classic import from_instance
from instances.model.instance import Instance
from rcsp_runtime.errors import InputError, counted, located, quoted, suggestion
from rcsp_runtime.files import Notify, name_from
from rcsp_runtime.limits import TABLE_CELLS, require_at_most

_HEADER = re.compile(r"\s*[#%]+\s*problem\s+([^\s:]+)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]*)?")
_WHOLE = re.compile(r"[0-9]{1,9}")
_FIRST_LINE = re.compile(
    r"^[^\S\n]*[0-9]+([^\S\n]+[-+]?[0-9.]+){2}[^\S\n]*([#%].*)?$", re.MULTILINE
)
_MOST_LINES = 200_000

# CSPLib's data.txt omits the ratios of nine problems. They are known by a digest of their numbers.
_OMITTED_RATIOS = [1, 2, 1, 2, 1], [2, 3, 3, 5, 5]
_OMITTING = {
    "e31a0f21c54a5705",  # p4_72
    "ef56a32c083f2711",  # p6_76
    "e6ecdf22477cea13",  # p10_93
    "566334732a605d4b",  # p16_81
    "194ac4ac0c159357",  # p19_71
    "54029f44889439b7",  # p21_90
    "33f5f5e1b8096e6d",  # p36_92
    "fbf3903a57c9ab49",  # p41_66
    "24b69a929dbb83b6",  # p26_82
}


class _Line(NamedTuple):
    number: int
    words: list[str]


def looks_like(text: str) -> bool:
    """Whether some line could be `cars options classes`."""
    return bool(_FIRST_LINE.search(text))


def read(text: str, name: str, problem: str | None, notify: Notify) -> Instance:
    """The file's only problem, or the one under the header `# Problem NAME`."""
    problems = _split(text)
    if problem is None and len(problems) > 1:
        raise SeveralProblems.among(problems)
    chosen = next(iter(problems), "") if problem is None else plain_name(problem)
    if chosen not in problems:
        raise InputError(f"there is no problem {quoted(problem)}. {suggestion(chosen, problems)}")
    return _parse(problems[chosen], name_from(chosen) if chosen else name, notify)


def plain_name(name: str) -> str:
    """CSPLib's '4/72' as the paper writes it, 'p4_72'."""
    return re.sub(r"^(\d+)/(\d+)$", r"p\1_\2", name)


def omitted_ratios(
    numbers: Iterable[str], name: str, notify: Notify
) -> tuple[list[int], list[int]] | None:
    """p and q, if these are all the numbers of one of the nine problems that lack them."""
    if hashlib.sha256(" ".join(numbers).encode()).hexdigest()[:16] not in _OMITTING:
        return None
    notify(f"CSPLib omits the ratios of {name}. Supplied 1/2, 2/3, 1/3, 2/5 and 1/5.")
    return _OMITTED_RATIOS


def as_text(instance: Instance) -> str:
    """The instance in this format."""
    p, q, demand, table = from_instance(instance)
    classes = ([at, cars, *table[at]] for at, cars in enumerate(demand))
    lines = [[instance.cars, len(p), len(demand)], p, q, *classes]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines if line)


def _split(text: str) -> dict[str, list[_Line]]:
    """The lines of numbers under each header. Comments and prose are left out."""
    require_at_most(_MOST_LINES, text.count("\n"), "lines")
    problems: dict[str, list[_Line]] = {}
    name, words_seen = "", 0
    for number, line in enumerate(text.split("\n"), start=1):
        if header := _HEADER.match(line):
            heading = plain_name(header[1])
            if heading in problems:
                raise InputError(f"line {number}: a second problem {quoted(heading)}. Rename it.")
            name = heading
        words = re.split("[#%]", line, maxsplit=1)[0].split(maxsplit=limits.OPTIONS + 2)
        words_seen += len(words)
        require_at_most(TABLE_CELLS, words_seen, "words and numbers")
        if 2 * sum(bool(_NUMBER.fullmatch(word)) for word in words) > len(words):
            problems.setdefault(name, []).append(_Line(number, words))
    return problems


def _numbers(line: _Line, count: int, what: str) -> list[int]:
    with located(f"line {line.number}"):
        for word in line.words:
            if not _WHOLE.fullmatch(word):
                raise InputError(f"{quoted(word)} is no count. Write a whole number from 0 up.")
        if len(line.words) != count:
            found = counted(len(line.words), "number")
            raise InputError(f"{found}, where {count} should give {what}. Correct the line.")
    return list(map(int, line.words))


def _parse(lines: list[_Line], name: str, notify: Notify) -> Instance:
    first, *rest = lines
    cars, options, classes = _numbers(first, 3, "cars, options and classes")
    require_at_most(limits.OPTIONS, options, "options")
    require_at_most(limits.CLASSES, classes, "classes")
    if ratios := omitted_ratios((word for line in lines for word in line.words), name, notify):
        p, q = ratios
    elif not options:
        p, q = [], []
    elif len(rest) < 2 or len(rest[0].words) == options + 2:
        raise InputError(
            f"after line {first.number}: the ratios are missing. Add a line of p and one of q."
        )
    else:
        p, q = _numbers(rest.pop(0), options, "each p"), _numbers(rest.pop(0), options, "each q")
        with located(f"lines {lines[1].number} and {lines[2].number}"):
            _require_unswapped(p, q)
    if len(rest) != classes:
        raise InputError(
            f"line {first.number} promises {counted(classes, 'class')}, but {len(rest)} follow. "
            "Correct it, or copy the file again if it is cut off."
        )
    names = [f"o{at}" for at in range(1, options + 1)]
    instance = Instance(
        name=name,
        options=[{"name": n, "p": a, "q": b} for n, a, b in zip(names, p, q, strict=True)],
        classes=_classes(rest, names),
    )
    if instance.cars != cars:
        raise InputError(
            f"line {first.number} promises {counted(cars, 'car')}, but the demands add up to "
            f"{instance.cars}. Correct one of them."
        )
    return instance


def _require_unswapped(p: list[int], q: list[int]) -> None:
    """With p and q swapped, no station could ever be overloaded."""
    if p != q and all(a >= b for a, b in zip(p, q, strict=True)):
        raise InputError(
            f"no p ({' '.join(map(str, p[:9]))}) is below its q ({' '.join(map(str, q[:9]))}), so "
            "the two seem swapped. Give first p, the most cars with the option; then q."
        )


def _classes(lines: list[_Line], names: list[str]) -> list[dict[str, object]]:
    """A class that is listed twice with the same options gets both demands."""
    options: dict[int, list[str]] = {}
    demands: dict[int, int] = {}
    for line in lines:
        index, demand, *flags = _numbers(line, len(names) + 2, "index, demand and flags")
        if max(flags, default=0) > 1:
            raise InputError(f"line {line.number}: {max(flags)} is no flag. Write 0 or 1.")
        chosen = [name for name, flag in zip(names, flags, strict=True) if flag]
        if options.setdefault(index, chosen) != chosen:
            raise InputError(
                f"line {line.number}: class {index} is repeated with other options. Renumber it."
            )
        demands[index] = demands.get(index, 0) + demand
    return [{"name": str(at), "options": options[at], "demand": demands[at]} for at in options]
