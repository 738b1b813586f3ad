"""Turns what `rcsp bench` was given into tasks."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from instances.errors import InputError, require_one_of, suggestion
from instances.formats import dispatch, renault
from instances.instance import Instance
from instances.protocol import Protocol, weighted_for_fitness
from instances.solution import Solution
from rcsp._settings import Settings
from rcsp._storage import read
from validation import catalogue

METHODS = ("auto", "grasp", "vns", "cpsat", "highs")
VARIANTS = ("fleets", "classic", "fitness")


def collect(targets: Iterable[str], variant: str) -> list[tuple[Instance, str]]:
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
            found += [(read(path), label) for path in _instance_paths(Path(target))]
        else:
            fix = suggestion(target, [*groups, *groups["all"]])
            raise InputError(f"{target}: there is no such file, group or benchmark instance. {fix}")
    return [
        (weighted_for_fitness(each) if variant == "fitness" else each, label)
        for each, label in found
    ]


def _instance_paths(path: Path) -> list[Path]:
    """A folder stands for its Renault days, or else for its instance files."""
    if not path.is_dir() or (path / renault.RATIOS).exists():
        return [path]
    entries = sorted(each for each in path.iterdir() if not each.name.startswith((".", "~$")))
    days = [each for each in entries if (each / renault.RATIOS).exists()]
    files = [
        each
        for each in entries
        if each.is_file() and each.suffix.lower() in (*dispatch.SUFFIXES, ".txt", "")
    ]
    documents = [each for each in files if each.suffix.lower() == ".json"]
    if skipped := [each for each in files if (days or documents) and not _is_instance(each)]:
        files = [each for each in files if each not in skipped]
    if not days + files:
        raise InputError(f"{path}: there is no instance in this folder. Check the path.")
    return days + files


def _is_instance(path: Path) -> bool:
    """Whether a file beside JSON instances or Renault days is one too, and not a table of notes."""
    try:
        dispatch.read_instance(path, None, lambda _: None)
    except InputError as error:
        if path.suffix.lower() == ".json":
            raise
        logging.getLogger("rcsp").warning("Skipped %s", error)
        return False
    return True


def configurations(
    methods: Iterable[str],
    time_limits: Iterable[float | None],
    protocol: Protocol | None,
    **shared: Any,
) -> Iterator[dict[str, Any]]:
    """Checked settings for each method and time limit, with the defaults spelt out."""
    for name in methods:
        require_one_of("method", name, METHODS)
        method: dict[str, Any] = (
            {"method": "exact", "solver": name} if name in ("cpsat", "highs") else {"method": name}
        )
        for seconds in time_limits:
            checked = Settings(**method, time_limit=seconds, seed=0, protocol=protocol, **shared)
            settings = {
                k: v for k, v in checked.record().items() if k not in ("seed", *asdict(Protocol()))
            }
            settings |= {"iterations": checked.rounds, "protocol": protocol and asdict(protocol)}
            yield {key: value for key, value in settings.items() if value is not None}


def solve_stored(
    instance: Instance, protocol: dict[str, Any] | None = None, **settings: Any
) -> Solution:
    """`rcsp.solve`, for settings as a record holds them. A solver runs as a peer: with no start."""
    if settings["method"] == "exact":
        from rcsp._modelling import solve_unaided  # slow to import

        progress = settings.pop("progress")
        return solve_unaided(instance, Settings(iterations=None, **settings), progress)
    from rcsp._solving import solve  # slow to import

    return solve(instance, protocol=Protocol(**protocol) if protocol else None, **settings)
