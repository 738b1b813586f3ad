"""What an empty cache adds to the first `rcsp solve` of each example, and to several in a row.

python benchmarks/cold_start.py [PYTHON]

With the Python of another environment, it measures the rcsp that is installed there.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SECONDS = "0.2"
KINDS = {
    "day-200": ["day-200.json"],
    "day-200, excess": ["day-200.json", "--measure", "excess"],
    "orders": ["orders.json"],
    "plant-day": ["plant-day.json"],
    "one plan": ["classic.json"],
}


def main() -> None:
    """Each kind is solved twice, and the second time is taken off the first."""
    command = [sys.argv[1] if sys.argv[1:] else sys.executable, "-P", "-m", "rcsp"]
    with tempfile.TemporaryDirectory() as folder:

        def seconds(cache: str, *words: str) -> float:
            began, env = (
                time.perf_counter(),
                os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, cache))},
            )
            subprocess.run([*command, *words], cwd=folder, env=env, check=True, capture_output=True)
            return time.perf_counter() - began

        for name in ("ten-cars", "day-200", "orders", "plant-day"):
            seconds("none", "example", name, "-o", f"{name}.json")
        seconds("none", "generate", "200", "--plans", "0", "-o", "classic.json")
        print(
            "| first solve | compiling adds | warm, outside the time limit |\n| --- | --: | --: |"
        )
        runs = [("ten-cars", "alone", ["ten-cars.json"])]
        for name, cache, words in runs + [(name, "shared", words) for name, words in KINDS.items()]:
            cold, warm = (
                seconds(cache, "solve", *words, "--time-limit", SECONDS) for _ in range(2)
            )
            print(f"| {name} | {cold - warm:.1f} s | {warm - float(SECONDS):.1f} s |", flush=True)


if __name__ == "__main__":
    main()
