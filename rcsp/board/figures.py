"""The head of the board: what the day will have, what that costs, and the overloaded stations."""

from nicegui import run, ui

from rcsp.board import view
from rcsp.board.editor import Editor
from rcsp.board.line import Line
from rcsp.recourse.robustness import order_lines
from rcsp.report.day_figures import day_figures, objective_words
from rcsp.report.dropout_words import dropout_sentences
from rcsp.report.wording import scope
from rcsp_runtime.errors import counted

_REST_SECONDS = 0.5


class Figures:
    """Under each figure stands what the last edit did to it."""

    def __init__(self) -> None:
        with ui.element().classes("figures").props("aria-live=polite"):
            self._day = ui.element().classes("contents").props("id=figures")
            with ui.element():
                self._objective = ui.label().classes("figure").props("id=objective")
                with ui.element().classes("under"):
                    self._change = ui.label().classes("change").props("id=change")
                    self._bound = ui.label().classes("quiet")
            self._ranks = ui.element().classes("contents").props("id=ranks")
        self._sum = ui.label().classes("quiet").props("id=sum")
        self._dropouts = ui.label().props("id=dropouts")
        self._counts = ui.element().classes("counts").props("id=counts")
        self._ranges: list[ui.label] = []
        self._waiting: tuple[Line, int] | None = None  # its slower figures are still to come
        ui.timer(_REST_SECONDS, self._add_slower_figures)

    def show(self, editor: Editor, plan: int) -> None:
        """The counts are those of one plan."""
        line, before = editor.line, editor.before
        is_alike = before is not line and before.instance is line.instance
        day = day_figures(line.instance, line.rows, plan)
        earlier = day_figures(line.instance, before.rows, plan) if is_alike else day
        self._day.clear()
        self._ranges, self._waiting = [], (line, plan)
        with self._day:
            for figure, old in zip(day.figures, earlier.figures, strict=True):
                span = f"{figure.span} over {day.others}" if day.others else ""
                words = f"{figure.value:,} {figure.name}"
                self._ranges.append(_add_figure(words, figure.value - old.value, span))
        self._show_costs(line, before if is_alike else line)
        self._show_stations(day.stations, earlier.stations)
        self._dropouts.visible = line.instance.has_dropouts

    def _show_costs(self, line: Line, before: Line) -> None:
        now, then, bound = (
            line.verdict.objective,
            before.verdict.objective,
            line.solution.lower_bound,
        )
        self._objective.text = "✖ Breaks a hard rule" if line.problems else f"Objective {now:,}"
        is_comparable = before is not line and not (line.problems or before.problems)
        self._change.text = view.signed((now or 0) - (then or 0)) if is_comparable else ""
        self._bound.text = "" if bound is None else f"lower bound {bound:,}{scope(line.solution)}"
        self._sum.text = objective_words(line.instance)
        self._ranks.clear()
        with self._ranks:
            earlier = {name: cost for name, cost, *_ in view.ranks(before)}
            for name, cost, _, terms in view.ranks(line):
                _add_figure(f"{name.capitalize()}: {cost:,}", cost - earlier.get(name, cost), terms)

    async def _add_slower_figures(self) -> None:
        """Filling every order takes a moment, and no edit should wait for it."""
        waiting, labels, self._waiting = self._waiting, self._ranges, None
        if not waiting:
            return
        line, plan = waiting
        if not line.verdict.valid:
            self._dropouts.text = "The cost with dropouts is counted once the line is valid."
            return
        sentences = await run.io_bound(dropout_sentences, line.instance, line.solution, plan)
        orders = await run.io_bound(order_lines, line.instance, line.solution)
        if labels is not self._ranges:
            return
        self._dropouts.text = " ".join((sentences or [])[:2])
        if orders is not None:
            day = day_figures(line.instance, line.rows, plan, orders)
            for label, figure in zip(labels, day.figures, strict=True):
                label.text = f"{figure.span} over {day.others}" if day.others else ""

    def _show_stations(self, counts: dict[str, int], earlier: dict[str, int]) -> None:
        """The worst come first, and those with nothing to say share one chip."""
        shown = [name for name, count in counts.items() if count or earlier[name]]
        self._counts.clear()
        with self._counts:
            for name in sorted(shown, key=lambda name: -counts[name]):
                change = counts[name] - earlier[name]
                words = f"{name} {counts[name]:,} {view.signed(change) if change else ''}"
                ui.label(words).classes("over" if counts[name] else "zero")
            if clear := len(counts) - len(shown):
                others = counted(clear, "other station" if shown else "station")
                ui.label(f"✓ {others} without overload").classes("zero")


def _add_figure(words: str, change: int, remark: str) -> ui.label:
    """Returns the remark's label."""
    with ui.element():
        ui.label(words).classes("figure")
        with ui.element().classes("under"):
            ui.label(view.signed(change) if change else "").classes("change")
            return ui.label(remark).classes("quiet")
