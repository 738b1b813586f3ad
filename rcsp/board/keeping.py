"""The board's files: the output, and beside it a journal that outlives the server.

The journal has the last line with its pins, the line that the work began from, and a stamp of the
output. So a restart can tell whether it goes on with the same work, or has been given another line.
"""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from instances.formats import json_format
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.vehicles import Vehicles
from instances.plant.translation.ratios import with_former_spreads
from rcsp._reading import as_filled
from rcsp._writing import write
from rcsp.board.line import Line
from rcsp.report.day_figures import merged_problems
from rcsp_runtime import files
from rcsp_runtime.errors import InputError

_FORMAT = "rcsp-board"


class Resumed(NamedTuple):
    """The line that the board last showed, if the work goes on; and what to tell the planner."""

    line: Line | None
    words: str = ""


class Keeper:
    """`sources` are the day's files."""

    def __init__(self, day: Instance, output: Path, sources: Sequence[Path]) -> None:
        self.output, self.journal = output, output.with_name(f".{output.name}.board")
        self._day, self._seal = day, _seal_of(day)
        self._stamps = {path: _stamp(path) for path in (output, *sources)}
        self._is_own_output = False  # whether this work has written what is in the output
        self._saved = ""  # the fingerprint of the line in the output
        self._origin = ""  # that of the line that the work began from

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Refuse a second board on this output. The system frees the lock even after a crash."""
        lock = FileLock(self.journal.with_name(f"{self.journal.name}.lock"), blocking=False)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"{self.output}: another board is open on it. Use that one's address, or end it, "
                "or choose another output."
            ) from None
        except (OSError, NotImplementedError):  # as on some network drives
            raise InputError(
                f"{self.output}: its folder has no file locks, so two boards could overwrite each "
                "other's work. Choose an output on a local disk."
            ) from None
        try:
            yield
        finally:
            lock.release()

    def is_saved(self, line: Line) -> bool:
        """Whether the output holds these cars in this order. Pins are in the journal alone."""
        return line.fingerprint == self._saved

    def keep(self, line: Line) -> None:
        """Write the journal."""
        solution = line.solution
        document = {
            "format": _FORMAT,
            "version": json_format.VERSION,
            "day": self._seal,
            "output": self._stamps[self.output],
            "is_saved": self.is_saved(line),
            "is_own_output": self._is_own_output,
            "saved": self._saved,
            "origin": self._origin,
            "held": [line.frozen, *sorted(map(line.place_of, line.pins))],
            "solution": json_format.solution_document(solution, vehicles=solution.vehicles),
        }
        files.write_bytes(self.journal, json.dumps(document).encode())

    def resumed(self, given: Line | None, is_output: bool = False) -> Resumed:
        """`given` is the line that the command names. `is_output` says that the output holds it."""
        self._origin = given.fingerprint if given else ""
        self._saved = self._origin if is_output else ""
        if not self.journal.exists():
            return Resumed(None)
        try:
            kept = json_format.parse(files.read_bytes(self.journal).decode(), _FORMAT)
            fields = json_format.opened(kept["solution"], json_format.SOLUTION)
            return self._resumed(kept, json_format.solution_from(fields))
        except (InputError, LookupError, TypeError, ValueError):
            aside = self.journal.replace(files.unused(self.journal, "earlier"))
            return Resumed(None, f"The board's journal cannot be read. It is kept as {aside}.")

    def _resumed(self, kept: dict[str, Any], solution: Solution) -> Resumed:
        is_same_day = kept["day"] in (self._seal, _seal_of(with_former_spreads(self._day)))
        line = self._line(solution if is_same_day else self._for_today(solution), kept["held"])
        is_output_as_left = kept["output"] == self._stamps[self.output]
        # An earlier release did not record where its work began.
        starts = (kept.get("origin", self._origin), kept.get("saved"), line and line.fingerprint)
        is_same_work = self._origin in starts if self._origin else is_output_as_left
        if self._origin and "origin" not in kept:
            is_same_work = is_output_as_left
        if not (line and is_same_work):
            why = "are for another line" if line else "do not fit this day"
            return Resumed(None, "" if kept["is_saved"] else self._set_aside(solution, why))
        self._origin = kept.get("origin") or self._origin
        if is_output_as_left:
            self._is_own_output = bool(kept.get("is_own_output", kept["is_saved"]))
            self._saved = line.fingerprint if kept["is_saved"] else kept.get("saved", self._saved)
        words = "" if self.is_saved(line) else "These are your earlier edits, which were not saved."
        if not is_same_day:
            words = f"The day's rules have changed, and the line is counted anew. {words}"
        return Resumed(line, words.strip())

    def _for_today(self, solution: Solution) -> Solution:
        """A vehicle has today's class, whatever its class was called then."""
        solution = replace(solution.without_bounds(), objective=None)
        if not solution.vehicles:
            return solution
        class_of = Vehicles(as_filled(self._day, solution)).class_of
        sequences = {
            plan: [class_of.get(v, car) for v, car in zip(solution.vehicles, cars, strict=True)]
            for plan, cars in solution.sequences.items()
        }
        return replace(solution, sequences=sequences)

    def _line(self, solution: Solution, held: list[int]) -> Line | None:
        """Returns the journal's line if it has today's cars. It may break a hard rule."""
        frozen, *pins = map(int, held)
        with suppress(InputError, LookupError):
            line = Line.of(as_filled(self._day, solution), solution)
            if line.counts.valid:
                return replace(line, pins=frozenset(pins), frozen=frozen)
        return None

    def _set_aside(self, solution: Solution, why: str) -> str:
        path = files.unused(self.output.with_suffix(".json"), "edits")
        document = json_format.solution_document(solution, vehicles=solution.vehicles)
        files.write_bytes(path, json_format.dumps(document))
        self.journal.unlink()
        return (
            f"Unsaved edits from earlier {why}. They are kept as {path.name}, which rcsp serve and "
            "rcsp repair can open."
        )

    def changed_on_disk(self) -> list[Path]:
        """The files that something else has written since the board read or saved them."""
        return [path for path, stamp in self._stamps.items() if _stamp(path) != stamp]

    def save(self, line: Line) -> Path | None:
        """Returns the name under which the earlier output is kept, if that was not our own."""
        if problems := merged_problems(line.instance, line.verdict.problems):
            raise InputError(f"this line cannot be saved. {problems[0]}")
        is_ours = self._is_own_output and self.output not in self.changed_on_disk()
        is_precious = self.output.exists() and not is_ours
        with files.keeping_earlier(self.output) if is_precious else nullcontext() as backup:
            write(self.output, line.instance, line.solution)
        self._stamps[self.output], self._saved = _stamp(self.output), line.fingerprint
        self._is_own_output = True
        self.keep(line)
        return backup if backup and backup.exists() else None


def _seal_of(day: Instance) -> str:
    return _digest(json_format.dumps(json_format.problem_document(day)))


def _stamp(path: Path) -> str:
    with suppress(OSError):
        parts = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
        return _digest(b"".join(each.read_bytes() for each in parts))
    return ""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
