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
            is_compiling = progress.stage == "compiling"
            if is_compiling and progress.stage not in stages:
                terminal.note(terminal.COMPILING)
                stages.add(progress.stage)
            best = "" if progress.best is None else f"best {progress.best:,.10g}, "
            figures = f"{best}bound {progress.lower_bound:,}"
            figures = figures if has_figures and not is_compiling else f"{progress.done:.0%}"
            bar.update(task, description=progress.stage, completed=progress.done, figures=figures)
            is_due = progress.seconds >= next_line or progress.stage not in stages
            if not bar.disable:
                return
            if is_compiling:
                if (fifths := int(5 * progress.done)) and f"{fifths} fifths" not in stages:
                    terminal.note(f"{progress.seconds:5.1f} s  compiling: {figures}")
                    stages.add(f"{fifths} fifths")
            elif is_due and (best or progress.stage == "bounding" or not has_figures):
                terminal.note(f"{progress.seconds:5.1f} s  {progress.stage}: {figures}")
                stages.add(progress.stage)
                next_line = progress.seconds + max(_LOG_SECONDS, progress.seconds * has_figures)

        yield show
