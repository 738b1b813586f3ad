"""The list of commands."""

from typing import Annotated

import typer

import rcsp
from rcsp.cli import bench, changing, checking, explaining, instances, ordering, serving, solving
from rcsp.cli.source import with_source_flags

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
    ordering.orders,
    solving.bound,
    changing.fill,
    changing.repair,
    explaining.explain,
    checking.report,
    serving.serve,
    instances.init,
    instances.example,
    instances.convert,
    instances.extend,
    instances.generate,
    checking.fitness,
    checking.validate,
    bench.bench,
    bench.bench_report,
):
    app.command()(with_source_flags(_command))
app.command("compile")(solving.compile_all)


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
