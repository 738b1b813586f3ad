"""What an empty cache adds to the first `rcsp solve` of each kind of day.

    python benchmarks/cold_start.py [--python PYTHON] [KIND]...

With the Python of another environment, it measures the rcsp that is installed there.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LARGE = Path(__file__).with_name("days").absolute() / "large"
MONDAY = ["monday.csv", "--plant", "plant.toml"]
PATTERN = '[[rules]]\nname = "coupes"\nwhen = { Model = "Coupe" }\nbatch_gap = 3\nweight = 2\n'
KINDS = {
    "one plan": ["classic.json"],
    "day-200": ["day-200.json"],
    "plant-day": ["plant-day.json"],
    "monday": MONDAY,
    "dropouts": [*MONDAY, "--dropouts", "3%"],
    "patterns": [*MONDAY, "--plant", "pattern.toml"],
    "rule-book": ["rule-book.json"],
    "large": [f"{LARGE}.csv", "--plant", f"{LARGE}.toml"],
}


def main() -> None:
    """Each kind has a cache of its own, and is solved twice."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=KINDS)
    parser.add_argument("--python", default=sys.executable)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:

        def seconds(cache: str, *words: str) -> float:
            began, command = time.perf_counter(), [given.python, "-P", "-m", "rcsp", *words]
            settings = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, f"cache of {cache}"))}
            subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True)
            return time.perf_counter() - began

        for name in ("day-200", "plant-day", "rule-book"):
            seconds("none", "example", name, "-o", f"{name}.json")
        seconds("none", "example", "plant", "-o", ".")
        seconds("none", "generate", "200", "--plans", "0", "-o", "classic.json")
        Path(folder, "pattern.toml").write_text(PATTERN, "utf-8")
        print("| kind | first solve | second solve |\n| --- | --: | --: |")
        for kind in given.kinds:
            cold, warm = (seconds(kind, "solve", *KINDS[kind], "--time-limit", "1") for _ in "12")
            print(f"| {kind} | {cold:.1f} s | {warm:.1f} s |", flush=True)


if __name__ == "__main__":
    main()
