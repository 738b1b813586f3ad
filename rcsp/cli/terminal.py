"""Results to standard output, notes and progress to standard error. Nothing is read as markup."""

import json
import logging
import math
import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from rich.progress import Progress

CHECK_FAILED = 1
COMPILING = "Compiling. It happens once for each kind of instance, outside the time limit."
WIDTH, _UNBOUNDED_WIDTH = 80, 10_000

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)
_said_json = threading.Event()


def say(text: str = "", style: str = "") -> None:
    """A line of the result."""
    out.print(Text(text, style), soft_wrap=True)


def note(text: str, style: str = "dim") -> None:
    """A line beside the result. Control characters, as in a file's name, are shown escaped."""
    shown = "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
    err.print(Text(shown, style), soft_wrap=True)


def wrapped(text: str) -> list[str]:
    """In lines of at most `WIDTH` columns."""
    return [line.plain.rstrip() for line in Text(text).wrap(out, WIDTH, overflow="fold")]


def fitted(text: str, width: int) -> str:
    """Padded or cut to so many columns."""
    line = Text(text)
    line.truncate(width, overflow="ellipsis", pad=True)
    return line.plain


def say_json(document: dict[str, Any]) -> None:
    """The result as one JSON object."""
    out.file.write(json.dumps(document) + "\n")
    _said_json.set()


def has_said_json() -> bool:
    """Whether the one JSON object is out. A result is still shown if saving it fails."""
    return _said_json.is_set()


def say_table(
    header: Iterable[str], rows: Iterable[Iterable[object]], text_columns: int = 1
) -> None:
    """A table, as wide as it needs to be, so that no figure is cut."""
    table = Table(box=None, pad_edge=False, header_style="bold")
    for at, heading in enumerate(header):
        table.add_column(Text(heading), justify="left" if at < text_columns else "right")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    Console(width=_UNBOUNDED_WIDTH).print(table)


def progress_bar(counting: bool = False) -> "Progress":
    """A bar between a task's description and its field `figures`. It shows only on a terminal."""
    from rich import progress  # slow to import

    count = progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    return progress.Progress(
        progress.TextColumn("{task.description:<10}", markup=False),
        progress.BarColumn(),
        *(count if counting else ()),
        progress.TextColumn("{task.fields[figures]}", markup=False),
        console=err,
        transient=True,
        disable=not err.is_terminal,
        speed_estimate_period=math.inf,  # runs can take minutes, and differ widely
    )


class NoteHandler(logging.Handler):
    """Shows what the library logs as notes."""

    def emit(self, record: logging.LogRecord) -> None:
        """Show one."""
        note(record.getMessage(), "yellow")
