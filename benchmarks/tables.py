"""Runs the benchmarks behind docs/results.md and docs/paper.md, and writes their CSV tables.

python benchmarks/tables.py [NAME]...

Records go to runs/NAME, so a run that was stopped resumes. Tables go to benchmarks/results/.
The Renault days are taken from the folder renault/ in RCSP_DATA.
"""

import os
import subprocess
import sys
from pathlib import Path

import rcsp
from instances.formats import json_format
from rcsp.experiments.records import Store
from rcsp.experiments.results import Results
from rcsp.experiments.tables import by_instance
from rcsp.solver.levels import level_figures
from rcsp_runtime import files
from rcsp_runtime.sheets.csv_table import csv_bytes

TABLES = Path(__file__).with_name("results")
DAYS = Path(os.environ.get("RCSP_DATA", "."), "renault")
BENCHES = {
    "fleets": "all --threads 2",
    "classic": "all --variant classic --threads 2 --time-limit 60",
    "fitness": "all --variant fitness --time-limit 3",
    "methods": "panel --method grasp,vns,aco",
    "renault-paint": "DAYS --paint --threads 2 --time-limit 30",
    "renault-ratios": "DAYS",
    "paper": "all --protocol published --iterations 100",
    "paper-full": "panel --protocol published",
}


def by_day(store: Store, paint: bool) -> list[list[str | int]]:
    """Each day beside the plant's own order. With paint, also each level's count and bound."""
    rows: list[list[str | int]] = [["day", "cars", "plant's order", "objective", "lower bound"]]
    parts = "", " count", " bound"
    if paint:
        rows[0] += [f"level {n}{part}" for n in (1, 2, 3) for part in parts]
    for record in store.records():
        day = rcsp.read(DAYS / record.instance, paint=paint)
        own = rcsp.check(day, rcsp.read_solution(DAYS / record.instance, day)).objective
        found = json_format.solution_from(json_format.opened(record.solution, json_format.SOLUTION))
        row = [day.name, day.cars, own, record.objective, record.lower_bound]
        for name, _, count, floor, _ in level_figures(day, found):
            row += [name, count, floor]
        rows.append(row + [""] * (len(rows[0]) - len(row)))
    return rows


def main() -> None:
    """See the top of the file."""
    files.make_folder(TABLES)
    for name in sys.argv[1:] or BENCHES:
        store = Store(Path("runs", name))
        words = [DAYS if word == "DAYS" else word for word in BENCHES[name].split()]
        subprocess.run(
            [sys.executable, "-m", "rcsp", "bench", *words, "-o", store.folder], check=True
        )
        if DAYS in words:
            rows = by_day(store, "--paint" in words)
        else:
            parts = list(by_instance(Results(store.records())).values())
            rows = [parts[0].header, *(row for part in parts for row in part.rows)]
        files.write_bytes(TABLES / f"{name}.csv", csv_bytes(rows))


if __name__ == "__main__":
    main()
