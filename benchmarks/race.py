"""Races the checkout against a commit, on one instance of each kind.

    python benchmarks/race.py 265174f [--seconds 3] [--seeds 2] [--threads 1] [--real]
    python benchmarks/race.py HEAD --set heuristics.tuning.Beam.PULL=3

Each side starts with an empty cache, and the two take turns. A ratio is the checkout's figure over
the commit's, so below 1 is better for the objective and for compiling, and above 1 for the bound.
A kind's compile time is what it adds to the kinds above it. `--real` adds the panel, Renault's set
A, and the 2026 and Pazhou days from `RCSP_DATA`. `--set` gives the checkout another value of a
tuning constant.
"""

import argparse
import ast
import io
import json
import logging
import os
import pkgutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
KINDS = ("classic", "day-200", "plant-day", "plant", "rule-book", "large")
REAL_KINDS = ("panel", "renault", "plant-2026", "pazhou")
Figures = dict[str, Any]


def days_of(kind: str) -> list[Any]:
    """Returns the instances of a kind, as the rcsp on this side reads them."""
    import rcsp
    from validation.catalogue import PANEL

    data = Path(os.environ.get("RCSP_DATA", ""))
    match kind:
        case "classic":
            return [rcsp.generate(300, plans=0, utilisation=1.0)]
        case "large":
            exports = [ROOT / "benchmarks/days/large.csv"]
        case "plant-2026":
            exports = sorted((data / kind).glob("2026-*.csv"))
        case "pazhou":
            exports = sorted((data / kind).glob("2022-*.csv"))
            return [rcsp.read(each, plant=each.with_name("plant.toml")) for each in exports]
        case "panel":
            return list(map(rcsp.benchmark, PANEL))
        case "renault":
            return [rcsp.read(day, paint=True) for day in sorted((data / kind).glob("*/"))]
        case _:
            return [rcsp.example(kind)]
    return [rcsp.read(each, plant=each.with_suffix(".toml")) for each in exports]


def serve(settings: list[str]) -> None:
    """Answer each line of standard input with the figures of one solve."""
    import rcsp

    logging.getLogger("rcsp").setLevel(logging.ERROR)
    for each in settings:
        name, _, value = each.partition("=")
        home, _, constant = name.rpartition(".")
        owner = pkgutil.resolve_name(home)
        getattr(owner, constant)  # so that a misspelt name fails
        assign = setattr if isinstance(owner, type) else object.__setattr__  # it may be frozen
        assign(owner, constant, ast.literal_eval(value))
    days: dict[str, list[Any]] = {}
    for kind, number, budget in map(json.loads, sys.stdin):
        own = days[kind] = days.get(kind) or days_of(kind)
        began = time.perf_counter()
        found = rcsp.solve(own[number], **budget)
        figures = {"objective": found.objective, "bound": found.lower_bound, "days": len(own)}
        figures["waited"] = time.perf_counter() - began - found.run["seconds"]
        print(json.dumps(figures | {"line": found.sequences}), flush=True)


class Side:
    """One tree's rcsp, in a process and with a cache of its own."""

    def __init__(self, tree: Path, cache: Path, settings: list[str]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, "--serve", *settings],
            env=os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(cache)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def solve(self, kind: str, number: int, **budget: Any) -> Figures:
        """Returns the figures of one solve."""
        print(json.dumps([kind, number, budget]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def close(self) -> None:
        """End the process."""
        self._process.communicate()


def race(kind: str, sides: list[Side], flags: argparse.Namespace) -> str:
    """Returns one row of the table."""
    first = [side.solve(kind, 0, iterations=1, threads=flags.threads) for side in sides]
    runs = [
        [
            side.solve(kind, number, time_limit=flags.seconds, seed=seed, threads=flags.threads)
            for side in sides
        ]
        for number in range(first[0]["days"])
        for seed in range(flags.seeds)
    ]
    cells = [kind]
    for key in ("objective", "bound"):
        old, new = (sum(run[at][key] for run in runs) / flags.seeds for at in (0, 1))
        cells += [f"{old:,.0f}", f"{new:,.0f}", f"{new / old:.4f}" if old else ""]
    old, new = (each["waited"] for each in first)
    cells += [f"{old:.1f} s", f"{new:.1f} s", f"{new / old:.2f}" if old > 1 else ""]
    return f"| {' | '.join(cells)} | {'yes' if first[0]['line'] == first[1]['line'] else 'no'} |"


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--real", action="store_true")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    flags = parser.parse_args()
    archive = subprocess.check_output(["git", "archive", flags.commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=io.BytesIO(archive)) as tree:
        folder = Path(name)
        tree.extractall(folder / "tree", filter="data")
        sides = [Side(folder / "tree", folder / "old", []), Side(ROOT, folder / "new", flags.set)]
        headings = [f"{each} | now | ratio" for each in ("objective", "bound", "compiling")]
        print(f"| kind | {' | '.join(headings)} | same seeded line |\n| --- |" + " --: |" * 10)
        for kind in KINDS + REAL_KINDS * flags.real:
            print(race(kind, sides, flags), flush=True)
        for side in sides:
            side.close()


if __name__ == "__main__":
    if sys.argv[1:2] == ["--serve"]:
        serve(sys.argv[2:])
    else:
        main()
