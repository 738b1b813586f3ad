"""The list of commands, and the exit status."""

import gc
import io
import logging
import sys
from typing import Annotated

import typer

import rcsp
from instances.errors import InputError
from rcsp.cli import bench, checking, instances, solving, terminal

_OBJECTS_PER_COLLECTION = 100_000  # numba and Pyomo make many objects that all stay alive

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    solving.solve,
    checking.check,
    solving.bound,
    solving.fill,
    checking.report,
    instances.example,
    instances.convert,
    instances.extend,
    instances.generate,
    checking.fitness,
    checking.validate,
    bench.bench,
    bench.bench_report,
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"rcsp {rcsp.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Robust car sequencing: one layout for every likely fleet order, with a proven bound.

    Try: rcsp example day-200 -o day.json && rcsp solve day.json
    """


def main() -> None:
    """Exit with 0 when done, 1 for a failed check, 2 for bad input and 130 on Ctrl-C."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    logging.getLogger("rcsp").addHandler(terminal.NoteHandler())
    try:
        app(prog_name="rcsp")
    except InputError as error:
        terminal.note(f"Error: {error}", "red")
        sys.exit(terminal.BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(terminal.INTERRUPTED)
    finally:
        gc.freeze()  # spares the collection at exit
