"""The line as a grid. It is sent only the rows that have changed."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from instances.instance import Instance
from instances.setups import setups_shown
from instances.stations import stations
from rcsp.board.view import HARD

_OPTIONS = {
    ":getRowId": "p => String(p.data.position)",
    ":onRowDragEnd": "e => e.overIndex >= 0 && emitEvent('drop', [e.node.data.car, e.overIndex])",
    ":onCellFocused": "e => e.rowIndex != null && emitEvent('pick', e.rowIndex)",
    ":rowDragText": "p => p.rowNode.data.vehicle || p.rowNode.data.model",
    "rowClassRules": {"slot": "data.vehicle == 'slot'", "breach": f"data.note?.includes('{HARD}')"},
    "rowSelection": {"mode": "singleRow", "checkboxes": False},
    "defaultColDef": {"sortable": False, "suppressMovable": True, "cellDataType": False},
    ":rowDragEntireRow": "matchMedia('(pointer: fine)').matches",  # a finger must be able to scroll
    "animateRows": False,
    "rowBuffer": 4,
    "suppressNoRowsOverlay": True,
    "rowHeight": 28,
    "headerHeight": 62,
}


class Grid:
    """Cells and headings are text: nothing in them is read as markup."""

    def __init__(self, instance: Instance, on_ready: Callable[[], None]) -> None:
        self._sent: list[dict[str, Any]] | None = None
        options = {**_OPTIONS, "columnDefs": _columns(instance), "rowData": []}
        self._grid = ui.aggrid(options, auto_size_columns=False).classes("line")
        self._grid.on("gridReady", lambda: self._begin(on_ready))

    def show(self, rows: list[dict[str, Any]]) -> None:
        """Nothing happens until the browser has made the grid."""
        if self._sent is None:
            return
        if len(rows) != len(self._sent):
            self._grid.run_grid_method("setGridOption", "rowData", rows)
        elif changed := [new for new, old in zip(rows, self._sent, strict=True) if new != old]:
            self._grid.run_grid_method("applyTransaction", {"update": changed})
        self._sent = rows

    def select(self, place: int, scroll: str | None = None) -> None:
        """Mark the row, and bring it into sight; with "middle", to there."""
        if self._sent:
            self._grid.run_row_method(str(place + 1), "setSelected", True, True)
            self._grid.run_grid_method("ensureIndexVisible", place, scroll)

    def _begin(self, on_ready: Callable[[], None]) -> None:
        self._sent = []
        on_ready()


def _columns(instance: Instance) -> list[dict[str, Any]]:
    def column(field: str, width: int, **more: Any) -> dict[str, Any]:
        return {"field": field, "headerName": field, "width": width, **more}

    held = {":valueFormatter": "p => `${p.value} ${p.data.held ?? ''}`"}
    columns = [column("position", 120, rowDrag=True, pinned="left", **held)]
    if instance.special or any(each.vehicles for each in instance.classes):
        columns.append(column("vehicle", 108, pinned="left"))
    if instance.origin.clock:
        columns += [column("shift", 62), column("time", 72)]
    columns.append(column("model", 92))
    for at, setup in enumerate(setups_shown(instance)):
        swatch = {":cellStyle": f"p => ({{'--fill': p.data.fill{at}}})", "cellClass": "swatch"}
        columns.append(column(f"s{at}", 80, headerName=setup.name, tooltipField=f"s{at}", **swatch))
    marks = {"cellClassRules": {":over": "p => p.value?.includes('!')"}, "cellClass": "mark"}
    for at, station in enumerate(stations(instance)):
        heading = {"headerName": station.name, "headerTooltip": f"{station.name}: {station.terms}"}
        columns.append(column(f"r{at}", 70, wrapHeaderText=True, **heading, **marks))
    return [
        *columns,
        column("note", 280, tooltipField="note", flex=1, minWidth=150),
    ]
