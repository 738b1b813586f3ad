"""The file that an instance was read from, so that lines can be read and written in its form."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Export(NamedTuple):
    """An order system's columns, as text, so that a line can go back there."""

    columns: tuple[int, ...]  # where they stood in the file
    headings: tuple[str, ...]
    vehicles: Mapping[str, tuple[str, ...]]  # by identifier
    fleet: Mapping[str, tuple[str, ...]]  # by special class
    vehicle_column: int
    class_column: int | None
    read_columns: tuple[int, ...]  # those that the plant file names
    separator: str
    quantity_column: int | None
    namesakes: Mapping[str, list[str]]  # by an identifier of several rows: each one's first vehicle
    built_before: str = ""  # the last built cars' cells, as a saved line records them


@dataclass(frozen=True)
class Origin:
    """What belongs to the file and not to the problem. It is neither stored nor compared."""

    # Of a vehicle list: its built cars of the previous colour, if it lacks `batches continue`;
    uncounted_run: int = field(default=0, compare=False)
    # ... and the identifiers of its built cars.
    built: tuple[str, ...] | None = field(default=None, compare=False)
    # The cars that were left out of it, as a line holds them back.
    held: tuple[str, ...] = field(default=(), compare=False)
    # Of an export: its cells, and the `ExportedDay` that reads more cars in the same way.
    export: Export | None = field(default=None, compare=False)
    source: Any = field(default=None, compare=False, repr=False)
