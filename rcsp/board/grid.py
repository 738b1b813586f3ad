"""The line as a grid. It is sent only the rows that have changed.

It has no focus and no keys of its own. The page knows which car is chosen, and the grid shows that.
"""

from collections.abc import Callable, Iterable
from typing import Any

from nicegui import ui
from rich.cells import cell_len

from instances.model.instance import Instance
from instances.model.rules import rules_of
from instances.model.setups import setups_shown
from instances.model.stations import stations
from rcsp.board.view import HARD
from rcsp.report.build_list import model_of

_LETTER, _PADDING, _SWATCH, _NARROWEST, _WIDEST = 9, 16, 18, 62, 280  # pixels
_OPTIONS = {
    ":getRowId": "p => String(p.data.position)",
    ":onRowDragMove": "e => board.showLanding(e)",
    ":onRowDragLeave": "() => board.clearLanding()",
    ":onRowDragCancel": "() => board.clearLanding()",
    ":onRowDragEnd": "e => board.drop(e)",
    ":onCellClicked": "e => emitEvent('pick', e.data.car)",
    ":onGridSizeChanged": "e => board.keepChosenInSight(e.api)",
    ":rowDragText": "p => p.rowNode.data.vehicle || p.rowNode.data.model",
    "rowClassRules": {"slot": "data.vehicle == 'slot'", "breach": f"data.note?.includes('{HARD}')"},
    "rowSelection": {"mode": "singleRow", "checkboxes": False},
    "defaultColDef": {"sortable": False, "suppressMovable": True, "cellDataType": False},
    ":rowDragEntireRow": "matchMedia('(pointer: fine)').matches",  # a finger must be able to scroll
    "suppressCellFocus": True,
    "suppressHeaderFocus": True,
    "animateRows": False,
    "rowBuffer": 4,
    "suppressNoRowsOverlay": True,
    "rowHeight": 28,
    "headerHeight": 50,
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

    def flash(self, place: int) -> None:
        """Bring the row into sight, and light it up for a moment."""
        if self._sent:
            self._grid.run_grid_method("ensureIndexVisible", min(place, len(self._sent) - 1))
            ui.run_javascript(f"board.flash({place})")

    def bring_into_sight(self, column: str) -> None:
        """Scroll sideways if that is needed."""
        self._grid.run_grid_method("ensureColumnVisible", column)

    def _begin(self, on_ready: Callable[[], None]) -> None:
        self._sent = []
        on_ready()


def _columns(instance: Instance) -> list[dict[str, Any]]:
    """The note comes before the stations, of which there may be dozens."""

    def column(field: str, width: int, **more: Any) -> dict[str, Any]:
        return {"field": field, "headerName": field, "width": width, **more}

    held = {":valueFormatter": "p => `${p.value} ${p.data.held ?? ''}`"}
    columns = [column("position", 112, rowDrag=True, pinned="left", **held)]
    vehicles = [car for each in instance.classes for car in each.vehicles]
    if instance.special or vehicles:
        columns.append(column("vehicle", _fitting(vehicles), pinned="left", tooltipField="vehicle"))
    if clock := instance.clock:
        shift = _fitting(each.name for each in clock.shifts)
        columns += [column("shift", shift, tooltipField="shift"), column("time", 70)]
    models = (model_of(instance, v, c.name) for c in instance.classes for v in c.vehicles or [""])
    columns.append(column("model", _fitting(models), tooltipField="model"))
    for at, setup in enumerate(setups_shown(instance)):
        swatch = {":cellStyle": f"p => ({{'--fill': p.data.fill{at}}})", "cellClass": "swatch"}
        width = _fitting(setup.values) + _SWATCH
        columns.append(
            column(f"s{at}", width, headerName=setup.name, tooltipField=f"s{at}", **swatch)
        )
    width = 200 if rules_of(instance) or instance.has_dropouts else 110
    columns.append(
        column("note", width, tooltipField="note", cellClass="note", flex=1, minWidth=width)
    )
    marks = {"cellClassRules": {":over": "p => p.value?.includes('!')"}, "cellClass": "mark"}
    for at, station in enumerate(stations(instance)):
        heading = {"headerName": station.name, "headerTooltip": f"{station.name}: {station.limit}"}
        columns.append(column(f"r{at}", 70, wrapHeaderText=True, **heading, **marks))
    return columns


def _fitting(texts: Iterable[str]) -> int:
    """Returns a column's width in pixels."""
    return min(max(_LETTER * max(map(cell_len, texts), default=0) + _PADDING, _NARROWEST), _WIDEST)
