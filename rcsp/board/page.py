"""One tab of the board. It shows the desk, and hands the planner's edits to it."""

import tempfile
from collections.abc import Callable, Coroutine
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from nicegui import events, run, ui

from rcsp._writing import write
from rcsp.board import view
from rcsp.board.changes import taken_out
from rcsp.board.controls import Question, button, number, refusals_shown, text_field, whole
from rcsp.board.desk import Desk
from rcsp.board.editor import Editor
from rcsp.board.figures import Figures
from rcsp.board.finding import next_found
from rcsp.board.grid import Grid
from rcsp.board.panels.car import CarPanel
from rcsp.board.panels.fleet import FleetPanel
from rcsp.board.panels.holds import HoldPanel
from rcsp.board.panels.improving import ImprovePanel
from rcsp.board.panels.rules import show_rules

_LOOK_SECONDS = 0.25  # how soon a tab sees what a search or another tab has done
_MOST_PROBLEMS = 2
_CLICKED_SHARE = "e => emit(e.offsetX / e.currentTarget.clientWidth)"
_LET_GO = "() => setTimeout(() => document.activeElement.blur())"


class Page:
    """Each tab has its own plan and its own chosen car."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._plan = desk, 0
        self._car: int | None = None
        self._shown: object = None
        self._view: view.View | None = None
        ui.colors(primary="#1d4f91", negative="#c0261b")
        self._question = Question()
        self._is_writing = False
        self._add_header()
        self._add_tools()
        self._figures = Figures()
        self._strip = (
            ui.html(sanitize=False).classes("strip").props('id=strip title="The whole day"')
        )
        self._strip.on("click", lambda e: self._jump(float(e.args)), js_handler=_CLICKED_SHARE)
        with ui.element().classes("work"):
            with ui.element("main"):
                self._grid = Grid(desk.day, partial(self._refresh, force=True))
                self._trouble = ui.label().classes("trouble").props("role=alert id=trouble")
                with ui.element().classes("foot quiet"):
                    self._last = ui.label().props("id=last role=status")
                    ui.label("x has the option · x ! one too many · ! too few")
            with ui.element("aside"):
                self._add_panels()
        ui.on("drop", lambda e: self._drop(*map(int, e.args)))
        ui.on("pick", lambda e: self._edit(lambda editor: self._pick(editor.line.place_of(e.args))))
        ui.on("command", lambda e: self._obey(e.args))
        ui.timer(_LOOK_SECONDS, self._refresh)
        self._refresh()

    def _add_header(self) -> None:
        with ui.element("header"):
            ui.label(self._desk.day.name).classes("day")
            self._cars = ui.label().props("id=cars")
            self._state = ui.label().classes("quiet").props("id=state")
            self._undo = button("Undo", lambda: self._edit(self._step_back))
            self._redo = button("Redo", lambda: self._edit(self._step_on))
            button("Workbook", lambda e: self._write(self._download(".xlsx", e.sender)))
            button("Report", lambda e: self._write(self._download(".html", e.sender)))
            button("Save", lambda: self._write(self._save()), is_main=True)

    def _add_tools(self) -> None:
        with ui.element().classes("tools"):
            self._sought = text_field("Find a car", "number, model, colour")
            self._sought.on("keydown.enter", lambda: self._edit(self._find))
            self._plans = ui.select({0: ""}, value=0, label="Fleet plan", on_change=self._switch)
            self._plans.props("dense outlined options-dense").classes("plans")
            self._plans.on("popup-hide", js_handler=_LET_GO)
            self._frozen = number("Freeze the first", 0).on("blur", self._freeze)
            self._frozen.on("keydown.escape", self._show_frozen)
            self._now = text_field("Freeze until", "10:50").on("keydown.enter", self._freeze_until)
            self._now.visible = bool(self._desk.day.clock)
            button("Next overload", self._next_trouble)
            button("Rules", lambda: self._edit(lambda editor: show_rules(editor.line)))

    def _add_panels(self) -> None:
        desk, edit = self._desk, self._edit
        self._improve = ImprovePanel(desk, edit, lambda: self._car)
        self._chosen = CarPanel(edit, partial(self._repair, taken_out))
        self._holds = HoldPanel(edit, self._repair, bool(desk.day.clock))
        self._fleet = None
        if desk.day.special:
            self._fleet = FleetPanel(desk, edit, self._question, lambda: self._plan)

    def _edit(self, change: Callable[[Editor], Any]) -> None:
        if editor := self._desk.editor:
            with refusals_shown():
                change(editor)
            self._refresh()

    def _repair(self, change: Callable[..., Any], *what: object) -> None:
        self._desk.repair(change, self._improve.effort(), *what)

    def _step_back(self, editor: Editor) -> None:
        if edit := editor.undo():
            self._show_step(f"Undone: {edit.words}.", edit.start)

    def _step_on(self, editor: Editor) -> None:
        if edit := editor.redo():
            self._show_step(f"Redone: {edit.words}.", edit.end)

    def _show_step(self, words: str, place: int | None) -> None:
        self._refresh()
        self._last.text = words
        if place is not None:
            self._grid.flash(place)

    def _freeze(self) -> None:
        self._edit(lambda editor: editor.freeze(whole(self._frozen)))
        self._show_frozen()

    def _freeze_until(self) -> None:
        self._edit(lambda editor: editor.freeze_until(self._now.value))

    def _show_frozen(self) -> None:
        """A number that is refused or given up does not stay in the field."""
        if editor := self._desk.editor:
            self._frozen.value = editor.line.frozen

    def _drop(self, car: int, place: int) -> None:
        self._car = car
        self._edit(lambda editor: editor.move(car, place))
        self._edit(lambda editor: self._pick(editor.line.place_of(car)))

    def _pick(self, place: int, scroll: str | None = None) -> None:
        if (editor := self._desk.editor) and self._view and 0 <= place < len(editor.line.cars):
            self._car = editor.line.cars[place]
            self._grid.select(place, scroll)
            self._chosen.show(editor.line, self._car, self._view.rows[place].get("note", ""))

    def _find(self, editor: Editor) -> None:
        if text := (self._sought.value or "").strip():
            self._pick(
                editor.line.place_of(next_found(editor.line, text, self._car, self._plan)), "middle"
            )

    def _troubles(self) -> Any:
        return np.flatnonzero(self._view.overloads + self._view.breaches) if self._view else []

    def _jump(self, share: float) -> None:
        """To the trouble that is nearest to the click, if one is near."""
        cars = len(self._view.rows) if self._view else 0
        place = min(int(share * cars), cars - 1)
        near = [int(each) for each in self._troubles() if abs(each - place) < cars / 50]
        self._pick(min(near, key=lambda each: abs(each - place), default=place), "middle")

    def _next_trouble(self) -> None:
        if (editor := self._desk.editor) and self._view and len(troubles := self._troubles()):
            here = editor.line.place_of(self._car) if self._car is not None else -1
            place = int(troubles[troubles.searchsorted(here, "right") % len(troubles)])
            self._pick(place, "middle")
            self._grid.bring_into_sight(view.troubled_column(self._view.rows[place]))
        else:
            ui.notify("No station is overloaded in this plan.")

    def _switch(self, event: events.ValueChangeEventArguments[Any]) -> None:
        self._plan = event.value or 0
        self._refresh()

    def _obey(self, command: str) -> Any:
        """`board.js` has the keys."""
        if command == "save":
            return self._write(self._save())
        edits: dict[str, Callable[[Editor], Any]] = {
            "undo": self._step_back,
            "redo": self._step_on,
            "find next": self._find,
            "pick below": lambda _: self._pick(0),
        }
        if (car := self._car) is not None:
            edits |= {
                "move up": lambda editor: editor.nudge(car, -1),
                "move down": lambda editor: editor.nudge(car, 1),
                "pick above": lambda editor: self._pick(editor.line.place_of(car) - 1),
                "pick below": lambda editor: self._pick(editor.line.place_of(car) + 1),
                "pin": lambda editor: editor.toggle_pin(car),
            }
        return self._edit(edits[command]) if command in edits else None

    async def _write(self, writing: Coroutine[None, None, None]) -> None:
        """The second of two quick clicks does nothing."""
        if self._is_writing:
            return writing.close()
        self._is_writing = True
        try:
            with refusals_shown():
                return await writing
        finally:
            self._is_writing = False
            self._refresh()

    async def _save(self) -> None:
        keeper = self._desk.keeper
        if not (editor := self._desk.editor):
            return
        editor.line.to_save()
        if changed := [path for path in keeper.changed_on_disk() if path.exists()]:
            names = " and ".join(path.name for path in changed)
            kept = "The board shows the earlier day"
            kept = "The earlier output will be kept" if keeper.output in changed else kept
            question = f"{names} changed on disk meanwhile. {kept}."
            if not await self._question.ask(question, "Save all the same"):
                return
        if backup := await run.io_bound(self._desk.save):
            kept = str(backup.relative_to(keeper.output.parent))
            self._last.text = f"Saved. The earlier {keeper.output.name} is kept as {kept}."

    async def _download(self, suffix: str, pressed: ui.button) -> None:
        """Of the plan that this tab shows."""
        if editor := self._desk.editor:
            name, line = self._desk.keeper.output.stem + suffix, editor.line
            solution, plan = line.to_save(), line.instance.plans[self._plan].name
            pressed.props("loading")
            try:
                with tempfile.TemporaryDirectory() as folder:
                    path = Path(folder, name)
                    await run.io_bound(write, path, line.instance, solution, plan=plan)
                    ui.download.content(path.read_bytes(), name)
            finally:
                pressed.props(remove="loading")

    def _refresh(self, force: bool = False) -> None:
        desk, editor = self._desk, self._desk.editor
        sentences = []
        if editor:
            if force or self._shown != (editor.line, self._plan):
                self._show(editor)
            self._state.text, problems = desk.state, editor.line.problems
            sentences = [*problems[:_MOST_PROBLEMS], editor.line.unfilled.words]
            if more := problems[_MOST_PROBLEMS:]:
                sentences.append(f"There are {len(more):,} more breaches.")
        self._trouble.text = " ".join(filter(None, [*sentences, desk.trouble]))
        self._improve.show(self._plan)

    def _show(self, editor: Editor) -> None:
        line, plans = editor.line, view.plan_choices(editor.line)
        self._plan = self._plan if self._plan in plans else 0
        self._shown, self._view = (line, self._plan), view.view(line, self._plan)
        self._cars.text = view.size_words(line.instance)
        self._figures.show(editor, self._plan)
        self._grid.show(self._view.rows)
        self._strip.content = view.strip(line, self._plan, self._view)
        self._frozen.value = line.frozen
        if self._plans.options != plans:
            self._plans.set_options(plans, value=self._plan)
        self._plans.visible = bool(line.instance.slots)
        self._undo.enabled, self._redo.enabled = bool(editor.done), bool(editor.undone)
        self._last.text = line.edit.words and f"Last: {line.edit.words}."
        self._holds.show(line)
        if self._fleet:
            self._fleet.show(line)
        self._car = self._car if self._car in line.cars else None
        if self._car is None:
            self._chosen.show(line, None, "")
        else:
            self._pick(line.place_of(self._car))
