"""Keeps the best solution found for each benchmark instance, and recounts them.

python benchmarks/best_solutions.py                      recount all
python benchmarks/best_solutions.py FOLDER...            take in the runs of `rcsp bench`
python benchmarks/best_solutions.py --export FOLDER      write instances and solutions as files
"""

import argparse
import json
import lzma
from pathlib import Path
from typing import Any

import rcsp
from instances.formats import json_format
from instances.model.protocol import weighted_for_fitness
from rcsp.experiments.records import Store, instance_digest
from rcsp_runtime import files
from rcsp_runtime.sheets.csv_table import csv_bytes
from validation import catalogue

ARCHIVE = Path(__file__).with_name("best-solutions.jsonl.xz")
KNOWN = Path(catalogue.__file__).with_name("data") / "known.csv"
VARIANTS = ("fleets", "classic", "fitness")
Entry = dict[str, Any]  # a solution document, with its instance's name and variant


def opened(entry: Entry) -> tuple[rcsp.Instance, rcsp.Solution]:
    """The instance and the solution of one entry."""
    instance = rcsp.benchmark(entry["instance"], classic=entry["variant"] == "classic")
    if entry["variant"] == "fitness":
        instance = weighted_for_fitness(instance)
    return instance, json_format.solution_from(json_format.opened(entry, json_format.SOLUTION))


def problems(entry: Entry) -> tuple[str, ...]:
    """What the checker finds wrong with an entry."""
    return rcsp.check(*opened(entry)).problems


def take_in(entries: list[Entry], folders: list[Path]) -> list[Entry]:
    """The better of old and new for each instance and variant."""
    for record in (each for folder in folders for each in Store(folder).records()):
        if record.solution and record.variant in VARIANTS:
            solution = {k: v for k, v in record.solution.items() if k != "violations"}
            entries.append({"instance": record.instance, "variant": record.variant, **solution})
    worst_first = sorted(entries, key=lambda each: (-each["objective"], each["lower_bound"]))
    best = {(each["variant"], each["instance"]): each for each in worst_first}
    return [best[key] for key in sorted(best)]


def write_known(entries: list[Entry], folders: list[Path]) -> None:
    """The table that reports use. A bound of any run counts, and none is ever lowered."""
    bounds = {digest: each.lower_bound for digest, each in catalogue.known().items()}
    for record in (each for folder in folders for each in Store(folder).records()):
        digest = record.instance_digest
        bounds[digest] = max(bounds.get(digest, 0), record.lower_bound or 0)
    rows: list[list[str | int]] = [["instance", "variant", "digest", "best", "lower_bound"]]
    for entry in entries:
        digest = instance_digest(opened(entry)[0])
        bound = max(entry["lower_bound"], bounds.get(digest, 0))
        rows.append([entry["instance"], entry["variant"], digest, entry["objective"], bound])
    files.write_bytes(KNOWN, csv_bytes(rows))


def main() -> None:
    """See the top of the file."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--export", type=Path)
    arguments = parser.parse_args()
    lines = lzma.decompress(ARCHIVE.read_bytes()).splitlines() if ARCHIVE.exists() else []
    entries = take_in(list(map(json.loads, lines)), arguments.folders)
    if wrong := [f"{each['instance']}: {found}" for each in entries for found in problems(each)]:
        raise SystemExit("\n".join(wrong))
    if arguments.folders:
        files.write_bytes(ARCHIVE, lzma.compress("\n".join(map(json.dumps, entries)).encode()))
        write_known(entries, arguments.folders)
    if arguments.export:
        for entry in entries:
            files.make_folder(folder := arguments.export / entry["variant"])
            instance, solution = opened(entry)
            rcsp.write(folder / f"{instance.name}.json", instance)
            rcsp.write(folder / f"{instance.name}-solution.json", instance, solution)
    for variant in VARIANTS:
        values = [each["objective"] for each in entries if each["variant"] == variant]
        print(f"{variant}: {len(values)} valid solutions, objectives sum to {sum(values):,}")


if __name__ == "__main__":
    main()
