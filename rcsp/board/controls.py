"""The buttons, fields and questions that all panels use."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from rcsp.board.editor import Editor
from rcsp_runtime.errors import InputError

Editing = Callable[[Callable[[Editor], Any]], None]  # makes a change, and shows it or its refusal


def button(text: str, on_click: Callable[..., Any], is_main: bool = False) -> ui.button:
    """In the board's one style."""
    return ui.button(text, on_click=on_click).props(
        f"no-caps dense {'unelevated' if is_main else 'outline'}"
    )


def number(label: str, value: float | None) -> ui.number:
    """It keeps what is typed, so that a wrong number is refused and not changed."""
    return ui.number(label, value=value).props("dense outlined")


def text_field(label: str, example: str) -> ui.input:
    """The example shows while it is empty."""
    return ui.input(label, placeholder=example).props("dense outlined")


def whole(field: ui.number) -> int:
    """Returns the field's number, or refuses it."""
    if field.value is None or field.value < 0 or field.value % 1:
        what = "empty" if field.value is None else f"{field.value:g}"
        raise InputError(f"“{field.label}” is {what}. Give a whole number, from 0 up.")
    return int(field.value)


@contextmanager
def refusals_shown() -> Iterator[None]:
    """Tell the planner why something could not be done."""
    try:
        yield
    except InputError as error:
        ui.notify(str(error)[:1].upper() + str(error)[1:], type="warning", multi_line=True)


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
