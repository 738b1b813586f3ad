"""The commands that make instances: example, convert, extend and generate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import rcsp
from rcsp.cli import arguments as arg
from rcsp.cli import terminal
from rcsp.cli.source import Source
from rcsp_runtime.errors import InputError, counted, located

if TYPE_CHECKING:
    from instances.model.instance import Instance

_FORMATS = "Save as .json, .csv or .xlsx."
Plans = Annotated[int, Option(metavar="N", help="How many plans to add.")]
Special = Annotated[
    float, Option(metavar="SHARE", help="The share of classes that become special.")
]


def example(
    name: Annotated[
        str | None, Argument(metavar="[NAME]", help="Default: the order table.")
    ] = None,
    output: Annotated[Path | None, arg.output(f"{_FORMATS} For a plant, a folder.")] = None,
    as_json: arg.AsJson = False,
) -> None:
    """List the built-in instances, or write one."""
    from instances.examples import EXAMPLES, FOLDERS, TEMPLATE
    from instances.formats.json_format import dumps, instance_document
    from rcsp._writing import INSTANCE_SUFFIXES

    if output and name in FOLDERS and output.suffix.lower() not in INSTANCE_SUFFIXES:
        _copy_files(FOLDERS[name], output, as_json)
    elif output:
        instance = rcsp.example(name or TEMPLATE)
        with arg.backing_up(output, is_precious=True):
            _save(instance, output, as_json)
    elif name:
        terminal.say(dumps(instance_document(rcsp.example(name))).decode().rstrip())
    elif as_json:
        terminal.say_json({"examples": EXAMPLES})
    else:
        rows = [
            (n, about, rcsp.example(n).cars, len(rcsp.example(n).plans))
            for n, about in EXAMPLES.items()
        ]
        terminal.say_table(["name", "about", "cars", "plans"], rows, text_columns=2)


def init(
    export: Annotated[Path, Argument(metavar="EXPORT", help="CSV or a workbook.")],
    output: Annotated[Path, arg.output("The plant file, ending in .toml.")],
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The export's code page, such as cp1250 or gbk.")
    ] = None,
    as_json: arg.AsJson = False,
) -> None:
    """Draft a plant file from an export's columns and values."""
    from instances.plant.drafting.draft import draft
    from instances.plant.schema.stated_values import known_code_page
    from rcsp._reading import notify
    from rcsp_runtime import files

    arg.check_output(output, (".toml",), export)
    try:
        code_page = encoding and known_code_page(encoding)
    except ValueError as error:
        raise InputError(f"--encoding: {error}.") from None
    text = draft(export, notify, code_page)
    with arg.backing_up(output, is_precious=True):
        files.write_bytes(output, text.encode())
    terminal.note(f"Saved {output}. Put your own rules there, and add --plant {output} to solve.")
    if as_json:
        terminal.say_json({"output": str(output)})


def convert(
    file: arg.File,
    output: Annotated[
        Path,
        arg.output("Save as .json, .csv, .xlsx, CSPLib .txt or .dzn, or the MILP as .lp or .mps."),
    ],
    formulation: arg.Formulation = "strong",
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Write an instance in another format."""
    from rcsp._writing import INSTANCE_SUFFIXES

    arg.check_output(output, INSTANCE_SUFFIXES, file, *source.files)
    _save(
        source.load(file),
        output,
        as_json,
        formulation,
    )


def extend(
    file: arg.File,
    output: Annotated[Path, arg.output(_FORMATS)],
    plans: Plans = 10,
    special: Special = 0.2,
    seed: arg.Seed = 0,
    *,
    source: Source,
    as_json: arg.AsJson = False,
) -> None:
    """Add fleets to a classic instance, or plans that cover the mixes to one with fleets."""
    from rcsp._writing import INSTANCE_SUFFIXES

    arg.check_output(output, INSTANCE_SUFFIXES, file, *source.files)
    instance = source.load(file)
    with located(file):
        extended = rcsp.extend(instance, plans=plans, special=special, seed=seed)
    if (added := len(extended.plans) - len(instance.plans)) < plans:
        terminal.note(f"Added {counted(added, 'plan')}, as there are no other mixes.")
    _save(extended, output, as_json)


def generate(
    cars: Annotated[int, Argument(metavar="CARS", help="The length of the line.")],
    output: Annotated[Path, arg.output(_FORMATS)],
    options: Annotated[int, Option(metavar="N", help="They take CSPLib's ratios in turn.")] = 5,
    classes: Annotated[int, Option(metavar="N", help="At most this many.")] = 24,
    plans: Plans = 10,
    special: Special = 0.2,
    utilisation: Annotated[float, Option(metavar="SHARE", help="The stations' load.")] = 0.9,
    seed: arg.Seed = 0,
    as_json: arg.AsJson = False,
) -> None:
    """Make a random instance."""
    instance = rcsp.generate(
        cars,
        options=options,
        classes=classes,
        plans=plans,
        special=special,
        utilisation=utilisation,
        seed=seed,
    )
    _save(instance, output, as_json)


def _copy_files(sources: list[Path], folder: Path, as_json: bool) -> None:
    from rcsp_runtime import files

    files.make_folder(folder)
    for source in sources:
        with arg.backing_up(folder / source.name, is_precious=True):
            files.write_bytes(folder / source.name, source.read_bytes())
    terminal.note(f"Saved {', '.join(source.name for source in sources)} in {folder}")
    if as_json:
        terminal.say_json({"output": str(folder)})


def _save(instance: "Instance", output: Path, as_json: bool, formulation: str = "strong") -> None:
    from rcsp._writing import write_instance

    write_instance(output, instance, formulation)
    terminal.note(f"Saved {output}")
    if as_json:
        terminal.say_json(
            {"output": str(output), "cars": instance.cars, "plans": len(instance.plans)}
        )
