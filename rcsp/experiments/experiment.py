"""Turns what `rcsp bench` was given into tasks."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from instances.errors import SeveralProblems
from instances.formats import renault
from instances.model.instance import Instance
from instances.model.protocol import Protocol, weighted_for_fitness
from instances.model.solution import Solution
from rcsp._reading import read
from rcsp.experiments.records import CODE
from rcsp.solver.settings import Settings
from rcsp_runtime.errors import InputError, require_one_of, suggestion
from validation import catalogue

METHODS = ("auto", "grasp", "vns", "aco", "cpsat", "highs")
_CERTAIN_SUFFIXES = (".json", ".dzn", ".param", ".eprime-param")
_SUFFIXES = (*_CERTAIN_SUFFIXES, ".csv", ".xlsx", ".txt", "")
Reader = Callable[..., Instance]  # `read`, with the flags that were given
VARIANTS = ("fleets", "classic", "fitness")


def collect(
    targets: Iterable[str], variant: str, read: Reader = read
) -> list[tuple[Instance, str]]:
    """The instances behind names, groups, files and folders, each with its variant's label."""
    require_one_of("variant", variant, VARIANTS)
    groups, found = catalogue.groups(), list[tuple[Instance, str]]()
    for target in targets:
        if target in groups or target in groups["all"]:
            names = groups.get(target, [target])
            found += [
                (catalogue.benchmark(n, classic=variant == "classic"), variant) for n in names
            ]
        elif Path(target).exists():
            label = "file, fitness" if variant == "fitness" else "file"
            found += [(each, label) for each in _instances_at(Path(target), read)]
        else:
            fix = suggestion(target, [*groups, *groups["all"]])
            raise InputError(f"{target}: there is no such file, group or benchmark instance. {fix}")
    weighted = weighted_for_fitness if variant == "fitness" else lambda each: each
    return [(weighted(each), label) for each, label in found]


def _instances_at(path: Path, read: Reader) -> list[Instance]:
    """A folder stands for its Renault days and its instance files."""
    if not path.is_dir() or renault.is_day(path):
        return _read_all(path, read)
    entries = [
        each
        for each in sorted(path.iterdir())
        if not each.name.startswith((".", "~$"))
        if renault.is_day(each) or (each.is_file() and each.suffix.lower() in _SUFFIXES)
    ]
    # Beside files that can only be instances, a table or a text may well be notes.
    certain = {e for e in entries if e.is_dir() or e.suffix.lower() in _CERTAIN_SUFFIXES}
    found = []
    for entry in entries:
        try:
            found += _read_all(entry, read)
        except InputError as error:
            if entry in certain or not certain:
                raise
            logging.getLogger("rcsp").warning("Skipped %s", error)
    if not found:
        raise InputError(f"{path}: there is no instance in this folder. Check the path.")
    return found


def _read_all(path: Path, read: Reader) -> list[Instance]:
    try:
        return [read(path)]
    except SeveralProblems as collection:
        return [read(path, name) for name in collection.names]


def configurations(
    methods: Iterable[str],
    time_limits: Iterable[float | None],
    protocol: Protocol | None,
    sources: Mapping[str, Any],
    **shared: Any,
) -> Iterator[dict[str, Any]]:
    """Checked settings for each method and time limit. `sources` are the user's own methods."""
    parameters = asdict(protocol) if protocol else {}
    for name in methods:
        if name in sources:
            if shared.get("robust"):
                raise InputError("your own method has an aim of its own. Leave --robust out.")
            for seconds in time_limits:
                own = Settings(
                    method="auto",
                    time_limit=seconds,
                    iterations=None,
                    seed=0,
                    threads=shared["threads"],
                )
                budget = {"threads": own.workers, "time_limit": own.seconds}
                yield {"method": name, **budget, CODE: sources[name].digest}
            continue
        require_one_of("method", name, METHODS)
        method: dict[str, Any] = (
            {"method": "exact", "solver": name} if name in ("cpsat", "highs") else {"method": name}
        )
        for seconds in time_limits:
            checked = Settings(**method, time_limit=seconds, seed=0, protocol=protocol, **shared)
            settings = {k: v for k, v in checked.record().items() if k not in ("seed", *parameters)}
            settings |= {"iterations": checked.rounds, "protocol": parameters or None}
            yield {key: value for key, value in settings.items() if value is not None}


def solve_stored(
    instance: Instance,
    sources: Mapping[str, Any] | None = None,
    protocol: dict[str, Any] | None = None,
    **settings: Any,
) -> Solution:
    """`rcsp.solve`, for settings as a record holds them. A solver runs as a peer: with no start."""
    if sources and settings["method"] in sources:
        from rcsp._solving import solve_with_own  # slow to import

        budget = {key: settings[key] for key in ("time_limit", "seed", "threads")}
        return solve_with_own(sources[settings["method"]], instance, **budget)
    if settings["method"] == "exact" and not settings.get("robust"):
        from rcsp._modelling import solve_unaided  # slow to import

        progress = settings.pop("progress")
        return solve_unaided(instance, Settings(iterations=None, **settings), progress)
    from rcsp._solving import solve  # slow to import

    return solve(instance, protocol=Protocol(**protocol) if protocol else None, **settings)
