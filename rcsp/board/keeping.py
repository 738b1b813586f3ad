"""The board's files: the output, and beside it a journal that outlives the server."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from instances.errors import InputError
from instances.formats import files, json_format
from instances.formats.plant.ratios import with_former_spreads
from instances.instance import Instance
from rcsp._reading import as_filled, notify
from rcsp._writing import write
from rcsp.board.line import Line

_FORMAT = "rcsp-board"


class Keeper:
    """`sources` are the day's files. `is_precious` says that the output was read as the start."""

    def __init__(
        self, day: Instance, output: Path, sources: Sequence[Path], is_precious: bool = False
    ) -> None:
        self.output, self.journal = output, output.with_name(f".{output.name}.board")
        self.saved: Line | None = None
        self._day, self._is_precious = day, is_precious
        self._seal = _seal_of(day)
        self._same_days = {self._seal, _seal_of(with_former_spreads(day))}
        self._stamps = {path: _stamp(path) for path in (output, *sources)}

    def keep(self, line: Line) -> None:
        """Write the journal."""
        solution = line.solution
        document = {
            "format": _FORMAT,
            "version": json_format.VERSION,
            "day": self._seal,
            "output": self._stamps[self.output],
            "is_saved": line is self.saved,
            "held": [line.frozen, *sorted(map(line.place_of, line.pins))],
            "solution": json_format.solution_document(solution, vehicles=solution.vehicles),
        }
        files.write_bytes(self.journal, json.dumps(document).encode())

    def resumed(self, only_unsaved: bool) -> Line | None:
        """The line that the board last showed. A journal that does not fit is set aside."""
        if not self.journal.exists():
            return None
        with suppress(InputError, LookupError, TypeError, ValueError):
            kept = json_format.parse(files.read_bytes(self.journal).decode(), _FORMAT)
            if kept["is_saved"] and (only_unsaved or kept["day"] not in self._same_days):
                return None
            if kept["day"] in self._same_days:
                solution = json_format.solution_from(
                    json_format.opened(kept["solution"], json_format.SOLUTION)
                )
                frozen, *pins = kept["held"]
                line = Line.of(as_filled(self._day, solution), solution)
                line = replace(line, pins=frozenset(map(int, pins)), frozen=int(frozen))
                if line.counts.valid:
                    self._stamps[self.output], self.saved = (
                        kept["output"],
                        line if kept["is_saved"] else None,
                    )
                    return line
        aside = self.journal.replace(files.unused(self.journal, "earlier"))
        notify(f"The board's earlier edits do not fit this day. They are kept as {aside}")
        return None

    def changed_on_disk(self) -> list[Path]:
        """The files that something else has written since the board read or saved them."""
        return [path for path, stamp in self._stamps.items() if _stamp(path) != stamp]

    def save(self, line: Line) -> Path | None:
        """Returns the name under which the earlier output is kept, if that was not our own."""
        if problems := line.verdict.problems:
            raise InputError(f"this line cannot be saved. {problems[0]}")
        is_precious = (
            self._is_precious or self.output in self.changed_on_disk()
        ) and self.output.exists()
        with files.keeping_earlier(self.output) if is_precious else nullcontext() as backup:
            write(self.output, line.instance, line.solution)
        self._stamps[self.output], self.saved, self._is_precious = _stamp(self.output), line, False
        self.keep(line)
        return backup if backup and backup.exists() else None


def _seal_of(day: Instance) -> str:
    return _digest(json_format.dumps(json_format.instance_document(day)))


def _stamp(path: Path) -> str:
    with suppress(OSError):
        parts = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
        return _digest(b"".join(each.read_bytes() for each in parts))
    return ""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
