"""The chosen car: its pin, where else it could go, and taking it out."""

import asyncio
from collections.abc import Callable
from functools import partial

from nicegui import background_tasks, run, ui

from rcsp.board.advice import best_places
from rcsp.board.controls import Editing, button, number, whole
from rcsp.board.editor import Editor
from rcsp.board.line import Line
from rcsp.board.view import signed

_REST_SECONDS = 0.2  # places are sought once the car has come to rest
_LOSES = "⚠"


class CarPanel:
    """`take_out` asks for a repair without a car."""

    def __init__(self, edit: Editing, take_out: Callable[[int], None]) -> None:
        self._edit = edit
        self._shown: tuple[Line, int | None] | None = None
        with ui.element("section").props("id=car"):
            self._title = ui.label().classes("title")
            with ui.element().classes("fields") as self._tools:
                self._pin = button("Pin", lambda: self._with_car(Editor.toggle_pin))
                button("Take out", lambda: self._with_car(lambda _, car: take_out(car)))
                self._to = number("Move to position", None)
                self._to.on("keydown.enter", lambda: self._with_car(self._move_as_typed))
            self._note = ui.label().classes("own-note")
            self._places = ui.element().classes("places")
            self._keys = ui.label("↑ ↓ pick a car. Drag it, or Shift ↑ ↓. P pins.").classes("quiet")

    def show(self, line: Line, car: int | None, note: str) -> None:
        """Show the chosen car. Its best places follow a moment later."""
        self._note.text = note
        if self._shown == (line, car):
            return
        self._shown, self._tools.visible = (line, car), car is not None
        self._places.clear()
        self._title.text, self._keys.visible = "Pick a car", car is None
        if car is not None:
            place = line.place_of(car)
            self._title.text = f"{line.name_at(place)} at position {place + 1:,}"
            self._pin.text = "Unpin" if car in line.pins else "Pin"
            background_tasks.create(self._show_places(line, car))

    async def _show_places(self, line: Line, car: int) -> None:
        await asyncio.sleep(_REST_SECONDS)
        found = await run.io_bound(best_places, line, car) if self._shown == (line, car) else None
        if found is None or self._shown != (line, car) or self._places.is_deleted:
            return
        self._places.clear()
        with self._places:
            ui.label("Best other places" if found else "It has no other place.").classes("quiet")
            for each in found:
                mark = f" {_LOSES}" if each.loses_orders else ""
                words = f"{each.place + 1:,}: {' / '.join(map(signed, each.changes))}{mark}"
                button(words, partial(self._move, each.place))
            if any(each.loses_orders for each in found):
                ui.label(f"{_LOSES} leaves some fleet orders without a fill.").classes("quiet")

    def _move(self, place: int) -> None:
        self._with_car(lambda editor, car: editor.move(car, place))

    def _move_as_typed(self, editor: Editor, car: int) -> None:
        editor.move(car, whole(self._to) - 1)

    def _with_car(self, change: Callable[[Editor, int], None]) -> None:
        if self._shown and (car := self._shown[1]) is not None:
            self._edit(lambda editor: change(editor, car))
