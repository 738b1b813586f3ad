"""The flags that say how to read FILE. Every command that reads one has them all."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import rcsp
from rcsp.cli import refusals
from rcsp.cli.terminal import note, wrapped

if TYPE_CHECKING:
    from instances.model.instance import Instance


@dataclass(frozen=True)
class Source:
    """Each field is a flag."""

    plant: Annotated[
        list[Path] | None,
        Option(metavar="PLANT.toml", help="Read FILE as an export. Further ones hold changes."),
    ] = None
    patterns: Annotated[
        Path | None,
        Option(metavar="FILE.py", help="With --plant: the functions that its rules name."),
    ] = None
    add: Annotated[
        list[Path] | None,
        Option(
            metavar="HELD.csv", help="With --plant: cars that were held back, and join the day."
        ),
    ] = None
    after: Annotated[
        Path | None, Option(metavar="BUILT", help="With --plant: the line that was built before.")
    ] = None
    built: Annotated[
        int | None, Option(metavar="N", help="With --after: only its first N cars are built.")
    ] = None
    day: Annotated[
        str | None,
        Option("--day", metavar="DAY", help="With --plant: pick one of the export's days."),
    ] = None
    problem: Annotated[str | None, Option(metavar="NAME", help="Pick one from a collection.")] = (
        None
    )
    paint: Annotated[bool, Option("--paint", help="Read a Renault day with its paint rules.")] = (
        False
    )
    measure: Annotated[
        str | None, Option(metavar="windows|excess", help="Override the file's.")
    ] = None
    count_ends: Annotated[
        bool, Option("--count-ends", help="Count the windows that reach past the day's ends too.")
    ] = False
    dropouts: Annotated[
        str | None, Option(metavar="RATE", help="The chance that each car drops out, such as 3%.")
    ] = None

    @property
    def files(self) -> list[Path]:
        """The files that the flags name."""
        named = [*(self.plant or ()), *(self.add or ()), self.after, self.patterns]
        return [each for each in named if each]

    def read(self, file: Path, problem: str | None = None) -> "Instance":
        """Returns the file's instance, before `adjusted`."""
        return rcsp.read(
            file,
            problem or self.problem,
            paint=self.paint,
            plant=self.plant,
            add=self.add,
            after=self.after,
            patterns=self.patterns,
            built=self.built,
            day=self.day,
        )

    def adjusted(self, instance: "Instance") -> "Instance":
        """Returns the instance under the flags that override any file."""
        from rcsp._reading import with_counted_ends, with_measure, with_rate

        instance = with_counted_ends(instance) if self.count_ends else instance
        return with_measure(with_rate(instance, self.dropouts), self.measure)

    def load(self, file: Path) -> "Instance":
        """Read FILE, which may be a benchmark's name, and say what was understood."""
        from validation.catalogue import best_known

        is_plain = not (file.exists() or self.files or self.day) and self.built is None
        is_name = is_plain and str(file) in best_known()
        instance = self.adjusted(rcsp.benchmark(str(file)) if is_name else self.read(file))
        refusals.remember(instance)
        for line in wrapped(instance.describe()):
            note(line)
        return instance


def with_source_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Returns the command with these flags in place of its parameter `source`, if it has one."""
    flags, parameters = inspect.signature(Source).parameters, list[inspect.Parameter]()
    if "source" not in (own := inspect.signature(command).parameters):
        return command
    for name, parameter in own.items():
        parameters += flags.values() if name == "source" else [parameter]

    def run(**given: Any) -> None:
        source = Source(**{name: given.pop(name) for name in flags})
        command(source=source, **given)

    by_keyword = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    run.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    return run
