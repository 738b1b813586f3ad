"""The head of the board: what the day will have, then the objective, then each station's count."""

from nicegui import run, ui

from rcsp.board import view
from rcsp.board.editor import Editor
from rcsp.board.line import Line
from rcsp.recourse.robustness import order_lines
from rcsp.report.day_figures import day_figures
from rcsp.report.wording import scope

_REST_SECONDS = 0.5


class Figures:
    """Beside each figure stands what the last edit did to it."""

    def __init__(self) -> None:
        self._chips: dict[str, ui.label] = {}
        with ui.element().classes("figures").props("aria-live=polite"):
            self._day = ui.element().classes("figures").props("id=figures")
            with ui.element():
                with ui.element().classes("figures"):
                    self._objective = ui.label().props("id=objective")
                    self._change = ui.label().props("id=change")
                self._bound = ui.label().classes("quiet")
        self._counts = ui.element().classes("counts").props("id=counts")
        self._ranges: list[ui.label] = []
        self._waiting: Line | None = None  # its ranges are as yet those over the plans
        ui.timer(_REST_SECONDS, self._widen_ranges)

    def show(self, editor: Editor, plan: int) -> None:
        """The counts are those of one plan."""
        line, before = editor.line, editor.before
        is_alike = before is not line and before.instance is line.instance
        day = day_figures(line.instance, line.rows, plan)
        earlier = day_figures(line.instance, before.rows, plan) if is_alike else day
        self._day.clear()
        self._ranges, self._waiting = [], line
        with self._day:
            for figure, old in zip(day.figures, earlier.figures, strict=True):
                change = view.signed(figure.value - old.value) if figure.value != old.value else ""
                with ui.element():
                    ui.label(f"{figure.value:,} {figure.name} {change}").classes("figure")
                    if day.others:
                        words = f"{figure.span} over {day.others}"
                        self._ranges.append(ui.label(words).classes("quiet"))
        now, then, bound = (
            line.verdict.objective,
            before.verdict.objective,
            line.solution.lower_bound,
        )
        self._objective.text = "✖ Breaks a hard rule" if now is None else f"Objective {now:,}"
        is_comparable = is_alike and now is not None and then is not None
        self._change.text = view.signed((now or 0) - (then or 0)) if is_comparable else ""
        self._bound.text = "" if bound is None else f"lower bound {bound:,}{scope(line.solution)}"
        self._show_stations(
            view.station_counts(line, plan), view.station_counts(before, plan) if is_alike else {}
        )

    async def _widen_ranges(self) -> None:
        """Filling every order takes a moment, and no edit should wait for it."""
        line, labels, self._waiting = self._waiting, self._ranges, None
        if not (line and labels and line.verdict.valid):
            return
        orders = await run.io_bound(order_lines, line.instance, line.solution)
        if orders is not None and labels is self._ranges:
            day = day_figures(line.instance, line.rows, 0, orders)
            for label, figure in zip(labels, day.figures, strict=True):
                label.text = f"{figure.span} over {day.others}"

    def _show_stations(self, counts: dict[str, int], earlier: dict[str, int]) -> None:
        for name, count in counts.items():
            if name not in self._chips:
                with self._counts:
                    self._chips[name] = ui.label()
            change = count - earlier.get(name, count)
            self._chips[name].text = f"{name} {count:,} {view.signed(change) if change else ''}"
            self._chips[name].classes(replace="over" if count else "zero")
