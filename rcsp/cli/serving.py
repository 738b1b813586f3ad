"""The command that opens the board."""

import threading
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rcsp.cli import arguments as arg
from rcsp.cli import terminal
from rcsp.cli.source import Source
from rcsp_runtime.errors import InputError


def serve(
    file: arg.File,
    output: Annotated[Path, arg.output("Where Save writes: .xlsx, .csv, .json, .html or .txt.")],
    solution: Annotated[
        Path | None, Argument(metavar="[SOLUTION]", help="Default: solve first.")
    ] = None,
    port: Annotated[int, Option(metavar="N", help="Default: any free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    time_limit: arg.Seconds = 10.0,
    *,
    source: Source,
) -> None:
    """Edit the line in a browser, and see at once what each move costs."""
    if not all(map(find_spec, ("nicegui", "filelock"))):
        raise InputError(
            "the board needs the extra rcsp[board]. In the clone, run: pip install '.[board]'"
        )
    from instances.conflicts.counting import require_possible
    from instances.limits import require_time_limit
    from rcsp._writing import SOLUTION_SUFFIXES, require_fitting
    from rcsp.board import server
    from rcsp.board.desk import Desk
    from rcsp.board.keeping import Given, Keeper
    from rcsp.board.line import Line

    arg.check_output(output, SOLUTION_SUFFIXES, file, *source.files)
    require_time_limit(time_limit)
    instance = source.load(file)
    require_fitting(output, instance)
    given = None
    if solution:
        given = Given(Line.of(*arg.load_solution(instance, solution, to_change=True)), solution)
    else:
        require_possible(instance)
    desk = Desk(instance, Keeper(instance, output, [file, *source.files]))

    def tell(address: str) -> None:
        terminal.say(address)
        terminal.note("The board runs until Ctrl-C.")
        if not no_browser:
            import webbrowser

            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with desk.keeper.alone(), server.listening(port) as listener:
        desk.open(given, time_limit)
        server.serve(desk, listener, tell)
