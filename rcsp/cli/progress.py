"""Shows a search's progress: as a bar on a terminal, and else in a line now and then."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rcsp.cli import terminal

if TYPE_CHECKING:
    from rcsp.solver.run import Progress

_LOG_SECONDS = 2.0  # between lines of progress where there is no terminal


@contextmanager
def showing_progress(has_figures: bool = True) -> Iterator[Callable[["Progress"], None]]:
    """Yields the function to call. Without figures, it shows the stage and how far it is."""
    next_line, stages = 0.0, set[str]()
    with terminal.progress_bar() as bar:
        task = bar.add_task("starting", total=1.0, figures="")

        def show(progress: "Progress") -> None:
            nonlocal next_line
            if progress.stage == "compiling" and progress.stage not in stages:
                terminal.note(terminal.COMPILING)
                stages.add(progress.stage)
            best = "" if progress.best is None else f"best {progress.best:,.10g}, "
            figures = (
                f"{best}bound {progress.lower_bound:,}" if has_figures else f"{progress.done:.0%}"
            )
            bar.update(task, description=progress.stage, completed=progress.done, figures=figures)
            is_due = progress.seconds >= next_line or progress.stage not in stages
            says_much = best or progress.stage == "bounding" or not has_figures
            if bar.disable and is_due and says_much and progress.stage != "compiling":
                terminal.note(f"{progress.seconds:5.1f} s  {progress.stage}: {figures}")
                stages.add(progress.stage)
                next_line = progress.seconds + max(_LOG_SECONDS, progress.seconds * has_figures)

        yield show
