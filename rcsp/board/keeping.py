"""The board's files: which line a restart shows, and saving without loss.

The work goes on from the journal while the output is as the board left it, and the command names no
other line than before. Otherwise the line on disk is opened, as one more step that can be undone.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from instances.formats import json_format
from instances.model.instance import Instance
from instances.model.solution import Solution
from rcsp._reading import as_filled, read_stated
from rcsp._writing import write
from rcsp.board.journal import Entry, History, Journal
from rcsp.board.line import Edit, Line
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, counted


class Given(NamedTuple):
    """The line that the command names, and its file."""

    line: Line
    path: Path


class Resumed(NamedTuple):
    """What the board begins with, unless it has to solve; and what to tell the planner."""

    history: History | None
    words: str = ""


class Keeper:
    """`sources` are the day's files."""

    def __init__(self, day: Instance, output: Path, sources: Sequence[Path]) -> None:
        self.output, self.journal, self._day = output, Journal(day, output), day
        self._stamps = {path: _stamp(path) for path in (output, *sources)}
        self._has_saved = False  # since the server began
        self._saved = ""  # the fingerprint of the line in the output
        self._origin = ["", ""]  # that of the line that the command named, and its file's name

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Refuse a second board on this output. The system frees the lock even after a crash."""
        journal = self.journal.path
        lock = FileLock(journal.with_name(f"{journal.name}.lock"), blocking=False)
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
        """Whether the output holds this line, with its pins and holds, at this moment."""
        return line.fingerprint == self._saved and self._is_output_as_left

    def state(self, line: Line) -> str:
        """Returns the header's words for that."""
        if not self._is_output_as_left:
            how = "has changed on disk" if self.output.exists() else "is gone"
            return f"not saved: {self.output.name} {how}"
        return f"saved as {self.output.name}" if line.fingerprint == self._saved else "not saved"

    @property
    def _is_output_as_left(self) -> bool:
        return _stamp(self.output) == self._stamps[self.output]

    def changed_on_disk(self) -> list[Path]:
        """The files that something else has written since the board read or saved them."""
        return [path for path, stamp in self._stamps.items() if _stamp(path) != stamp]

    def keep(self, history: History) -> None:
        """Write the journal."""
        facts = {
            "output": self._stamps[self.output],
            "is_saved": history.line.fingerprint == self._saved,
            "saved": self._saved,
            "origin": self._origin[0],
            "origin_file": self._origin[1],
        }
        self.journal.write(history, facts)

    def save(self, line: Line) -> Path | None:
        """Returns the name under which the earlier output is kept, if there was another.

        What this server has saved itself goes into a folder, so that it does not crowd the rest.
        """
        solution, folder = line.to_save(), None
        if self.is_saved(line):
            return None
        if self._has_saved and self._is_output_as_left:
            files.make_folder(folder := self.output.with_suffix(".backups"))
        is_there = self.output.exists()
        with files.keeping_earlier(self.output, folder) if is_there else nullcontext() as backup:
            write(self.output, line.instance, solution)
        self._stamps[self.output], self._saved = _stamp(self.output), line.fingerprint
        self._has_saved = True
        return backup if backup and backup.exists() else None

    def resumed(self, given: Given | None) -> Resumed:
        """Returns the work to go on with."""
        if given:
            self._origin = [given.line.order_fingerprint, given.path.name]
            self._saved = given.line.fingerprint if self._is_output(given) else ""
        fresh = History(given.line) if given else None
        if not self.journal.path.exists():
            return Resumed(fresh)
        try:
            return self._resumed(self.journal.read(), given)
        except (InputError, LookupError, TypeError, ValueError):
            aside = self.journal.path.replace(files.unused(self.journal.path, "earlier"))
            return Resumed(fresh, f"The board's journal cannot be read. It is kept as {aside}.")

    def _resumed(self, entry: Entry, given: Given | None) -> Resumed:
        facts, history, other = entry.facts, entry.history, self._other_line(entry, given)
        if not history:
            first, why = other or given, "do not fit this day"
            words = "" if facts["is_saved"] else self._set_aside(entry.solution, why)
            return Resumed(History(first.line) if first else None, words)
        if other:
            return self._opened(other, entry, history)
        notes = (
            [] if entry.is_same_day else ["The day's rules have changed, so it is counted anew."]
        )
        if facts["output"] != self._stamps[self.output]:
            how = "holds no line of this day now" if self.output.exists() else "is gone"
            notes.append(f"{self.output.name} {how}. This is the board's last line.")
        elif facts["is_saved"]:
            self._saved = history.line.fingerprint
        else:
            self._saved = facts.get("saved", self._saved)
            notes.append("These are your earlier edits, which were not saved.")
        return Resumed(history, " ".join(notes))

    def _other_line(self, entry: Entry, given: Given | None) -> Given | None:
        """Returns the line on disk that is newer than the journal's, if there is one."""
        if given and not (self._is_output(given) or self._is_named_again(entry)):
            return given
        if entry.facts["output"] == self._stamps[self.output]:
            return None
        return given if given and self._is_output(given) else self._in_output()

    def _is_output(self, given: Given) -> bool:
        return self.output.exists() and given.path.samefile(self.output)

    def _is_named_again(self, entry: Entry) -> bool:
        """Whether the work began from this very file. Earlier releases did not record that."""
        line, name = self._origin
        return [entry.facts.get("origin", line), entry.facts.get("origin_file", name)] == [
            line,
            name,
        ]

    def _in_output(self) -> Given | None:
        """Returns the line that something else has put into the output, if it fits the day."""
        with suppress(InputError):
            solution = read_stated(self.output, self._day, to_change=True)
            if (line := Line.of(as_filled(self._day, solution), solution)).counts.valid:
                self._saved = line.fingerprint
                return Given(line, self.output)
        return None

    def _opened(self, given: Given, entry: Entry, history: History) -> Resumed:
        """A file with no freeze or pins of its own gets the board's."""
        last, name = history.line, given.path.name
        words = [f"This is {name} as it is on disk. Undo leads back to the board's last line."]
        if given.line.is_fixed.any() or not last.is_fixed.any():
            line = given.line.numbered_like(last)
        else:
            line = given.line.fixed_like(last)
            kept = f"{line.frozen:,} frozen and {counted(len(line.pins), 'pin')}"
            words.append(f"It has no freeze or pins, so it takes the board's: {kept}.")
        if not entry.facts["is_saved"]:
            words.append(self._set_aside(entry.solution, "are for another line"))
        line = replace(line, edit=Edit(f"opened {name}"))
        return Resumed(History(line, [*history.done, last]), " ".join(words))

    def _set_aside(self, solution: Solution, why: str) -> str:
        path = files.unused(self.output.with_suffix(".json"), "edits")
        document = json_format.solution_document(solution, vehicles=solution.vehicles)
        files.write_bytes(path, json_format.dumps(document))
        self.journal.path.unlink()
        return (
            f"Unsaved edits from earlier {why}. They are kept as {path.name}, which rcsp serve and "
            "rcsp repair can open."
        )


def _stamp(path: Path) -> str:
    with suppress(OSError):
        parts = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
        return sha256(b"".join(each.read_bytes() for each in parts)).hexdigest()
    return ""
