"""Real days under their whole rule books, straight from their exports and plant files.

python benchmarks/rule_books.py [plant-2026 | pazhou]...

The days are taken from the folders of these names in RCSP_DATA.
"""

import os
import sys
from pathlib import Path

import rcsp
from instances.model.rules import hard_rules, without
from rcsp.solver.levels import level_figures

DATA = Path(os.environ.get("RCSP_DATA", "."))
SEEDS = range(3)


def plant_2026(folder: Path) -> None:
    """Each day has a plant file of its own name. The objective is the colour changes."""
    print_row("day", "cars", *(f"seed {seed}" for seed in SEEDS), "lower bound")
    for export in sorted(folder.glob("20*.csv")):
        day = rcsp.read(export, plant=export.with_suffix(".toml"))
        found = [rcsp.solve(day, seed=seed, threads=2) for seed in SEEDS]
        bound = max(each.lower_bound or 0 for each in found)
        objectives = [each.objective for each in found]
        print_row(export.stem, day.cars, *objectives, bound)


def pazhou(folder: Path) -> None:
    """An export's rows stand in the order that the plant planned. Its counts come second."""
    for export in sorted(folder.glob("20*.csv")):
        day = rcsp.read(export, plant=folder / "plant.toml")
        found, own = rcsp.solve(day, threads=1), rcsp.read_solution(export, day)
        lenient = without(day, hard_rules(day))  # the plant's order may break a batch limit
        levels = zip(level_figures(day, found), level_figures(lenient, own), strict=True)
        counts = [f"{ours.name} {ours.value} ({theirs.value})" for ours, theirs in levels]
        objectives = f"{found.objective} ({rcsp.check(lenient, own).objective})"
        print_row(export.stem, day.cars, objectives, found.lower_bound, *counts)


def print_row(*cells: object) -> None:
    """As in a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    BENCHES = {"plant-2026": plant_2026, "pazhou": pazhou}
    for name in sys.argv[1:] or BENCHES:
        BENCHES[name](DATA / name)
