"""What a file said beyond the problem itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from instances.model.clock import Clock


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


class Limit(NamedTuple):
    """One limit of a plant's rule, and the names of the options that stand for it."""

    name: str
    terms: str  # such as "at least 1 in 8"
    most: str | None  # the option of the cars that the rule is about
    least: str | None  # the option of all other cars


@dataclass(frozen=True)
class Origin:
    """No count depends on it, so it is neither stored nor compared."""

    # Built cars of the previous colour, in a table without the setting `batches continue`.
    uncounted_run: int = field(default=0, compare=False)
    # The identifiers of the built cars, if the format can hold any.
    built: tuple[str, ...] | None = field(default=None, compare=False)
    # The last of the cars that came with `--after`, and a fingerprint of those.
    follows: str = field(default="", compare=False)
    # By option: its p up to release c63f507, when a spread's share left the fleet out.
    former_spreads: Mapping[str, int] = field(default_factory=dict, compare=False)
    export: Export | None = field(default=None, compare=False)
    # The export's `ExportedDay`, which reads and judges real fleet cars.
    source: Any = field(default=None, compare=False, repr=False)
    # The special classes of real fleet cars that are like none in the plant file.
    undeclared: tuple[str, ...] = field(default=(), compare=False)
    clock: Clock | None = field(default=None, compare=False)
    limits: tuple[Limit, ...] = field(default=(), compare=False)
    # The setups that stand for a plant's rule on neighbours, and have its name.
    neighbour_rules: tuple[str, ...] = field(default=(), compare=False)
    # The plant's rules with a position that counts from the day's end.
    from_the_end: tuple[str, ...] = field(default=(), compare=False)
    # Whether `solve` should seek a layout that every order within the ranges can fill.
    guarantee: bool = field(default=False, compare=False)
    # By class: the plant's rules that give it due positions.
    due_rules: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
