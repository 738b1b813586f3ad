"""Solutions as other solvers print them: class numbers."""

import re
from collections import Counter
from dataclasses import replace
from itertools import takewhile

from instances.formats.dialects import assignments, statements
from instances.formats.tables.words import NO_IDLE
from instances.model.instance import Instance
from instances.model.solution import Solution
from rcsp_runtime.errors import InputError, quoted
from rcsp_runtime.limits import TABLE_CELLS, require_at_most

_NUMBERS = re.compile(r"[\s,;\[\]()]*(?:[0-9]{1,9}(?:[\s,;\[\]()]+|$))+")
_OBJECTIVE = re.compile(
    r"(?:objective|cost|violations)[^0-9]{0,20}([0-9]{1,18})(?:\.0*)?;?"
    r"|([0-9]{1,18})(?:\.0+| violations?)",
    re.IGNORECASE,
)
_LABEL = re.compile(r"^[a-z_ ]{1,30}[:=]", re.IGNORECASE)
_ROW_LABEL = re.compile(r"^[^:=]{1,30}[:=]")
_SEPARATOR, _NUMBER = re.compile(r"^\s*-{10,}\s*$", re.M), re.compile("[0-9]+")
_BLANK = re.compile(r"[_*.\-–]|<>|-1|null|none|idle", re.IGNORECASE)
_MOST_TITLES = 3


def read(text: str, instance: Instance) -> Solution | None:
    """Reads a plain solution, or returns None. A stated objective is kept, for the checker."""
    code = re.sub("#.*", "", statements.without_comments(text))
    require_at_most(TABLE_CELLS, len(code) // 4, "numbers, roughly,")
    # A solver prints each better solution, and a line of dashes after it.
    blocks = [b for b in _SEPARATOR.split(code) if len(_NUMBER.findall(b)) >= instance.cars]
    code = blocks[-1] if blocks[1:] else code
    if any(_has_blanks(line) for line in code.split("\n")):
        raise InputError(f"it has blanks. {NO_IDLE}")
    (objective, rows), flags = _rows(code, instance.cars), []
    is_flagged = len(rows) > 1 and all(
        len(row) == 1 + len(instance.options) > 1 and max(row[1:]) <= 1 for row in rows
    )
    if is_flagged and sum(map(len, rows)) != instance.cars:
        rows, flags = [row[:1] for row in rows], [row[1:] for row in rows]
    numbers = [number for row in rows for number in row]
    if not numbers and ((statements.assigned_names(code) and "[" in code) or "letting" in code):
        numbers = assignments.sequence(code, instance.cars) or []
    if not numbers:
        return None
    solution = from_numbers(numbers, instance)
    _require_flags(solution.sequences[instance.plans[0].name], flags, instance)
    return replace(solution, objective=objective)


def from_numbers(numbers: list[int], instance: Instance) -> Solution:
    """The option matrix may follow the classes, or come first."""
    if len(instance.plans) > 1:
        raise InputError(
            "a plain list is one sequence, and the instance has several plans. Use JSON."
        )
    cars, wanted = instance.cars, Counter(instance.demands(instance.plans[0]))
    if instance.options and len(numbers) == cars * (1 + len(instance.options)):
        ends = (numbers[:cars], numbers[cars:]), (numbers[-cars:], numbers[:-cars])
        numbers = next((classes for classes, rest in ends if max(rest) <= 1), numbers)
    for blank in (0, len(instance.classes), len(instance.classes) + 1):
        rest = [number for number in numbers if number != blank]
        if len(numbers) > cars and Counter(_class_names(rest, instance)) == wanted:
            raise InputError(
                f"it has {len(numbers)} positions for {cars} cars, with {blank} as a blank. "
                + NO_IDLE
            )
    return Solution({instance.plans[0].name: _class_names(numbers, instance)})


def as_text(instance: Instance, solution: Solution) -> str:
    """The classes' places in the instance, from 0, on one line."""
    if len(instance.plans) > 1:
        raise InputError("a plain list is one sequence, and there are several plans. Write .json.")
    number = {each.name: at for at, each in enumerate(instance.classes)}
    return " ".join(str(number[name]) for name in solution.sequences[instance.plans[0].name]) + "\n"


def _rows(code: str, cars: int) -> tuple[int | None, list[list[int]]]:
    """The objective if a line above states it, and the lines of numbers."""
    lines = [line.strip() for line in code.split("\n") if line.strip(" \t-=[](),;")]
    titles = list(takewhile(_is_title, lines[:_MOST_TITLES]))
    if lines := lines[len(titles) :]:
        lines[0] = _LABEL.sub("", lines[0])
    if lines and _NUMBERS.fullmatch(lines[0]) and len(_NUMBER.findall(lines[0])) == cars > 2:
        flags = _NUMBER.findall(" ".join(_ROW_LABEL.sub("", line) for line in lines[1:]))
        lines = (
            lines[:1]
            if len(flags) > cars and set(flags) <= {"0", "1"} and not len(flags) % cars
            else lines
        )
    if not all(map(_NUMBERS.fullmatch, lines)):
        return None, []
    rows = [list(map(int, re.findall("[0-9]+", line))) for line in lines]
    if rows and (stated := next(filter(None, map(_OBJECTIVE.fullmatch, titles)), None)):
        return int(stated[1] or stated[2]), rows
    numbers = sum(map(len, rows))
    is_headed = len(rows) > 1 and len(rows[0]) == 1 and numbers != cars
    if is_headed and (numbers - 1 == cars or len(rows[1]) > 1):
        return rows[0][0], rows[1:]
    return None, rows


def _has_blanks(line: str) -> bool:
    """Whether the line is a list of numbers but for marks of idle positions."""
    words = re.findall(r"[^\s,;\[\]()]+", _LABEL.sub("", line.strip()))
    blanks, numbers = sum(map(bool, map(_BLANK.fullmatch, words))), sum(map(str.isdigit, words))
    return blanks > 0 and numbers > 2 and blanks + numbers == len(words)


def _is_title(line: str) -> bool:
    """A label before numbers begins the list, but one before a single number states a figure."""
    rest = _LABEL.sub("", line)
    states_a_figure = rest != line and rest.strip(" ;").isdigit()
    return states_a_figure or not ("[" in line or _NUMBERS.fullmatch(rest))


def _class_names(numbers: list[int], instance: Instance) -> list[str]:
    """Classes count from 0 or from 1, or go by their own numbers: whichever fits the demands."""
    wanted = Counter(instance.demands(instance.plans[0]))
    names = [each.name for each in instance.classes]
    readings = [dict(enumerate(names, start)) for start in (0, 1)]
    readings.append({int(name): name for name in names if name.isascii() and name.isdigit()})
    rows = [[reading.get(number, f"number {number}") for number in numbers] for reading in readings]
    return max(rows, key=lambda row: (wanted & Counter(row)).total())


def _require_flags(names: list[str], flags: list[list[int]], instance: Instance) -> None:
    has = {c.name: [int(o.name in c.options) for o in instance.options] for c in instance.classes}
    for position, (name, stated) in enumerate(zip(names, flags, strict=False), start=1):
        if has.get(name, stated) != stated:
            raise InputError(
                f"position {position}: the flags are not those of class {quoted(name)}, which has "
                f"{' '.join(map(str, has[name]))}. Use a solution that was made for this instance."
            )
