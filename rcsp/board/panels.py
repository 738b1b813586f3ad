"""The panels beside the grid: the chosen car, improving, and the real fleet order."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from nicegui import background_tasks, run, ui

from instances.fleet.plans import has_real_fleet
from instances.model.records import Plan
from rcsp.board.advice import Proposal, best_places
from rcsp.board.desk import Desk
from rcsp.board.editor import Editor
from rcsp.board.line import Line
from rcsp.board.view import signed
from rcsp_runtime.errors import InputError, counted, require_within

Edit = Callable[[Callable[[Editor], Any]], None]
_MOST_SECONDS = 3600.0
_REST_SECONDS = 0.2  # places are sought once the car has come to rest


def button(text: str, on_click: Callable[..., Any], is_main: bool = False) -> ui.button:
    """In the board's one style."""
    return ui.button(text, on_click=on_click).props(
        f"no-caps dense {'unelevated' if is_main else 'outline'}"
    )


@contextmanager
def refusals_shown() -> Iterator[None]:
    """Tell the planner why something could not be done."""
    try:
        yield
    except InputError as error:
        ui.notify(str(error)[:1].upper() + str(error)[1:], type="warning", multi_line=True)


def _number(label: str, value: float | None) -> ui.number:
    return ui.number(label, value=value, min=0).props("dense outlined")


class Question:
    """Asks before something is done that the planner may not have meant."""

    def __init__(self) -> None:
        with ui.dialog() as self._dialog, ui.card():
            self._text = ui.label().props("id=question")
            with ui.row():
                self._yes = button("", lambda: self._dialog.submit(True))
                button("Cancel", self._dialog.close, is_main=True)

    async def ask(self, text: str, yes: str) -> bool:
        """`yes` is what the button says that goes on."""
        self._text.text, self._yes.text = text, yes
        return bool(await self._dialog)


class CarPanel:
    """The chosen car: its pin, and where else it could go."""

    def __init__(self, edit: Edit) -> None:
        self._edit = edit
        self._shown: tuple[Line, int | None] | None = None
        with ui.element("section").props("id=car"):
            self._title = ui.label().classes("title")
            self._note = ui.label().classes("own-note")
            with ui.element().classes("fields") as self._tools:
                self._pin = button("Pin", lambda: self._with_car(Editor.toggle_pin))
                to = _number("Move to position", None)
                to.on("keydown.enter", lambda: self._move(int(to.value or 0) - 1))
            self._places = ui.element().classes("places")
            ui.label("↑ ↓ pick a car. Drag it, or Shift ↑ ↓. P pins.").classes("quiet")

    def show(self, line: Line, car: int | None, note: str) -> None:
        """Show the chosen car. Its best places follow a moment later."""
        self._note.text = note
        if self._shown == (line, car):
            return
        self._shown, self._tools.visible = (line, car), car is not None
        self._places.clear()
        self._title.text = "Pick a car"
        if car is not None:
            place = line.place_of(car)
            self._title.text = f"{line.name_at(place)} at position {place + 1:,}"
            self._pin.text = "Unpin" if car in line.pins else "Pin"
            background_tasks.create(self._show_places(line, car))

    async def _show_places(self, line: Line, car: int) -> None:
        await asyncio.sleep(_REST_SECONDS)
        found = await run.io_bound(best_places, line, car) if self._shown == (line, car) else None
        if found is not None and self._shown == (line, car) and not self._places.is_deleted:
            self._places.clear()
            with self._places:
                ui.label("Best other places" if found else "It has no other place.").classes(
                    "quiet"
                )
                for each in found:
                    words = f"{each.place + 1:,}: {signed(each.change)}"
                    button(words, partial(self._move, each.place))

    def _move(self, place: int) -> None:
        self._with_car(lambda editor, car: editor.move(car, place))

    def _with_car(self, change: Callable[[Editor, int], None]) -> None:
        if self._shown and (car := self._shown[1]) is not None:
            self._edit(lambda editor: change(editor, car))


class ImprovePanel:
    """Starts and stops a search, and offers what it found."""

    def __init__(self, desk: Desk, edit: Edit, chosen_car: Callable[[], int | None]) -> None:
        self._desk, self._edit, self._chosen_car = desk, edit, chosen_car
        self._shown: Proposal | None = None
        with ui.element("section").props("id=improve"):
            with ui.element().classes("fields") as self._asking:
                self._moves, self._seconds = _number("Most moves", 5), _number("Seconds", 3)
                self._freely = ui.checkbox("Move any number of cars").props("dense")
                self._moves.bind_enabled_from(self._freely, "value", lambda is_free: not is_free)
                button("Improve", lambda: edit(self._start), is_main=True)
            with ui.element().classes("fields") as self._running:
                self._figures = ui.label().classes("title").props("id=progress")
                button("Stop", desk.stop)
                self._bar = ui.linear_progress(show_value=False)
            self._offer = ui.element().props("id=proposal")

    def show(self) -> None:
        """As the desk stands."""
        job, proposal = self._desk.job, self._desk.proposal
        self._asking.visible, self._running.visible = not job, bool(job)
        if job:
            self._figures.text = f"{job.title}… {job.figures}"
            by_clock = 1 - job.clock.left / max(job.clock.seconds, 1e-9)
            self._bar.value = round(by_clock if job.done is None else job.done, 2)
        if proposal is not self._shown:
            self._shown = proposal
            self._offer.clear()
            if proposal:
                with self._offer:
                    self._add_offer(proposal)

    def _start(self, _: Editor) -> None:
        seconds, moves = float(self._seconds.value or 0), self._moves.value
        require_within("the number of seconds", seconds, 0.1, _MOST_SECONDS)
        self._desk.improve(
            seconds, None if self._freely.value else int(moves or 0), self._chosen_car()
        )

    def _add_offer(self, proposal: Proposal) -> None:
        if proposal.after is proposal.before:
            ui.label("Found nothing better.").classes("title")
            return
        moves, then, now = proposal.moves, *(line.verdict.objective for line in proposal)
        change = "within the hard rules" if then is None else signed((now or 0) - then)
        ui.label(f"Objective {now:,} ({change}), moving {counted(len(moves), 'car')}").classes(
            "title"
        )
        listed = (f"{name}: {start:,} → {end:,}" for name, start, end in moves)
        ui.label("\n".join(listed)).classes("moves")
        with ui.element().classes("fields"):
            button(
                "Accept", lambda: self._edit(lambda editor: editor.accept(proposal)), is_main=True
            )
            button("Decline", lambda: self._edit(lambda _: self._desk.decline()))


class FleetPanel:
    """A number for each special class: the order that was filled, or else the expected one."""

    def __init__(self, desk: Desk, edit: Edit, question: Question) -> None:
        self._desk, self._edit, self._question = desk, edit, question
        self._shown: Plan | None = None
        with ui.element("section").props("id=fleet"):
            self._title = ui.label().classes("title")
            with ui.element().classes("fields"):
                self._cars = {name: _number(name, 0) for name in desk.day.special}
                button("Fill", self._fill)

    def show(self, line: Line) -> None:
        """What has been typed stays until the line has another order."""
        if (plan := line.instance.plans[0]) != self._shown:
            self._shown, slots = plan, counted(line.instance.slots, "slot")
            self._title.text = f"The real fleet order, for {slots}"
            for name, field in self._cars.items():
                field.value = plan.demand.get(name, 0)

    async def _fill(self) -> None:
        order = {name: int(field.value or 0) for name, field in self._cars.items()}
        if not (editor := self._desk.editor):
            return
        instance, total = editor.line.instance, sum(order.values())
        if total != instance.slots and not await self._question.ask(
            f"This order has {counted(total, 'car')}, but the line has "
            f"{counted(instance.slots, 'slot')}. The day would have "
            f"{counted(instance.cars - instance.slots + total, 'car')}.",
            "Resize the day",
        ):
            return
        if has_real_fleet(instance) and not await self._question.ask(
            "The line holds the real fleet cars. A new fill would take their identifiers out.",
            "Fill all the same",
        ):
            return
        self._edit(lambda _: self._desk.fill(order))
