"""Solves the days whose rule books need patterns. They are in `RCSP_DATA`.

python benchmarks/patterns.py [--seconds 10] [--seeds 3]
"""

import argparse
import logging
import os
from pathlib import Path

import rcsp

CUMCM_DAYS = (17, 18, 20, 21, 22, 23)  # of September 2018. No line is known for the 19th


def main() -> None:
    """Prints a row for each day."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    given, data = parser.parse_args(), Path(os.environ["RCSP_DATA"])
    logging.getLogger("rcsp").setLevel(logging.ERROR)
    days = [rcsp.read(data / "stations/day.csv", plant=data / "stations/plant.toml")]
    days += [
        rcsp.read(data / "cumcm/week.csv", plant=data / "cumcm/plant.toml", day=f"2018-09-{day}")
        for day in CUMCM_DAYS
    ]
    print("day | cars | objective, by seed | lower bound")
    for day in days:
        lines = [rcsp.solve(day, time_limit=given.seconds, seed=n) for n in range(given.seeds)]
        bound = max(each.lower_bound for each in lines)
        print(day.name, day.cars, *(each.objective for each in lines), bound, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
