"""Starts and stops a search, and offers what it found."""

from collections.abc import Callable

from nicegui import ui

from rcsp.board.advice import Proposal
from rcsp.board.changes import Effort
from rcsp.board.controls import Editing, button, number, whole
from rcsp.board.desk import Desk
from rcsp.board.view import proposal_words
from rcsp_runtime.errors import require_within

_MOST_SECONDS = 3600.0


class ImprovePanel:
    """Its moves and seconds also hold for the repairs that other panels ask for."""

    def __init__(self, desk: Desk, edit: Editing, chosen_car: Callable[[], int | None]) -> None:
        self._desk, self._edit = desk, edit
        self._shown: tuple[Proposal, int] | None = None
        with ui.element("section").props("id=improve"):
            with ui.element().classes("fields") as self._asking:
                self._moves, self._seconds = number("Most moves", 5), number("Seconds", 3)
                self._freely = ui.checkbox("Move any number").props("dense")
                self._moves.bind_enabled_from(self._freely, "value", lambda is_free: not is_free)
                button(
                    "Improve",
                    lambda: edit(lambda _: desk.improve(self.effort(), chosen_car())),
                    is_main=True,
                )
            with ui.element().classes("fields") as self._running:
                self._figures = ui.label().classes("title").props("id=progress")
                button("Stop", desk.stop)
                self._bar = ui.linear_progress(show_value=False)
            self._offer = ui.element().props("id=proposal")

    def effort(self) -> Effort:
        """Returns what the fields allow, or refuses them."""
        seconds = self._seconds.value or 0
        require_within("the number of seconds", seconds, 0.1, _MOST_SECONDS)
        return Effort(seconds, None if self._freely.value else whole(self._moves))

    def show(self, plan: int) -> None:
        """As the desk stands. A proposal's figures are those of one plan."""
        job, proposal = self._desk.job, self._desk.proposal
        self._asking.visible, self._running.visible = not (job or proposal), bool(job)
        if job:
            self._figures.text = f"{job.title}… {job.figures}"
            by_clock = 1 - job.clock.left / max(job.clock.seconds, 1e-9)
            self._bar.value = round(by_clock if job.done is None else job.done, 2)
        if (shown := (proposal, plan) if proposal else None) != self._shown:
            self._shown = shown
            self._offer.clear()
            if proposal:
                with self._offer:
                    self._add_offer(proposal, plan)
                ui.run_javascript("document.querySelector('aside').scrollTo(0, 0)")

    def _add_offer(self, proposal: Proposal, plan: int) -> None:
        def decline() -> None:
            self._edit(lambda _: self._desk.decline())

        if proposal.after is proposal.before:
            ui.label("Found nothing better.").classes("title")
            button("Close", decline)
            return
        title, *figures = proposal_words(proposal, plan)
        ui.label(title).classes("title")
        with ui.element().classes("fields"):
            button("Accept", lambda: self._edit(lambda e: e.accept(proposal)), is_main=True)
            button("Decline", decline)
        ui.label("\n".join(figures)).classes("lines")
        ui.label(proposal.after.unfilled.words).classes("over")
        listed = (f"{name}: {start:,} → {end:,}" for name, start, end in proposal.moves)
        ui.label("\n".join(listed)).classes("lines moves quiet")
