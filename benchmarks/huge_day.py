"""A day of 14,000 different cars: how soon there is a valid line, and what more time gains.

    python benchmarks/huge_day.py [SECONDS ...]

The day is `large` ten times over, with each code dealt to the cars anew.
"""

import csv
import logging
import resource
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random
from typing import Any

import rcsp

LARGE, TIMES = Path(__file__).with_name("days") / "large", 10


def huge_day(folder: Path) -> rcsp.Instance:
    """Writes the export and its plant file, and reads them."""
    with LARGE.with_suffix(".csv").open(encoding="utf-8-sig") as export:
        cars = list(csv.DictReader(export)) * TIMES
    random, codes = Random(0), [[] for _ in cars]
    for code, count in sorted(Counter(c for car in cars for c in car["Codes"].split()).items()):
        for own in random.sample(codes, count):
            own.append(code)
    rows = (
        f"{at},{car['Model']},{car['Colour']},{' '.join(codes[at])}" for at, car in enumerate(cars)
    )
    (folder / "huge.csv").write_text("\n".join(["Order,Model,Colour,Codes", *rows]), "utf-8")
    plant = LARGE.with_suffix(".toml").read_text("utf-8").replace("slots = 100", "slots = 1000")
    (folder / "huge.toml").write_text(plant.replace("[5, 30]", "[50, 300]"), "utf-8")
    return rcsp.read(folder / "huge.csv", plant=folder / "huge.toml")


def measured(day: rcsp.Instance, seconds: float) -> str:
    """Returns a row of the table. Its times are on the wall clock, from the call on."""
    began, valid_at = time.perf_counter(), []

    def note(progress: Any) -> None:
        if progress.best is not None:
            valid_at.append(time.perf_counter() - began)

    found = rcsp.solve(day, time_limit=seconds, progress=note)
    whole, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    times = f"| {seconds:g} s | {valid_at[0]:.1f} s | {whole:.1f} s"
    return f"{times} | {found.objective:,} | {peak // 1024} MB |"


if __name__ == "__main__":
    logging.disable()
    with tempfile.TemporaryDirectory() as name:
        day = huge_day(Path(name))
    print("| time limit | first valid line | in all | objective | memory |\n| --- |" + " --: |" * 4)
    for limit in map(float, sys.argv[1:] or [3, 10]):
        print(measured(day, limit), flush=True)
