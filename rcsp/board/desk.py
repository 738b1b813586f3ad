"""What all tabs of one board share: the editor, the files, and the search that is running."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from instances.errors import NothingFound
from instances.model.instance import Instance
from instances.model.solution import Solution
from rcsp._solving import solve
from rcsp.board.advice import Proposal, improved
from rcsp.board.editor import Editor
from rcsp.board.keeping import Keeper
from rcsp.board.line import Line
from rcsp.solver.run import Progress
from rcsp_runtime.deadline import Deadline, stopping_at
from rcsp_runtime.errors import InputError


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
        self._proposal: Proposal | None = None

    @property
    def proposal(self) -> Proposal | None:
        """One is on offer only for the very line that it was made for."""
        proposal = self._proposal
        return (
            proposal if proposal and self.editor and proposal.before is self.editor.line else None
        )

    def decline(self) -> None:
        """Withdraw the proposal."""
        self._proposal = None

    def save(self) -> Path | None:
        """As the keeper's. An edit that is made meanwhile stays in the journal."""
        assert self.editor
        backup = self.keeper.save(self.editor.line)
        self.keeper.keep(self.editor.line)
        self.trouble = ""
        return backup

    def open(self, given: Line | None, is_output: bool, seconds: float) -> None:
        """Go on with the earlier work on this line; or else take the given line, or solve."""
        kept, words = self.keeper.resumed(given, is_output)
        if words:
            logging.getLogger("rcsp").warning("%s", words)
        if first := given or kept:
            self.editor = Editor(first, self._keep)
            if given and kept:
                self.editor.take(kept.numbered_like(given))
            self.trouble = words
        else:

            def work(job: Job) -> None:
                self._begin(solve(self.day, time_limit=seconds, progress=job.follow))
                self.trouble = self.trouble or words

            self._start("Solving", seconds, work)

    def improve(self, seconds: float, moves: int | None, car: int | None = None) -> None:
        """The result becomes the `proposal`. `car` is the one that the planner has chosen."""
        editor = self.editor
        assert editor
        line, self._proposal = editor.line, None

        def work(job: Job) -> None:
            self._proposal = improved(line, seconds, moves, job.clock.interrupt, job.follow, car)
            if editor.line is not line:
                raise InputError("the line was edited meanwhile. Ask again.")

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
        self._proposal, self.trouble = None, ""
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
