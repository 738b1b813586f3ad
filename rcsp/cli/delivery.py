"""Hands a search's result over. Whatever fails on the way, the solution is kept somewhere."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import platformdirs
from typer import Exit

import rcsp
from instances.errors import Infeasible, NothingFound
from instances.formats import json_format
from instances.model.instance import Instance
from instances.model.solution import Solution
from rcsp._reading import as_filled
from rcsp._writing import solution_document, write_held, write_nearest
from rcsp.cli import authorship, brief, signals, streams, summary, terminal
from rcsp.cli.arguments import backing_up, is_among, note_uncounted_run
from rcsp.recourse.robustness import survey
from rcsp.report import order_words
from rcsp.results import Orders, Robustness
from rcsp.solver.parameters import PARAMETERS
from rcsp_runtime import files
from rcsp_runtime.deadline import catching_interrupt
from rcsp_runtime.errors import InputError, counted


def deliver(
    instance: Instance,
    search: Callable[[], Solution],
    output: Path | None,
    as_json: bool,
    full: bool,
    *inputs: Path | None,
    held: Path | None = None,
) -> None:
    """Search, save, and only then print. If the saving fails, the result is still shown.

    The `held` cars are saved first, so that no line holds cars that are written nowhere.
    """
    with catching_interrupt() as interrupt:
        try:
            solution = search()
        except NothingFound as failure:
            _save_nearest(instance, failure, output)
            raise
        instance = as_filled(instance, solution)
        if solution.interrupted:
            terminal.note("This is the best solution so far.", "yellow")
        is_saved = is_shown = False
        try:
            if held:
                _save_held(instance, held)
            if output:
                save(instance, solution, output, inputs)
                is_saved = True
        finally:
            try:
                _show(instance, solution, output if is_saved else None, as_json, full)
                is_shown = not streams.is_output_lost()
            finally:
                if not (output or is_shown):
                    _tell(_keep(instance, solution, None))
        if interrupt.is_set():
            raise Exit(signals.INTERRUPTED)


@contextmanager
def pointing_to_remedies(has_deferred: bool) -> Iterator[None]:
    """Where the cars cannot be built, the refusal says what else may help."""
    try:
        yield
    except (Infeasible, NothingFound) as error:
        if not has_deferred:
            error.args = (
                f"{error} --defer HELD.csv holds back the fewest cars that it takes, and "
                "`rcsp explain` says what to relax.",
            )
        raise


def _save_held(instance: Instance, path: Path) -> None:
    with backing_up(path, not authorship.is_untouched(path)):
        write_held(path, instance)
    authorship.remember(path)
    cars = counted(len(instance.origin.held), "held car")
    later = (
        f" To build them on a later day, give it --add {path}." if instance.origin.export else ""
    )
    terminal.note(f"Saved {cars} as {path}.{later if instance.origin.held else ''}")


def _save_nearest(instance: Instance, failure: NothingFound, output: Path | None) -> None:
    """Save the nearest line. It is no solution, so it never gets the output's own name."""
    plans = [plan.name for plan in instance.plans]
    if output and failure.nearest and list(failure.nearest) == plans:
        with suppress(InputError):
            path = write_nearest(output, instance, failure.nearest)
            terminal.note(f"The nearest line breaks a hard rule. It is kept as {path}", "yellow")


def save(
    instance: Instance, solution: Solution, output: Path, inputs: tuple[Path | None, ...]
) -> None:
    """Drawing a page takes seconds, so a copy is kept until the page is there."""
    copy = _keep(instance, solution, output) if output.suffix.lower() == ".html" else None
    try:
        is_edited = output.suffix.lower() != ".html" and not authorship.is_untouched(output)
        with backing_up(output, is_edited or is_among(output, inputs)):
            rcsp.write(output, instance, solution)
        authorship.remember(output)
    except BaseException:
        _tell(copy or _keep(instance, solution, output))
        raise
    if copy:
        with suppress(OSError):
            copy.unlink()


def _show(
    instance: Instance, solution: Solution, saved: Path | None, as_json: bool, full: bool
) -> None:
    note_uncounted_run(instance, solution)
    figures, orders = _surveyed(instance, solution)
    if orders and (warning := order_words.warning(orders)):
        for line in terminal.wrapped(warning):
            (terminal.note if as_json else terminal.say)(line, "bold yellow")
    if as_json:
        extras: dict[str, Any] = {"robustness": asdict(figures)} if figures else {}
        if orders:
            extras["every_order"] = orders.figures()
        if saved:
            terminal.note(f"Saved {saved}")
        terminal.say_json(solution_document(instance, solution, **extras))
        return
    if not (full or saved):
        summary.show_sequence(instance, solution)
        terminal.say()
    lines_used = summary.show_day(instance, solution)
    if full:
        brief.show_verdict(solution, saved)
        summary.show(instance, solution, figures, orders)
        summary.show_sequence(instance, solution)
    else:
        brief.show(instance, solution, figures, orders, saved, lines_used)


def _surveyed(instance: Instance, solution: Solution) -> tuple[Robustness | None, Orders | None]:
    """Whoever asks for a robust aim will wait for its exact figures."""
    if solution.run.get("robust"):
        return survey(instance, solution, table_seconds=PARAMETERS.table_seconds)
    has_orders = len(instance.plans) > 1 or instance.wants_guarantee
    return survey(instance, solution) if has_orders else (None, None)


def _keep(instance: Instance, solution: Solution, output: Path | None) -> Path | None:
    """Write the solution as JSON under a new name, in the first folder that takes it."""
    content = json_format.dumps(solution_document(instance, solution))
    for folder in _folders(output):
        with suppress(InputError, OSError):
            path = files.unused(
                folder / f"{output.stem[:100] if output else 'solution'}.json", "kept"
            )
            files.write_bytes(path, content)
            return path
    return None


def _folders(output: Path | None) -> Iterator[Path]:
    if output:
        yield from (output.parent, Path())
    with suppress(OSError):
        yield platformdirs.user_state_path("rcsp", ensure_exists=True)
    with suppress(OSError):
        yield Path(tempfile.mkdtemp(prefix="rcsp-"))


def _tell(copy: Path | None) -> None:
    terminal.note(
        f"The solution is kept as {copy}" if copy else "No folder takes a copy.", "yellow"
    )
