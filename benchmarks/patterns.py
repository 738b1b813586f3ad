"""Solves the days whose rule books need patterns, on one thread.

    python benchmarks/patterns.py [stations | cumcm | chain | pazhou]...

The days are taken from the folders `stations`, `cumcm` and `pazhou` in RCSP_DATA.
"""

import logging
import os
import resource
import sys
import tempfile
from pathlib import Path

import rcsp

DATA = Path(os.environ.get("RCSP_DATA", "."))
CUMCM_DAYS = (17, 18, 20, 21, 22, 23)  # of September 2018. No line is known for the 19th
SEEDS = range(3)


def stations() -> None:
    """An invented day with seconds of work at eight stations."""
    print_seeds(rcsp.read(DATA / "stations/day.csv", plant=DATA / "stations/plant.toml"))


def cumcm() -> None:
    """Each day by itself."""
    for date in CUMCM_DAYS:
        print_seeds(cumcm_day(date))


def chain() -> None:
    """Each day after the line of the day before."""
    with tempfile.TemporaryDirectory() as folder:
        saved = None
        for date in CUMCM_DAYS:
            day = cumcm_day(date, saved)
            line, saved = rcsp.solve(day, threads=1), Path(folder, f"{date}.csv")
            rcsp.write(saved, day, line)
            print_row(day.name, day.cars, line.objective, line.lower_bound)


def pazhou() -> None:
    """A row has the cost in each rank, and then its bound."""
    for export in sorted(DATA.glob("pazhou/20*.csv")):
        day = rcsp.read(export, plant=export.with_name("ranked.toml"))
        ranks = rcsp.solve(day, threads=1).ranks
        print_row(day.name, day.cars, *(f"{each.objective} ({each.lower_bound})" for each in ranks))


def cumcm_day(date: int, after: Path | None = None) -> rcsp.Instance:
    """One day of the week's export."""
    export, plant = DATA / "cumcm/week.csv", DATA / "cumcm/plant.toml"
    return rcsp.read(export, plant=plant, day=f"2018-09-{date}", after=after)


def print_seeds(day: rcsp.Instance) -> None:
    """A row has the objective for each seed, and then the best bound."""
    lines = [rcsp.solve(day, threads=1, seed=seed) for seed in SEEDS]
    bound = max(each.lower_bound for each in lines)
    print_row(day.name, day.cars, *(each.objective for each in lines), bound)


def print_row(*cells: object) -> None:
    """As in a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    logging.getLogger("rcsp").setLevel(logging.ERROR)
    BENCHES = {bench.__name__: bench for bench in (stations, cumcm, chain, pazhou)}
    for name in sys.argv[1:] or BENCHES:
        BENCHES[name]()
    print(f"At most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")
