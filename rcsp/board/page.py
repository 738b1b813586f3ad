"""One tab of the board. It shows the desk, and hands the planner's edits to it."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from nicegui import events, run, ui

from rcsp._writing import write
from rcsp.board import view
from rcsp.board.desk import Desk
from rcsp.board.editor import Editor
from rcsp.board.grid import Grid
from rcsp.board.panels import CarPanel, FleetPanel, ImprovePanel, button, refusals_shown
from rcsp.report.wording import scope

_LOOK_SECONDS = 0.25  # how soon a tab sees what a search or another tab has done
_MOST_PROBLEMS = 2
_CLICKED_SHARE = "e => emit(e.offsetX / e.currentTarget.clientWidth)"


class Page:
    """Each tab has its own plan and its own chosen car."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._plan = desk, 0
        self._car: int | None = None
        self._shown: object = None
        self._chips: dict[str, ui.label] = {}
        self._view: view.View | None = None
        ui.colors(primary="#1d4f91", negative="#c0261b")
        self._add_header()
        self._trouble = ui.label().classes("trouble").props("role=alert id=trouble")
        self._counts = ui.element().classes("counts").props("id=counts")
        self._strip = (
            ui.html(sanitize=False).classes("strip").props('id=strip title="The whole day"')
        )
        self._strip.on("click", lambda e: self._jump(float(e.args)), js_handler=_CLICKED_SHARE)
        self._add_tools()
        with ui.element().classes("work"):
            self._grid = Grid(desk.day, partial(self._refresh, force=True))
            with ui.element("aside"):
                self._improve = ImprovePanel(desk, self._edit)
                self._chosen = CarPanel(self._edit)
                if desk.day.special:
                    FleetPanel(desk, self._edit)
        ui.on("drop", lambda e: self._drop(*map(int, e.args)))
        ui.on("pick", lambda e: self._pick(int(e.args)))
        ui.keyboard(self._key, ignore=["input", "select", "textarea"])
        ui.timer(_LOOK_SECONDS, self._refresh)
        self._refresh()

    def _add_header(self) -> None:
        with ui.element("header"):
            ui.label(self._desk.day.name).classes("day")
            self._objective = ui.label().classes("objective").props("id=objective aria-live=polite")
            self._change = ui.label().props("id=change")
            self._bound = ui.label().classes("quiet")
            ui.space()
            self._state = ui.label().classes("quiet").props("id=state")
            self._undo = button("Undo", lambda: self._edit(Editor.undo))
            self._redo = button("Redo", lambda: self._edit(Editor.redo))
            button("Workbook", lambda: self._download(".xlsx"))
            button("Report", lambda: self._download(".html"))
            button("Save", self._save, is_main=True)
        with ui.dialog() as self._dialog, ui.card():
            self._question = ui.label().props("id=question")
            with ui.row():
                button("Save all the same", lambda: self._dialog.submit(True))
                button("Cancel", self._dialog.close, is_main=True)

    def _add_tools(self) -> None:
        with ui.element().classes("tools"):
            sought = ui.input("Find a car").props("dense outlined")
            sought.on("keydown.enter", lambda: self._edit(partial(self._find, sought.value or "")))
            self._plans = ui.select({0: ""}, value=0, label="Fleet plan", on_change=self._switch)
            self._plans.props("dense outlined options-dense")
            self._frozen = ui.number("Freeze the first", value=0, min=0).props("dense outlined")
            for event in ("keydown.enter", "blur"):
                self._frozen.on(
                    event, lambda: self._edit(lambda e: e.freeze(int(self._frozen.value or 0)))
                )
            button("Next overload", self._next_trouble)
            ui.label("x has the option · x ! one too many · ! too few").classes("quiet")

    def _edit(self, change: Callable[[Editor], Any]) -> None:
        if editor := self._desk.editor:
            with refusals_shown():
                change(editor)
            self._refresh()

    def _drop(self, car: int, place: int) -> None:
        self._car = car
        self._edit(lambda editor: editor.move(car, place))

    def _pick(self, place: int, scroll: str | None = None) -> None:
        if (editor := self._desk.editor) and 0 <= place < len(editor.line.cars):
            self._car = editor.line.cars[place]
            self._grid.select(place, scroll)
            self._chosen.show(editor.line, self._car)

    def _find(self, text: str, editor: Editor) -> None:
        self._pick(editor.line.place_of(editor.find(text, self._car)), "middle")

    def _troubles(self) -> Any:
        return np.flatnonzero(self._view.overloads + self._view.breaches) if self._view else []

    def _jump(self, share: float) -> None:
        """To the trouble that is nearest to the click, if one is near."""
        cars = len(self._view.rows) if self._view else 0
        place = min(int(share * cars), cars - 1)
        near = [int(each) for each in self._troubles() if abs(each - place) < cars / 50]
        self._pick(min(near, key=lambda each: abs(each - place), default=place), "middle")

    def _next_trouble(self) -> None:
        if (editor := self._desk.editor) and len(troubles := self._troubles()):
            here = editor.line.place_of(self._car) if self._car is not None else -1
            self._pick(
                int(troubles[troubles.searchsorted(here, "right") % len(troubles)]), "middle"
            )
        else:
            ui.notify("No station is overloaded in this plan.")

    def _switch(self, event: events.ValueChangeEventArguments[Any]) -> None:
        self._plan = event.value or 0
        self._refresh()

    def _key(self, event: events.KeyEventArguments) -> None:
        key, car, held = event.key.name.lower(), self._car, event.modifiers
        if not event.action.keydown:
            return
        if (held.ctrl or held.meta) and key in ("z", "y"):
            self._edit(Editor.redo if key == "y" or held.shift else Editor.undo)
        elif car is not None and held.shift and key in ("arrowup", "arrowdown"):
            self._edit(lambda editor: editor.nudge(car, -1 if key == "arrowup" else 1))
        elif car is not None and key == "p" and not (held.ctrl or held.meta):
            self._edit(lambda editor: editor.toggle_pin(car))

    async def _save(self) -> None:
        keeper = self._desk.keeper
        if not (editor := self._desk.editor):
            return
        if editor.line.verdict.valid and (changed := keeper.changed_on_disk()):
            names = " and ".join(path.name for path in changed)
            kept = (
                "The earlier output will be kept"
                if keeper.output in changed
                else "The board shows the earlier day"
            )
            self._question.text = f"{names} changed on disk meanwhile. {kept}."
            if not await self._dialog:
                return
        with refusals_shown():
            if backup := await run.io_bound(keeper.save, editor.line):
                ui.notify(f"The earlier {keeper.output.name} is kept as {backup.name}.")
            self._desk.trouble = ""
        self._refresh()

    async def _download(self, suffix: str) -> None:
        if editor := self._desk.editor:
            name, line = self._desk.keeper.output.stem + suffix, editor.line
            with tempfile.TemporaryDirectory() as folder, refusals_shown():
                await run.io_bound(write, path := Path(folder, name), line.instance, line.solution)
                ui.download.content(path.read_bytes(), name)

    def _refresh(self, force: bool = False) -> None:
        desk, editor = self._desk, self._desk.editor
        self._improve.show()
        problems = editor.line.verdict.problems if editor else ()
        sentences = list(problems[:_MOST_PROBLEMS])
        if more := problems[_MOST_PROBLEMS:]:
            sentences.append(f"And {len(more):,} more.")
        if editor and editor.line.warning:
            sentences.append(editor.line.warning)
        self._trouble.text = " ".join([*sentences, desk.trouble]).strip()
        if not editor:
            return
        self._state.text = (
            f"saved as {desk.keeper.output.name}"
            if editor.line is desk.keeper.saved
            else "not saved"
        )
        if force or self._shown != (editor.line, self._plan):
            self._show(editor)

    def _show(self, editor: Editor) -> None:
        line, plans = editor.line, dict(enumerate(plan.name for plan in editor.line.instance.plans))
        self._plan = self._plan if self._plan in plans else 0
        self._shown, self._view = (line, self._plan), view.view(line, self._plan)
        self._show_figures(editor)
        self._grid.show(self._view.rows)
        self._strip.content, self._frozen.value = view.strip(self._view), line.frozen
        if self._plans.options != plans:
            self._plans.set_options(plans, value=self._plan)
        self._plans.visible = bool(line.instance.slots)
        self._undo.enabled, self._redo.enabled = bool(editor.done), bool(editor.undone)
        self._car = self._car if self._car in line.cars else None
        if self._car is None:
            self._chosen.show(line, None)
        else:
            self._pick(line.place_of(self._car))

    def _show_figures(self, editor: Editor) -> None:
        line, before = editor.line, editor.before
        now, then, bound = (
            line.verdict.objective,
            before.verdict.objective,
            line.solution.lower_bound,
        )
        is_alike = before is not line and before.instance is line.instance
        self._objective.text = "✖ Breaks a hard rule" if now is None else f"Objective {now:,}"
        self._change.text = (
            view.signed(now - then) if is_alike and now is not None and then is not None else ""
        )
        self._bound.text = "" if bound is None else f"lower bound {bound:,}{scope(line.solution)}"
        earlier = view.rule_counts(before) if is_alike else {}
        for name, count in view.rule_counts(line).items():
            if name not in self._chips:
                with self._counts:
                    self._chips[name] = ui.label()
            change = count - earlier.get(name, count)
            self._chips[name].text = f"{name} {count:,} {view.signed(change) if change else ''}"
            self._chips[name].classes(replace="over" if count else "zero")
