"""A plain row for each run, for pandas or a spreadsheet."""

from typing import Any

from rcsp.experiments.records import Record
from rcsp.experiments.results import Results, known_of, value
from rcsp_runtime.sheets.csv_table import csv_bytes

FILE = "runs.csv"
Row = dict[str, Any]


def rows_of(results: Results) -> list[Row]:
    """All rows have the same keys. What a run does not have is None."""
    return [_row(record, results.configuration_of(record).label) for record in results.records]


def as_csv(rows: list[Row]) -> bytes:
    """With a header."""

    def cell(entry: object) -> str | int:
        return entry if type(entry) is int else "" if entry is None else str(entry)

    return csv_bytes([[*rows[0]], *([*map(cell, row.values())] for row in rows)])


def _row(record: Record, label: str) -> Row:
    settings, known, orders = record.settings, known_of(record), record.every_order
    is_done = record.error is None
    return {
        "instance": record.instance,
        "variant": record.variant,
        "label": label,
        "method": settings.get("solver", settings["method"]),
        "seed": record.seed,
        **{key: settings.get(key) for key in ("time_limit", "iterations", "threads")},
        "aim": record.aim,
        "value": value(record, record.value) if is_done else None,
        "bound": value(record, record.bound) if is_done else None,
        "optimal": is_done and record.is_optimal,
        "objective": record.objective,
        "lower_bound": record.lower_bound,
        "best_known": known and known.best,
        "best_known_bound": known and known.lower_bound,
        "mean_order": orders.get("mean"),
        "worst_order": orders.get("worst"),
        "orders_without_fill": orders.get("without_fill"),
        "orders_exact": orders.get("exact"),
        "seconds": record.seconds,
        "cpu_seconds": record.cpu_seconds,
        "rcsp_version": record.rcsp_version,
        "error": record.error,
    }
