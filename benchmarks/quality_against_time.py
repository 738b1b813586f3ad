"""The objectives on one thread after a few seconds, summed over instances and averaged over seeds.

python benchmarks/quality_against_time.py SECONDS... [--seeds N] [--days FOLDER...]

Without Renault days, which are read with paint, it takes the panel.
"""

import argparse
import logging
from statistics import fmean

import rcsp
from validation.catalogue import groups


def main() -> None:
    """Each time limit is a run of its own, since an anneal cools by the clock."""
    parser = argparse.ArgumentParser()
    parser.add_argument("seconds", nargs="+", type=float)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--days", nargs="+", default=[])
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    instances = [rcsp.read(day, paint=True) for day in given.days]
    instances = instances or [rcsp.benchmark(name) for name in groups()["panel"]]
    print("| seconds | objectives, summed | each |\n| --: | --: | --- |")
    for seconds in given.seconds:
        means = [
            fmean(
                rcsp.solve(each, time_limit=seconds, seed=seed, threads=1).objective or 0
                for seed in range(given.seeds)
            )
            for each in instances
        ]
        print(
            f"| {seconds:g} | {sum(means):,.0f} | {' '.join(f'{m:.0f}' for m in means)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
