"""Drafts a plant file from an export. It only proposes, so it may guess."""

import json
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from instances.plant.drafting.survey import CLASS, COLOUR, DAY, Column, Survey, headed, survey
from instances.plant.schema.plant_file import HARD_KEYS
from instances.plant.schema.plant_reader import FORMAT, VERSION
from rcsp_runtime.errors import located
from rcsp_runtime.files import Notify
from rcsp_runtime.names import is_printable
from rcsp_runtime.sheets.cells import word_of
from rcsp_runtime.sheets.values import meanings_without_time

_MOST_VALUES, _WIDTH = 40, 96
_MOST_SETUP_VALUES, _MOST_SETUPS = 12, 6
_TRIM = re.compile(r"interi|innen|trim|seat|roof|dach|内饰")
_SECOND_TONE = re.compile(r"roof|dach|toit|techo|second|two.?tone|contrast")


def draft(path: Path, notify: Notify, encoding: str | None = None) -> str:
    """The text of a plant file that reads this export as it stands."""
    with located(path):
        found = survey(path, encoding, notify)
    for each in found.others:
        if each.twins:
            notify(_twins_words(each))
    return "\n".join(_lines(path.name, found, encoding))


def _lines(name: str, found: Survey, encoding: str | None) -> list[str]:
    others, cars = found.others, found.cars
    day = headed([each for each in others if _holds_dates(each)], DAY)
    plain = [each for each in others if not (each.has_codes or each.twins) and each is not day]
    painted = [c for c in plain if c.counts.total() >= cars and not _TRIM.search(c.heading.lower())]
    label, colour = headed(plain, CLASS), headed(painted, COLOUR)
    codes = [_text(heading) for each in others if each.has_codes for heading in each.headings]
    traits = [each for each in others if each is not colour and each is not day] or others
    return [
        f"# Drafted from {_text(name)}, which has {cars:,} cars. Make the rules your own.",
        f'format = "{FORMAT}"\nversion = {VERSION}',
        f"{_encoding_line(encoding, found.needs_encoding)}\n[columns]",
        f"vehicle = {_text(found.vehicle.heading)}",
        f"class = {_text(label.heading)}" if label else '# class = "the column with the model"',
        _colour_line(colour, plain),
        *_quantity_and_day(found.quantity, day, cars),
        f"codes = [{', '.join(codes)}]  # columns whose cells hold several codes\n",
        *(line for each in others for line in _shares(each, cars)),
        *(f"# {_twins_words(each)}" for each in others if each.twins),
        _paint(colour) if colour else "",
        *_setups([each for each in plain if each is not colour], cars),
        *_rules(traits, cars),
        _fleet([c for c in others if c is not day and (len(c.counts) < cars / 2 or c is colour)]),
    ]


def _encoding_line(encoding: str | None, is_needed: bool) -> str:
    """The bytes do not tell the code page, so only the user's word goes into the file."""
    if encoding:
        return f"encoding = {_text(encoding)}\n"
    request = '# encoding = "..."  # the export is no Unicode: name it, such as "cp1250" or "gbk"\n'
    return request if is_needed else ""


def _twins_words(column: Column) -> str:
    return (
        f"The columns {' and '.join(map(_text, column.headings))} hold the same codes, so a rule "
        "on such a code must test each of them."
    )


def _holds_dates(column: Column) -> bool:
    meant = (meanings_without_time(word_of(value)) for value in column.counts)
    return bool(column.counts) and all(each and isinstance(each[0], date) for each in meant)


def _colour_line(colour: Column | None, columns: list[Column]) -> str:
    if not colour:
        return '# colour = "the column with the paint"'
    colours = [c for c in columns if c is not colour and COLOUR.search(c.heading.casefold())]
    if second := headed(colours, _SECOND_TONE):
        both = f"{_text(colour.heading)}, {_text(second.heading)}"
        return f"colour = [{both}]  # their cells together are the colour"
    return f"colour = {_text(colour.heading)}"


def _quantity_and_day(quantity: Column | None, day: Column | None, cars: int) -> Iterator[str]:
    if quantity:
        yield f"quantity = {_text(quantity.heading)}  # a row stands for so many equal cars"
    if day:
        # A column with empty cells is more likely a due date than the day of building.
        off = "" if day.counts.total() >= cars else "# "
        yield f"{off}day = {_text(day.heading)}  # of several days, --day picks one"


def _text(value: str) -> str:
    """A TOML string. It is safe in a comment too."""
    escaped = json.dumps(value, ensure_ascii=False)
    return "".join(each if is_printable(each) else f"\\u{ord(each):04x}" for each in escaped)


def _shares(column: Column, cars: int) -> list[str]:
    if len(column.counts) > max(_MOST_VALUES, cars / 2) and not column.has_codes:
        return [f"# {_text(column.heading)}: {len(column.counts):,} different values"]
    shares = [f"{_text(v)} {n / cars:.0%}" for v, n in column.counts.most_common(_MOST_VALUES)]
    if more := len(column.counts) - len(shares):
        shares.append(f"and {more:,} more")
    lines = [f"# {_text(column.heading)}:"]
    for at, share in enumerate(shares, start=1):
        if len(lines[-1]) + len(share) > _WIDTH:
            lines.append("#    ")
        lines[-1] += f" {share}," if at < len(shares) else f" {share}"
    return lines


def _paint(colour: Column) -> str:
    common = [_text(value) for value, _ in colour.counts.most_common(2)]
    change = f"from = {common[-1]}, to = {common[0]}"
    twin = _text(f"{colour.counts.most_common(1)[0][0]} 2")
    return f"""
[paint]
weight = 1  # for each change of colour
# batch_limit = 12  # hard: the most cars of one colour in a row
# batch_minimum = 4  # a shorter batch costs short_weight for each car that it lacks
# changeovers = [{{ {change}, weight = 3 }}]  # or forbidden = true
# batches = [{{ values = [{common[-1]}], minimum = 2, limit = 8 }}]  # other sizes for some values
# groups = {{ {common[0]} = [{twin}] }}  # values that count as one"""


def _setups(columns: list[Column], cars: int) -> list[str]:
    """Proposed, but not switched on: only the plant knows which changes cost it anything."""
    few = [c for c in columns if 1 < len(c.counts) <= min(_MOST_SETUP_VALUES, cars / 2)]
    few.sort(key=lambda each: not CLASS.search(each.heading.casefold()))
    lines = []
    if few:
        lines += ["\n# These columns have few values. If changing one between two cars costs time,"]
        lines += ["# make it a setup. A setup takes all the keys of the paint."]
    for each in few[:_MOST_SETUPS]:
        name = _text(f"{each.heading[:60]} setup" if each.heading == "colour" else each.heading)
        lines += ["#", "# [[setups]]", f"# name = {name}", f"# column = {_text(each.heading)}"]
        lines += [f"# weight = 1  # for each change among its {len(each.counts)} values"]
    return lines


class _Example(NamedTuple):
    """A value that a fair share of the cars has."""

    name: str
    when: str
    share: float


def _examples(columns: list[Column], cars: int) -> list[_Example]:
    """The columns take turns, each with its values whose share is nearest to a fifth first."""
    ranked = []
    for column in columns:
        nearest = sorted(column.counts.items(), key=lambda item: abs(item[1] / cars - 0.2))
        for rank, (value, times) in enumerate(nearest[:6]):
            if value.isprintable():
                tests = [f"{{ {_text(each)} = {_text(value)} }}" for each in column.headings]
                when = f"[{', '.join(tests)}]" if column.twins else tests[0]
                name = f"{column.heading[:60]} {value[:60]}"
                example = _Example(name, when, min(times / cars, 1))
                ranked.append((rank, not column.twins, abs(example.share - 0.2), example))
    return [example for *_, example in sorted(ranked)]


def _limits(share: float, cars: int, other: str) -> dict[str, str]:
    """By key: its lines, for cars with this share. `other` is a condition on other cars."""
    in_five, per = min(int(share * 5) + 1, 5), min(60, cars)
    return {
        "at_most": f'at_most = "{in_five} in 5"  # so many such cars in any five in a row',
        "gap": f"gap = {max(1, min(int(0.8 / share) - 1, 9))}  # so many others between two",
        "run": f"run = {int(share / max(1 - share, 0.1)) + 2}  # at most so many in a row",
        "at_least": f'at_least = "1 in {min(int(1.5 / share) + 1, 30)}"  # in any so many in a row',
        "spread": "spread = 20  # any 20 cars in a row hold their share",
        "total": f"total = [0, {int(share * per) + 2}]  # the least and the most such cars\n"
        f"per = {per}  # in each block of so many positions; without it, in the day or within",
        "within": f'at_most = "{in_five} in 5"\n'
        f"within = [{-max(1, cars // 3)}, -1]  # it holds only there; -1 is the last position",
        "positions": f"positions = [1, {max(1, cars // 2)}]  # such cars stand there. Always hard",
        "before": f"before = {other}  # such cars stand before all of those. Always hard",
        "not_preceded_by": f"not_preceded_by = {other}  # or preceded_by. Always hard",
    }


def _rules(columns: list[Column], cars: int) -> list[str]:
    """One for each limit. None of those that are switched on is hard."""
    lines = [
        "\n# Examples. Each rule has a weight, or hard = true. `unless` exempts cars. A list of",
        "# values means any of them, and so does a list of { } tables. In place of a value, write",
        '# { from = 3500, to = 5000 } for numbers or dates, or { contains = "/" } for text.',
    ]
    if not (examples := _examples(columns, cars)):
        return lines
    for at, key in enumerate(_limits(1, cars, "")):
        name, when, share = examples[at % len(examples)]
        limit = _limits(share, cars, examples[(at + 1) % len(examples)].when)[key]
        rule = ["[[rules]]", f"name = {_text(f'{name} ({key})')}", f"when = {when}"]
        rule += limit.splitlines()
        if key in HARD_KEYS:
            lines += ["", *(f"# {line}" for line in rule)]
        elif key in ("total", "within"):
            lines += ["", *(f"# {line}" for line in rule), "# weight = 1"]
        else:
            lines += ["", *rule, "weight = 1"]
    return lines


def _fleet(columns: list[Column]) -> str:
    usual = (
        f"{_text(heading)} = {_text(each.counts.most_common(1)[0][0])}"
        for each in columns
        if each.counts
        for heading in each.headings
    )
    car = f"# car = {{ {', '.join(usual)} }}"
    return f"""
# Fleet cars whose mix is not known yet get slots in the line.
# [fleet]
# slots = 6
#
# [[fleet.classes]]
# name = "Patrol car"
# between = [1, 5]
{car}
#
# [[fleet.classes]]
# name = "Taxi"
# between = [1, 5]
{car}
"""
