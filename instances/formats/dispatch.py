"""Recognises a file by its content."""

import re
from dataclasses import replace
from pathlib import Path

from instances.fleet.plans import with_real_fleet
from instances.formats import csplib, json_format, renault
from instances.formats.dialects import assignments, documents, solver_output
from instances.formats.lines import (
    line_reader,
    line_table,
    plain_solution,
    renault_order,
    summary_sheet,
)
from instances.formats.tables import instance_table
from instances.formats.tables.words import COLOUR_HEADINGS, IF_EXPORT, RATIO
from instances.model.held import without_held
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.stations import most_cars_with
from instances.model.windows import window_ends
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, listed, located
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.cells import Sheet
from rcsp_runtime.sheets.content import content_of
from rcsp_runtime.sheets.csv_table import read_csv, separator_beside


def read_instance(path: Path, problem: str | None, notify: Notify, paint: bool = False) -> Instance:
    """Read any format. `paint` is for a Renault day."""
    with located(path):
        try:
            in_day = path.name.lower() in (renault.RATIOS, renault.VEHICLES) and path.exists()
            if path.is_dir() or in_day:
                _refuse_problem(problem)
                instance = renault.read(_day_folder(path.parent if in_day else path), paint, notify)
            else:
                name = files.name_from(path.stem)
                instance = parse_instance(files.read_bytes(path), name, problem, notify)
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    if paint and not instance.paint:
        notify(f"{path} has no paint rules, so --paint changes nothing.")
    if idle := [each.name for each in instance.options if each.p >= each.q]:
        notify(f"These options can never be overloaded, as p is not below q: {listed(idle)}.")
    if idle := _never_reached(instance):
        notify(f"These options can never be overloaded by so few cars: {listed(idle)}.")
    return instance


def parse_instance(data: bytes, name: str, problem: str | None, notify: Notify) -> Instance:
    """`name` serves if the content has none."""
    content = content_of(data, notify)
    if isinstance(content, str) and _is_json(content):
        document = json_format.loads(content)
        if documents.is_cpmpy(document):
            return documents.read_cpmpy(document, name, problem, notify)
        _refuse_problem(problem)
        if documents.is_pycsp3(document):
            return documents.read_pycsp3(document, name)
        is_foreign = isinstance(document, dict) and "format" not in document
        if is_foreign and (dialect := assignments.dialect_with(set(document))):
            return assignments.from_values(document, dialect, name)
        return json_format.instance_from(document, name)
    if isinstance(content, str) and (dialect := assignments.dialect_of(content)):
        _refuse_problem(problem)
        return assignments.read(content, dialect, name)
    keyword = RATIO
    if isinstance(content, str) and not separator_beside(content, RATIO):
        keyword = f"(?:{'|'.join(COLOUR_HEADINGS)})"
        if csplib.looks_like(content):
            return csplib.read(content, name, problem, notify)
        _refuse_known_kinds(content)
    _refuse_problem(problem)
    return instance_table.read(_sheets(content, keyword, notify), name, notify)


def read_solution(
    path: Path, instance: Instance, notify: Notify, changed: bool = False
) -> Solution:
    """Read any format. Whether it solves the instance is for the checker to say."""
    with located(path):
        content = content_of(
            files.read_bytes(path / renault.VEHICLES if path.is_dir() else path), notify
        )
        keyword = re.escape(line_reader.keyword(instance))
        if isinstance(content, str) and not separator_beside(content, keyword):
            keyword = line_table.POSITION
            if not separator_beside(content, keyword) and (
                numbers := solver_output.numbers(content, instance)
            ):
                return plain_solution.from_numbers(numbers, instance)
        if isinstance(content, str) and _may_be_plain(content, keyword):
            plain = renault_order.read(content, instance, notify)
            if plain := plain or plain_solution.read(content, instance):
                return plain
        if isinstance(content, str) and _is_json(content):
            return json_format.solution_from(json_format.parse(content, json_format.SOLUTION))
        sheets = _sheets(content, keyword, notify)
        record = line_reader.held_back(sheets, instance)
        instance = without_held(instance, Solution({}, run=record))
        record |= line_reader.real_fleet(sheets, instance)
        instance = with_real_fleet(instance, Solution({}, run=record))
        solution = line_reader.read(sheets, instance, changed, notify)
        solution = replace(solution, run=solution.run | record)
        return summary_sheet.with_trusted_bound(solution, sheets, instance)


def _never_reached(instance: Instance) -> list[str]:
    most = most_cars_with(instance)
    return [
        each.name
        for each in instance.options
        if each.p < each.q and (most[each.name] <= each.p or not window_ends(instance, each))
    ]


def _refuse_problem(problem: str | None) -> None:
    if problem is not None:
        raise InputError(
            "--problem picks from a CSPLib or CPMpy collection, and this is none. Leave it out."
        )


def _day_folder(folder: Path) -> Path:
    if renault.is_day(folder) or (folder / renault.VEHICLES).exists():
        return folder
    if days := sorted(each.name for each in folder.iterdir() if renault.is_day(each)):
        raise InputError(
            f"this is a folder of Renault days. Name one, such as {folder / days[0]}, "
            "or run them all with `rcsp bench`."
        )
    raise InputError(
        f"this folder is no Renault day, as it has no {renault.RATIOS}. Name a file in it, "
        "or run them all with `rcsp bench`."
    )


def _refuse_known_kinds(content: str) -> None:
    if content.lstrip().startswith("<"):
        raise InputError(
            f"this is XML or a web page. Give the data file, such as XCSP3's JSON. {IF_EXPORT}"
        )
    if re.search(r"^\s*(constraint\b|solve\b|such that\b|given \w+ ?:|find \w+ ?:)", content, re.M):
        raise InputError("this is a MiniZinc or Essence model. Give its .dzn or .param file.")
    if re.search(r"^\s*(\[columns\]|\[\[rules\]\])", content, re.M):
        raise InputError("this is a plant file. Name the day's export, and this one after --plant.")
    if separator_beside(content, line_table.POSITION):
        raise InputError(
            f"this is a sequence, not an instance. Name the instance first. {IF_EXPORT}"
        )


def _sheets(content: str | list[Sheet], keyword: str, notify: Notify) -> list[Sheet]:
    return [read_csv(content, keyword, notify)] if isinstance(content, str) else content


def _may_be_plain(text: str, keyword: str) -> bool:
    return "{" not in text[:500] and not separator_beside(text, keyword)


def _is_json(text: str) -> bool:
    """A table's title may begin with a bracket too."""
    start = text.lstrip()[:500]
    if re.search(r'"format"\s*:\s*"rcsp-', start):
        return True  # even behind a comment, which the parser will then name
    return start[0] == "{" or (start[0] == "[" and start[1:].lstrip()[:1] in '{["]0123456789')
