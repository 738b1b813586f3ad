"""The hidden file that lets the board's work outlive its server."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from instances.formats import json_format
from instances.model.instance import Instance
from instances.model.solution import Solution
from instances.model.vehicles import Vehicles
from instances.plant.translation.ratios import with_former_spreads
from rcsp._reading import as_filled
from rcsp.board import steps
from rcsp.board.line import Edit, Line
from rcsp_runtime import files
from rcsp_runtime.errors import InputError

_FORMAT, _MOST_STEPS = "rcsp-board", 100


class History(NamedTuple):
    """A line, and those that Undo and Redo lead to, the nearest last."""

    line: Line
    done: Sequence[Line] = ()
    undone: Sequence[Line] = ()


class Entry(NamedTuple):
    """What a journal holds. It has no `history` if its line does not fit today's cars."""

    history: History | None
    solution: Solution
    is_same_day: bool
    facts: dict[str, Any]  # what was given to `write`


class Journal:
    """It stands beside the output."""

    def __init__(self, day: Instance, output: Path) -> None:
        self.path = output.with_name(f".{output.name}.board")
        self._day, self._seal = day, _seal_of(day)

    def write(self, history: History, facts: dict[str, Any]) -> None:
        """Replace what it holds."""
        line, solution = history.line, history.line.solution
        document = {
            "format": _FORMAT,
            "version": json_format.VERSION,
            "day": self._seal,
            **facts,
            "held": [line.frozen, *sorted(map(line.place_of, line.pins))],
            "solution": json_format.solution_document(solution, vehicles=solution.vehicles),
            "cars": line.cars,
            "edit": line.edit,
            "done": list(map(steps.packed, [*history.done][-_MOST_STEPS:])),
            "undone": list(map(steps.packed, history.undone[-_MOST_STEPS:])),
        }
        files.write_bytes(self.path, json.dumps(document).encode())

    def read(self) -> Entry:
        """Raises `InputError`, `LookupError`, `TypeError` or `ValueError` if it is spoilt."""
        kept = json_format.parse(files.read_bytes(self.path).decode(), _FORMAT)
        fields = json_format.opened(kept["solution"], json_format.SOLUTION)
        solution, history = json_format.solution_from(fields), None
        is_same_day = kept["day"] in (self._seal, _seal_of(with_former_spreads(self._day)))
        if line := self._line(solution if is_same_day else self._for_today(solution), kept):
            stacks = [kept.get(key, ()) if is_same_day else () for key in ("done", "undone")]
            history = History(line, *([*steps.unpacked(each, self._day, line)] for each in stacks))
        return Entry(history, solution, is_same_day, kept)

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

    def _line(self, solution: Solution, kept: dict[str, Any]) -> Line | None:
        """Returns the journal's line if it has today's cars. It may break a hard rule."""
        frozen, *pins = map(int, kept["held"])
        with suppress(InputError, LookupError):
            line = Line.of(as_filled(self._day, solution), solution)
            if line.counts.valid:
                cars, edit = tuple(kept.get("cars", line.cars)), Edit(*kept.get("edit", ()))
                pinned = frozenset(cars[at] for at in pins)
                return replace(line, cars=cars, pins=pinned, frozen=frozen, edit=edit)
        return None


def _seal_of(day: Instance) -> str:
    return sha256(json_format.dumps(json_format.problem_document(day))).hexdigest()
