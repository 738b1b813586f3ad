"""Splits the gain over the published protocol into choosing fills and searching better.

python benchmarks/gain_over_paper.py PUBLISHED_RUNS FITNESS_RUNS
"""

import sys
from pathlib import Path
from statistics import fmean

import numpy as np

import rcsp
from heuristics.fills.refill import refill
from instances.arrays.problem import to_names, to_numbers, to_problem
from rcsp.experiments.records import Store
from rcsp_runtime.deadline import Deadline

SWEEPS = 2000


def best_sequences(folder: str) -> dict[str, dict[str, list[str]]]:
    """The best run's sequences, by instance."""
    records = sorted(Store(Path(folder)).records(), key=lambda r: -(r.fitness or r.objective))
    return {record.instance: record.solution["sequences"] for record in records}


def with_chosen_fills(
    instance: rcsp.Instance, sequences: dict[str, list[str]]
) -> dict[str, list[str]]:
    """The same layout, with the fills annealed."""
    numbers, rng = to_numbers(instance, sequences), np.random.default_rng(0)
    return to_names(
        instance, refill(to_problem(instance), numbers, SWEEPS, rng, Deadline()).sequences
    )


def main() -> None:
    """Print the mean fitness of both kinds of layout under both kinds of fill."""
    print("| layouts from | sampled fills | chosen fills |\n| --- | --: | --: |")
    for label, folder in zip(("the published protocol", "auto"), sys.argv[1:], strict=True):
        pairs = [(rcsp.benchmark(name), found) for name, found in best_sequences(folder).items()]
        if label == "auto":
            sampled = fmean(rcsp.fitness(*pair, samples=30) for pair in pairs)
            chosen = fmean(rcsp.fitness(*pair) for pair in pairs)
        else:
            sampled = fmean(rcsp.fitness(*pair) for pair in pairs)
            chosen = fmean(
                rcsp.fitness(each, with_chosen_fills(each, found)) for each, found in pairs
            )
        print(f"| {label} | {sampled:.2f} | {chosen:.2f} |")


if __name__ == "__main__":
    main()
