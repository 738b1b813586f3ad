"""What lines are expected to cost when cars drop out, if they were made with and without that aim.

    python benchmarks/dropouts.py [--seconds 10] [--mixed] DAY...

All cars have a rate of 3%. With `--mixed`, a tenth of them have 20% and the rest 1%, and the other
line is made with the mean rate for all.
"""

import argparse
import logging
from pathlib import Path

import numpy as np

import rcsp

RATE, RISKY_SHARE, RISKY_RATE, SAFE_RATE = 0.03, 0.1, 0.2, 0.01


def with_risky_cars(day: rcsp.Instance) -> rcsp.Instance:
    """Splits each class of a day without fleets."""
    rng, classes = np.random.default_rng(0), []
    for each in day.classes:
        risky = int(rng.binomial(each.demand, RISKY_SHARE))
        classes += [
            dict(each, demand=each.demand - risky, dropout=SAFE_RATE, vehicles=()),
            dict(each, name=f"{each.name}, risky", demand=risky, dropout=RISKY_RATE, vehicles=()),
        ]
    used = [each for each in classes if each["demand"]]
    return day.replace(classes=used)


def main() -> None:
    """Prints a row for each day."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--mixed", action="store_true")
    given = parser.parse_args()
    logging.getLogger("rcsp").setLevel(logging.ERROR)
    print("day | the other line: planned, expected, breaches | this line: the same | bound")
    for path in given.days:
        day = with_risky_cars(rcsp.read(path)) if given.mixed else rcsp.read(path)
        day = day if given.mixed else day.with_dropouts(RATE)
        mean_rate = RISKY_SHARE * RISKY_RATE + (1 - RISKY_SHARE) * SAFE_RATE
        row = [path.name]
        for known in (day.with_dropouts(mean_rate * given.mixed), day):
            line = rcsp.solve(known, time_limit=given.seconds, threads=1)
            expected = rcsp.expect(day, line.sequences)
            row.append(f"{line.objective:,}, {expected.cost:,.0f}, {expected.breaches:.3f}")
        print(*row, f"{line.run['with_dropouts']['lower_bound']:,.0f}", sep=" | ", flush=True)


if __name__ == "__main__":
    main()
