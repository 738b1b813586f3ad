"""Holding cars until a time, and the cars that are held or taken out."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from nicegui import ui

from rcsp.board.changes import held_until, put_back
from rcsp.board.controls import Editing, button, text_field
from rcsp.board.line import Line
from rcsp.report.wording import until_words
from rcsp_runtime.errors import counted


class HoldPanel:
    """`repair` takes a function of `changes.py`, and what that is about."""

    def __init__(self, edit: Editing, repair: Callable[..., None], has_clock: bool) -> None:
        self._edit, self._repair = edit, repair
        self._shown: object = None
        with ui.element("section").props("id=holds") as self._section:
            with ui.element().classes("fields") as self._asking:
                cars = text_field("Hold the cars", "numbers, model, station").classes("wide")
                until = text_field("Until", "10:50" if has_clock else "position")
                button("Hold", lambda: edit(lambda _: repair(held_until, cars.value, until.value)))
            self._held = ui.element().classes("held")

    def show(self, line: Line) -> None:
        """A row for each hold, and for each car that is out."""
        self._asking.visible = bool(line.solution.vehicles)
        held = Counter(line.held_until.values()), line.solution.run.get("held", [])
        self._section.visible = self._asking.visible or any(held)
        if held == self._shown:
            return
        self._shown = held
        self._held.clear()
        with self._held:
            for until, cars in held[0].items():
                ui.label(f"{counted(cars, 'car')} held until {until_words(until)}")
                button("Release", partial(self._release, until))
            for name in held[1]:
                ui.label(f"{name} is taken out")
                button("Put back", partial(self._put_back, name))

    def _release(self, until: str) -> None:
        self._edit(lambda editor: editor.release(until))

    def _put_back(self, name: str) -> None:
        self._edit(lambda _: self._repair(put_back, name))
