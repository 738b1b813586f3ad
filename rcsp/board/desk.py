"""What all tabs of one board share: the editor, the files, and the search that is running."""

import logging
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from instances.errors import NothingFound
from instances.model.instance import Instance
from rcsp._solving import solve
from rcsp.board.advice import Proposal, improved
from rcsp.board.changes import FILL_SECONDS, Effort, filled
from rcsp.board.editor import Editor
from rcsp.board.journal import History
from rcsp.board.keeping import Given, Keeper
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
        self._saving = threading.Lock()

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

    @property
    def state(self) -> str:
        """Whether the line is saved, in words."""
        assert self.editor
        return "saving…" if self._saving.locked() else self.keeper.state(self.editor.line)

    def save(self) -> Path | None:
        """As the keeper's. An edit that is made meanwhile stays in the journal."""
        assert self.editor
        with self._saving:
            backup = self.keeper.save(self.editor.line)
            self.keeper.keep(self.editor.history)
        self.trouble = ""
        return backup

    def open(self, given: Given | None, seconds: float) -> None:
        """Go on with the earlier work; or else take the given line, or solve."""
        history, words = self.keeper.resumed(given)
        if words:
            logging.getLogger("rcsp").warning("%s", words)
        if history:
            self._begin(history)
            self.trouble = self.trouble or words
        else:

            def work(job: Job) -> None:
                solution = solve(self.day, time_limit=seconds, progress=job.follow)
                self._begin(History(Line.of(self.day, solution)))
                self.trouble = self.trouble or words

            self._start("Solving", seconds, work)

    def improve(self, effort: Effort, car: int | None = None) -> None:
        """The result becomes the `proposal`. `car` is the one that the planner has chosen."""

        def search(line: Line, job: Job) -> Proposal:
            return improved(line, *effort, job.clock.interrupt, job.follow, car)

        self._propose("Improving", effort.seconds, search)

    def repair(self, change: Callable[..., Proposal], effort: Effort, *what: object) -> None:
        """Propose the line after one of the functions of `changes.py`."""
        self._propose(
            "Repairing", effort.seconds, lambda line, _: change(self.day, line, *what, effort)
        )

    def fill(self, order: dict[str, int], plan: int) -> None:
        """The result becomes the line. If cars had to move for it, it is only proposed."""
        editor = self.editor
        assert editor

        def work(_: Job) -> None:
            proposal = filled(editor.line, order, plan)
            if proposal.after.solution.run.get("moved"):
                self._proposal = proposal
            else:
                editor.accept(proposal)

        self._start("Filling the slots", FILL_SECONDS, work)

    def stop(self) -> None:
        """End the search with its best line so far."""
        if job := self.job:
            job.clock.interrupt.set()

    def _propose(self, title: str, seconds: float, search: Callable[[Line, Job], Proposal]) -> None:
        editor = self.editor
        assert editor
        line, self._proposal = editor.line, None

        def work(job: Job) -> None:
            self._proposal = search(line, job)
            if editor.line is not line:
                raise InputError("the line was edited meanwhile. Ask again.")

        self._start(title, seconds, work)

    def _begin(self, history: History) -> None:
        self._keep(history)
        self.editor = Editor(history, self._keep)

    def _keep(self, history: History) -> None:
        self._proposal, self.trouble = None, ""
        try:
            self.keeper.keep(history)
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
                self.trouble = (
                    f"{title} gave no line: {without_commands(str(error)) or 'it was stopped.'}"
                )
                logging.getLogger("rcsp").warning("%s", self.trouble)
            finally:
                self.job = None

        threading.Thread(target=run, daemon=True).start()


def without_commands(refusal: str) -> str:
    """Returns it without the sentences that are advice for the command line."""
    first, *others = re.split(r"(?<=\.) (?=[A-Z`])", refusal)
    kept = [each for each in others if not re.search("--[a-z]|`|rcsp ", each)]
    advice = [] if kept == others else ["Free some cars, allow more moves, or take a car out."]
    return " ".join([first, *kept, *advice])
