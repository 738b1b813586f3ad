"""Runs to do, and the folder that keeps one JSON record for each run done."""

import hashlib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from instances.formats import json_format
from instances.model.fields import explain
from instances.model.instance import Instance
from rcsp.solver.settings import AIMS
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, located

FORMAT = "rcsp-run"
CODE = "code"  # among the settings: a digest of a user's own method
OBJECTIVE, FITNESS = "objective", "fitness"  # aims, as are the robust ones
_STALE = "stale"


def digest(value: Any) -> str:
    """A short fingerprint of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def instance_digest(instance: Instance) -> str:
    """Tells apart instances of one name."""
    return digest(json_format.problem_document(instance))


@dataclass(frozen=True)
class Task:
    """One run. `settings` are arguments of the function that solves; `variant` is a label."""

    instance: Instance
    variant: str
    settings: dict[str, Any]
    seed: int
    rcsp_version: str

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that sets this run apart from others."""
        return {
            "instance": self.instance.name,
            "instance_digest": instance_digest(self.instance),
            "variant": self.variant,
            "settings": self.settings,
            "seed": self.seed,
            "rcsp_version": self.rcsp_version,
        }

    @property
    def file_name(self) -> str:
        """Readable, and different as soon as anything in the identity is."""
        label = f"{self.instance.name[:40]}-{self.settings['method'][-40:]}-{self.seed}"
        return f"{re.sub('[^A-Za-z0-9_-]', '_', label)}-{digest(self.identity)}.json"


class Record(BaseModel):
    """A finished run has a `solution`, in the solution format; a failed one has an `error`."""

    instance: str
    instance_digest: str
    variant: str
    settings: dict[str, Any]
    seed: int
    rcsp_version: str
    error: str | None = None
    objective: int | None = None
    lower_bound: int | None = None
    fitness: float | None = None
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    trace: list[tuple[float, float]] = []  # seconds, and the best value by then
    solution: dict[str, Any] | None = None

    @property
    def expected(self) -> dict[str, Any]:
        """The run's figures with dropouts, if its instance has any."""
        return dict((self.solution or {}).get("with_dropouts") or {})

    @property
    def every_order(self) -> dict[str, Any]:
        """The figures over all fleet orders, if the run has priced them."""
        return dict((self.solution or {}).get("every_order") or {})

    @property
    def aim(self) -> str:
        """What the run minimised. With dropouts, its objective is the expected one."""
        if "protocol" in self.settings:
            return FITNESS
        return self.settings["robust"] if self.settings.get("robust") in AIMS else OBJECTIVE

    def merit(self, aim: str) -> tuple[float, ...] | None:
        """Returns what counts under an aim, the weightiest first; or None if that is not known."""
        if aim in AIMS:
            orders = self.every_order
            return (orders["without_fill"], orders[aim] or 0) if orders else None
        if aim == FITNESS:
            return None if self.fitness is None else (self.fitness,)
        if self.expected:
            return self.expected["aim"], *self.expected["costs"][1:]
        ranks = (self.solution or {}).get("ranks") or ()
        return self.objective or 0, *(each["objective"] for each in ranks[1:])

    @property
    def value(self) -> float:
        """The run's figure under its own aim."""
        return (self.merit(self.aim) or (0, 0))[self.aim in AIMS]

    @property
    def bound(self) -> float:
        """The lower bound on that."""
        figures = self.every_order if self.aim in AIMS else self.expected
        return 0 if self.aim == FITNESS else figures.get("lower_bound", self.lower_bound) or 0

    @property
    def is_optimal(self) -> bool:
        """Whether the run has proven that nothing is better under its own aim."""
        if self.aim in AIMS:
            orders = self.every_order
            return orders["exact"] and not orders["without_fill"] and self.bound >= self.value
        return self.aim == OBJECTIVE and (self.solution or {}).get("status") == "optimal"


class Store:
    """Each record is written atomically under its task's name, so none is lost or doubled."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def is_done(self, task: Task) -> bool:
        """Failed runs and damaged records are not done, so the same command tries them again."""
        try:
            return self.load(task).error is None
        except InputError:
            return False

    def load(self, task: Task) -> Record:
        """A stored run."""
        return _read(self.folder / task.file_name)

    def save(self, task: Task, record: Record) -> None:
        """Store one run."""
        document = {"format": FORMAT, "version": json_format.VERSION, **record.model_dump()}
        files.write_bytes(self.folder / task.file_name, json.dumps(document).encode())

    def set_aside_stale(self, codes: Mapping[str, str]) -> int:
        """Move the runs of these methods' earlier code into a subfolder. Returns how many."""
        if not codes:
            return 0
        moved = 0
        for path in self._paths():
            with suppress(InputError):
                settings = _read(path).settings
                if codes.get(settings["method"], settings.get(CODE)) != settings.get(CODE):
                    files.make_folder(self.folder / _STALE)
                    path.replace(self.folder / _STALE / path.name)
                    moved += 1
        return moved

    def _paths(self) -> list[Path]:
        return sorted(self.folder.glob("[!.]*-*-*-" + "[0-9a-f]" * 16 + ".json"))

    def records(self) -> list[Record]:
        """Every run in the folder."""
        paths = self._paths()
        if not paths:
            raise InputError(
                f"{self.folder}: there are no run records here. Make some with `rcsp bench`."
            )
        return [_read(path) for path in paths]


def _read(path: Path) -> Record:
    with located(path):
        text = files.decode(files.read_bytes(path), lambda _: None)
        try:
            return Record.model_validate(json_format.parse(text, FORMAT))
        except ValidationError as error:
            raise explain(error) from None
