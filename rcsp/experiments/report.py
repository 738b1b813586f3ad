"""Writes the tables and plots of stored runs into a folder."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from rcsp.experiments import duels, plots, rows, tables
from rcsp.experiments.records import OBJECTIVE, Record
from rcsp.experiments.results import Results
from rcsp_runtime import files


def write_report(records: Sequence[Record], folder: Path) -> list[Path]:
    """Returns the files written."""
    files.make_folder(folder)
    results, written = Results(records), []
    every = {"summary": tables.summary(results), "wins": duels.wins(results)} | tables.by_instance(
        results
    )
    if (orders := tables.every_order(results)).rows:
        every["every-order"] = orders
    for name, table in every.items():
        contents = {
            "csv": table.csv(),
            "md": table.markdown().encode(),
            "tex": table.latex().encode(),
        }
        for suffix, content in contents.items():
            written.append(folder / f"{name}.{suffix}")
            files.write_bytes(written[-1], content)
    files.write_bytes(folder / rows.FILE, rows.as_csv(rows.rows_of(results)))
    written.append(folder / rows.FILE)
    for (variant, unit), comparable in results.by_unit().items():
        prefix = variant.replace(", ", "-") + ("" if unit in (OBJECTIVE, variant) else f"-{unit}")
        for plot in (plots.convergence, plots.comparison):
            written.append(folder / f"{prefix}-{plot.__name__}.png")
            with files.replacing(written[-1]) as scratch, warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
                plot(results, comparable).savefig(scratch, dpi=110)
    return written
