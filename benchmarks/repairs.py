"""What a repair costs on the Pazhou days, when the commonest battery is held for two hours.

The line is solved in the morning. With 150 cars frozen, the hold begins at the next car with that
battery. The plant file has no clock, so two hours are 120 positions. The last column is a solve
under the same pins.

    python benchmarks/repairs.py FOLDER [--lines FOLDER] [--moves 20 100 all]
"""

import argparse
import csv
import logging
import tempfile
from collections import Counter
from pathlib import Path

import rcsp

FROZEN, HELD, SECONDS, BATTERY = 150, 120, 5, "电池特征"
HOLD = """
[[rules]]
name = "battery shortage"
when = {{ "{column}" = "{battery}" }}
total = [0, 0]
within = [{first}, {last}]
hard = true
"""


def measure(export: Path, lines: Path, limits: list[str]) -> list[str]:
    """Returns the day's cells."""
    plant, line, hold = export.with_name("plant.toml"), lines / export.name, lines / "hold.toml"
    if not line.exists():
        rcsp.write(line, day := rcsp.read(export, plant=plant), rcsp.solve(day))
    with line.open(encoding="utf-8-sig") as rows:
        batteries = [row[BATTERY] for row in csv.DictReader(rows)]
    [(battery, _)] = Counter(batteries).most_common(1)
    first = batteries.index(battery, FROZEN) + 1
    stretch = {"first": first, "last": first + HELD - 1}
    hold.write_text(HOLD.format(column=BATTERY, battery=battery, **stretch), "utf-8")
    day = rcsp.read(export, plant=[plant, hold])
    earlier, cells = rcsp.read_solution(line, day, changed=True), [export.stem]
    for limit in limits:
        moves = int(limit) if limit.isdigit() else limit
        try:
            found = rcsp.repair(day, earlier, frozen=FROZEN, max_moves=moves, time_limit=SECONDS)
        except (rcsp.InputError, TimeoutError) as refusal:
            return [*cells, str(refusal)[:200]]
        moved, forced = len(found.run["moved"]), found.run.get("forced", 0)
        cells.append(f"{found.objective:,} ({moved} moved, {forced} forced)")
    if "all" in limits:
        cells.append(f"{rcsp.solve(day, initial=earlier, frozen=FROZEN).objective:,}")
    return cells


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lines", type=Path, help="where the morning's lines are kept")
    parser.add_argument("--moves", nargs="+", default=["20", "100", "all"])
    arguments = parser.parse_args()
    logging.disable()
    with tempfile.TemporaryDirectory() as scratch:
        for export in sorted(arguments.folder.glob("2*.csv")):
            cells = measure(export, arguments.lines or Path(scratch), arguments.moves)
            print(" | ".join(cells), flush=True)
