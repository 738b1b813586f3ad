"""Two invented days of many different cars, from benchmarks/days.

python benchmarks/large_day.py

`large` shows what each method makes of its time. The hard rules of `tight` are 95% full.
"""

from pathlib import Path

import rcsp
from instances.errors import NothingFound

DAYS = Path(__file__).with_name("days")
RUNS = [("auto", 10, 1), ("auto", 2, 2), ("auto", 10, 2), ("grasp", 10, 2), ("vns", 10, 2)]


def objective(name: str, method: str, seconds: int, threads: int, seed: int) -> str:
    """Or "none", if no line keeps the hard rules."""
    day = rcsp.read(DAYS / f"{name}.csv", plant=DAYS / f"{name}.toml")
    try:
        found = rcsp.solve(day, method, time_limit=seconds, threads=threads, seed=seed)
    except NothingFound:
        return "none"
    return f"{found.objective:,}"


def main() -> None:
    """Print the rows of a Markdown table for `large`, and a line for `tight`."""
    for method, seconds, threads in RUNS:
        by_seed = [objective("large", method, seconds, threads, seed) for seed in range(3)]
        print("|", " | ".join([method, f"{seconds} s", str(threads), *by_seed]), "|", flush=True)
    print("tight:", *(objective("tight", "auto", 10, 2, seed) for seed in range(5)))


if __name__ == "__main__":
    main()
