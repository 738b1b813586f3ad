"""Finds the totals and subtotals among a table's classes, so that they do not become cars."""

import re

import numpy as np

from instances.formats.strays import TOTAL, has_total_word
from instances.formats.tables.frame import Frame
from rcsp_runtime.arrays import Ints
from rcsp_runtime.errors import quoted
from rcsp_runtime.files import Notify
from rcsp_runtime.sheets.answers import YES
from rcsp_runtime.sheets.cells import UNCOMPUTED, Cell, Row, looks_numeric, whole_number

_GROUP_WORD = re.compile(r"\b(family|familie|famille|familia|group|gruppe|groupe|all)\b")


def without_total_rows(frame: Frame, rows: list[Row], notify: Notify, listed: int = 0) -> list[Row]:
    """Returns the rows without totals, and takes those out of `frame.plans` too.

    `listed` cars have rows of their own.
    """
    _drop_total_columns(frame, [row for row in rows if not is_named_total(frame, row)], notify)
    rows = _without_subtotals(frame, rows, notify)
    classes = [row for row in rows if not is_named_total(frame, row)]
    sums = [sum(_column(frame, plan, classes)) for plan in frame.plans]
    for row in filter(lambda row: is_named_total(frame, row), rows):
        name, cells = frame.name(row), [frame.cell(row, plan) for plan in frame.plans]
        if is_ticked(frame, row) or not (
            _is_unfilled(cells) or list(map(whole_number, cells)) == sums
        ):
            raise name.error(
                f"{quoted(name.text)} reads like a total but is not the sum of the classes. Delete "
                "the row, or give it another name if it is a class."
                if name.text
                else "this class has no name. Give it one."
            )
        notify(f"Left out the totals row at {name.place}.")
    if len(rows) == len(classes) > 2:
        for extra in {0, listed}:
            _question_unnamed_total(frame, classes, [each + extra for each in sums], notify)
    return classes


def is_named_total(frame: Frame, row: Row) -> bool:
    """Whether the row has the name of a total, or none."""
    name = frame.name(row)
    return not name.text or bool(TOTAL.fullmatch(name.word) and not frame.is_marked(row))


def is_ticked(frame: Frame, row: Row) -> bool:
    """A total may count the cars with an option, so a 1 is no tick here."""
    return any(cell.word in YES - {"1"} for cell in frame.under_ratios(row))


def _has_option(frame: Frame, row: Row) -> bool:
    return any(frame.cell(row, each).word in YES for each in frame.options)


def _column(frame: Frame, heading: Cell, rows: list[Row]) -> list[int]:
    return [whole_number(frame.cell(row, heading)) for row in rows]


def _is_unfilled(cells: list[Cell]) -> bool:
    return all(cell.text in ("", UNCOMPUTED) for cell in cells)


def _drop_total_columns(frame: Frame, classes: list[Row], notify: Notify) -> None:
    """A column is a total if its heading says so, or if it is the sum of two or more others."""
    named = [each for each in frame.plans if TOTAL.fullmatch(each.word)]
    if len(frame.plans) == 1:
        return
    columns = {each: _column(frame, each, classes) for each in frame.plans if each not in named}
    sums, last = [sum(row) for row in zip(*columns.values(), strict=True)], frame.plans[-1]
    if any(numbers := columns.get(last, [])) and [2 * number for number in numbers] == sums:
        if len(columns) > 2 or not last.text:
            named, sums = [*named, last], numbers
        else:
            notify(f"The plan at {last.place} repeats the other. If it is a total, say Total.")
    for heading in named:
        unfilled = _is_unfilled([frame.cell(row, heading) for row in classes])
        if not unfilled and _column(frame, heading, classes) != sums:
            raise heading.error(
                f"{quoted(heading.text)} reads like a total but is not the sum of the plans. "
                "Delete the column, or rename it if it is a plan."
            )
        frame.plans.remove(heading)
        notify(f"Left out the totals column at {heading.place}.")


def _without_subtotals(frame: Frame, rows: list[Row], notify: Notify) -> list[Row]:
    """A row that sums its neighbours goes if its name says so. Without that, it may be chance."""
    named, doubtful = set[int](), dict[int, tuple[int, int]]()
    demands = np.array(
        [[_number(frame.cell(row, p)) for p in frame.plans] for row in rows], np.int64
    )
    so_far = np.pad(demands.reshape(len(rows), -1).cumsum(axis=0), ((1, 0), (0, 0)))
    last_with = {each.tobytes(): at for at, each in enumerate(so_far)}
    first_with = {each.tobytes(): at for at, each in reversed(list(enumerate(so_far)))}
    for at, row in enumerate(rows):
        if not demands[at].any() or frame.is_marked(row) or is_ticked(frame, row):
            continue
        above = at - last_with.get((so_far[at] - demands[at]).tobytes(), at)
        below = first_with.get((so_far[at + 1] + demands[at]).tobytes(), at + 1) - at - 1
        name, summed = frame.name(row), max(above, below)
        if summed == len(rows) - 1 and (is_named_total(frame, row) or not has_total_word(name)):
            continue  # the total of all rows
        if (summed and has_total_word(name)) or (summed > 1 and _GROUP_WORD.search(name.word)):
            named.add(at)
            notify(f"Left out the subtotal at {name.place}, {quoted(name.text)}.")
        elif summed > 1 and name.text and not _has_option(frame, row):
            doubtful[at] = above, below
    _question_subtotals(frame, rows, doubtful, demands, notify)
    return [row for at, row in enumerate(rows) if at not in named]


def _number(cell: Cell) -> int:
    return whole_number(cell) if looks_numeric(cell) and cell.text != UNCOMPUTED else 0


def _question_subtotals(
    frame: Frame,
    rows: list[Row],
    doubtful: dict[int, tuple[int, int]],
    demands: Ints,
    notify: Notify,
) -> None:
    """Refuse where chance is unlikely: a sum differs by plan, or the table begins with two groups.

    `doubtful` has, by row, how many rows it sums above it and below it.
    """
    ends = [at for at, (above, _) in doubtful.items() if above == at > 1]
    second_end = any(at - above - 1 in ends for at, (above, _) in doubtful.items() if above > 1)
    heads = {at: below for at, (_, below) in doubtful.items() if below > 1}
    second_head = 0 in heads and heads[0] + 1 in heads
    for at in doubtful:
        name = frame.name(rows[at])
        doubt = f"{quoted(name.text)} is the sum of the rows next to it."
        if second_end or second_head or len(set(demands[at])) > 1:
            raise name.error(
                f"{doubt} If it is a subtotal, put Total in its name. If it is a class, move it."
            )
        notify(f"Read {name.place} as a class, but {doubt} If it is a subtotal, delete it.")


def _question_unnamed_total(
    frame: Frame, classes: list[Row], sums: list[int], notify: Notify
) -> None:
    """A row with half of all cars and no option could be a total under any name."""
    for row in (classes[0], classes[-1]):
        doubled = [2 * whole_number(frame.cell(row, plan)) for plan in frame.plans]
        if doubled == sums and any(sums) and not (_has_option(frame, row) or frame.is_marked(row)):
            name = frame.name(row)
            doubt = f"{quoted(name.text)} is the sum of the other rows."
            doubt += " If it is a total, name it Total."
            if row is classes[-1]:
                raise name.error(f"{doubt} If it is a class, move it up.")
            notify(f"Read {name.place} as a class, but {doubt}")
