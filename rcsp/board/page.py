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
from rcsp.board.figures import Figures
from rcsp.board.grid import Grid
from rcsp.board.panels import CarPanel, FleetPanel, ImprovePanel, Question, button, refusals_shown
from rcsp.report.day_figures import merged_problems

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
        self._add_header()
        self._figures = Figures()
        self._strip = (
            ui.html(sanitize=False).classes("strip").props('id=strip title="The whole day"')
        )
        self._strip.on("click", lambda e: self._jump(float(e.args)), js_handler=_CLICKED_SHARE)
        self._add_tools()
        with ui.element().classes("work"):
            self._grid = Grid(desk.day, partial(self._refresh, force=True))
            with ui.element("aside"):
                self._improve = ImprovePanel(desk, self._edit, lambda: self._car)
                self._chosen = CarPanel(self._edit)
                self._fleet = (
                    FleetPanel(desk, self._edit, self._question) if desk.day.special else None
                )
        self._trouble = ui.label().classes("trouble").props("role=alert id=trouble")
        ui.on("drop", lambda e: self._drop(*map(int, e.args)))
        ui.on("pick", lambda e: self._edit(lambda editor: self._pick(editor.line.place_of(e.args))))
        ui.on("command", lambda e: self._obey(e.args))
        ui.timer(_LOOK_SECONDS, self._refresh)
        self._refresh()

    def _add_header(self) -> None:
        with ui.element("header"):
            ui.label(self._desk.day.name).classes("day")
            self._cars = ui.label().props("id=cars")
            ui.space()
            self._state = ui.label().classes("quiet").props("id=state")
            self._undo = button("Undo", lambda: self._edit(Editor.undo))
            self._redo = button("Redo", lambda: self._edit(Editor.redo))
            button("Workbook", lambda e: self._download(".xlsx", e.sender))
            button("Report", lambda e: self._download(".html", e.sender))
            button("Save", self._save, is_main=True)

    def _add_tools(self) -> None:
        with ui.element().classes("tools"):
            self._sought = ui.input("Find a car", placeholder="number, model, colour")
            self._sought.props("dense outlined").on("keydown.enter", lambda: self._edit(self._find))
            self._plans = ui.select({0: ""}, value=0, label="Fleet plan", on_change=self._switch)
            self._plans.props("dense outlined options-dense").classes("plans")
            self._plans.on("popup-hide", js_handler=_LET_GO)
            self._frozen = ui.number("Freeze the first", value=0, min=0).props("dense outlined")
            self._frozen.on("blur", self._freeze)
            button("Next overload", self._next_trouble)
            ui.label("x has the option · x ! one too many · ! too few").classes("quiet")

    def _edit(self, change: Callable[[Editor], Any]) -> None:
        if editor := self._desk.editor:
            with refusals_shown():
                change(editor)
            self._refresh()

    def _freeze(self) -> None:
        """A number that is refused does not stay in the field."""
        self._edit(lambda editor: editor.freeze(int(self._frozen.value or 0)))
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
            self._pick(editor.line.place_of(editor.find(text, self._car, self._plan)), "middle")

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
            return self._save()
        edits: dict[str, Callable[[Editor], Any]] = {
            "undo": Editor.undo,
            "redo": Editor.redo,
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

    async def _save(self) -> None:
        keeper = self._desk.keeper
        if not (editor := self._desk.editor):
            return
        if editor.line.verdict.valid and (changed := keeper.changed_on_disk()):
            names = " and ".join(path.name for path in changed)
            kept = "The board shows the earlier day"
            kept = "The earlier output will be kept" if keeper.output in changed else kept
            question = f"{names} changed on disk meanwhile. {kept}."
            if not await self._question.ask(question, "Save all the same"):
                return
        with refusals_shown():
            if backup := await run.io_bound(self._desk.save):
                ui.notify(f"The earlier {keeper.output.name} is kept as {backup.name}.")
        self._refresh()

    async def _download(self, suffix: str, pressed: ui.button) -> None:
        """Of the plan that this tab shows."""
        if editor := self._desk.editor:
            name, line = self._desk.keeper.output.stem + suffix, editor.line
            plan = line.instance.plans[self._plan].name
            pressed.props("loading")
            with tempfile.TemporaryDirectory() as folder, refusals_shown():
                path = Path(folder, name)
                await run.io_bound(write, path, line.instance, line.solution, plan=plan)
                ui.download.content(path.read_bytes(), name)
            pressed.props(remove="loading")

    def _refresh(self, force: bool = False) -> None:
        desk, editor = self._desk, self._desk.editor
        self._improve.show()
        sentences = []
        if editor:
            problems = merged_problems(editor.line.instance, editor.line.verdict.problems)
            sentences = [*problems[:_MOST_PROBLEMS], editor.line.warning]
            if more := problems[_MOST_PROBLEMS:]:
                sentences.append(f"And {len(more):,} more.")
        self._trouble.text = " ".join(filter(None, [*sentences, desk.trouble]))
        if not editor:
            return
        is_saved = desk.keeper.is_saved(editor.line)
        self._state.text = f"saved as {desk.keeper.output.name}" if is_saved else "not saved"
        if force or self._shown != (editor.line, self._plan):
            self._show(editor)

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
        if self._fleet:
            self._fleet.show(line)
        self._car = self._car if self._car in line.cars else None
        if self._car is None:
            self._chosen.show(line, None, "")
        else:
            self._pick(line.place_of(self._car))
