"""What all tabs of one board share: the editor, the files, and the search that is running."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass

from instances.errors import InputError, NothingFound
from instances.instance import Instance
from instances.solution import Solution
from rcsp.board.advice import Proposal, improved
from rcsp.board.editor import Editor
from rcsp.board.keeping import Keeper
from rcsp.board.line import Line
from rcsp.solver.run import Progress
from rcsp.solver.solving import solve
from rcsp_runtime.deadline import Deadline, stopping_at


@dataclass
class Job:
    """A search in a thread of its own."""

    title: str
    clock: Deadline
    figures: str = ""
    done: float | None = None  # from 0 to 1, if the search tells; else the clock does

    def follow(self, progress: Progress) -> None:
        """Take note of how far it is."""
        best = "" if progress.best is None else f", best {progress.best:,.0f}"
        self.figures, self.done = f"{progress.stage}{best}", progress.done


class Desk:
    """`editor` is None until there is a line."""

    def __init__(self, day: Instance, keeper: Keeper) -> None:
        self.day, self.keeper, self.trouble = day, keeper, ""
        self.editor: Editor | None = None
        self.job: Job | None = None
        self.proposal: Proposal | None = None

    def open(self, given: Line | None, seconds: float) -> None:
        """Go on with edits that were not saved; or else take the given line, or solve."""
        kept = self.keeper.resumed(only_unsaved=given is not None)
        if first := given or kept:
            self.editor = Editor(first, self._keep)
            if given and kept:
                self.editor.take(kept)
            if kept and kept is not self.keeper.saved:
                self.trouble = "These are your earlier edits, which were not saved."
        else:
            self._start(
                "Solving",
                seconds,
                lambda job: self._begin(solve(self.day, time_limit=seconds, progress=job.follow)),
            )

    def improve(self, seconds: float, moves: int | None) -> None:
        """The result becomes the `proposal`."""
        assert self.editor
        line, self.proposal = self.editor.line, None

        def work(job: Job) -> None:
            self.proposal = improved(line, seconds, moves, job.clock.interrupt, job.follow)

        self._start("Improving", seconds, work)

    def fill(self, order: dict[str, int]) -> None:
        """The result becomes the line."""
        editor = self.editor
        assert editor
        self._start("Filling the slots", 3, lambda _: editor.accept(editor.filled(order)))

    def stop(self) -> None:
        """End the search with its best line so far."""
        if job := self.job:
            job.clock.interrupt.set()

    def _begin(self, solution: Solution) -> None:
        self._keep(line := Line.of(self.day, solution))
        self.editor = Editor(line, self._keep)

    def _keep(self, line: Line) -> None:
        self.proposal, self.trouble = None, ""
        try:
            self.keeper.keep(line)
        except InputError as error:
            self.trouble = f"Edits are not safe from a crash, as {error}"

    def _start(self, title: str, seconds: float, work: Callable[[Job], None]) -> None:
        if self.job:
            raise InputError("a search is running. Stop it first.")
        self.job, self.trouble = (job := Job(title, Deadline(seconds))), ""

        def run() -> None:
            try:
                with stopping_at(job.clock.interrupt):
                    work(job)
            except (InputError, NothingFound, KeyboardInterrupt) as error:
                self.trouble = f"{title} gave no line: {str(error) or 'it was stopped.'}"
                logging.getLogger("rcsp").warning("%s", self.trouble)
            finally:
                self.job = None

        threading.Thread(target=run, daemon=True).start()
