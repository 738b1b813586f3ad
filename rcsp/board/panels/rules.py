"""Every rule of the day, in a table over the board."""

from nicegui import ui

from rcsp.board.controls import button
from rcsp.board.line import Line
from rcsp.board.view import rule_rows
from rcsp.report.day_figures import objective_words


def show_rules(line: Line) -> None:
    """A column that no rule has is left out."""
    rows, plans = rule_rows(line), len(line.instance.plans)
    labels = {"count": f"count in all {plans:,} plans"} if plans > 1 else {}
    columns = [
        {"name": key, "field": key, "label": labels.get(key, key), "align": "left"}
        for key in ("rule", "says", "rank", "weight", "count", "cost")
        if any(row.get(key) for row in rows)
    ]
    with ui.dialog(value=True) as dialog, ui.card().classes("rules").props("id=rules"):
        ui.label(objective_words(line.instance))
        ui.table(rows=rows, columns=columns, row_key="rule").props("dense flat wrap-cells")
        button("Close", dialog.close, is_main=True)
    dialog.on("hide", dialog.delete)
