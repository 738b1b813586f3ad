"""Turns what `bench` was given into tasks."""

import inspect
import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from instances.errors import SeveralProblems
from instances.formats import renault
from instances.model.instance import Instance
from instances.model.protocol import Protocol, weighted_for_fitness
from instances.model.solution import Solution
from rcsp._reading import read
from rcsp.experiments.execution import PRICING
from rcsp.experiments.records import CODE, digest
from rcsp.own.calling import Method, name_of
from rcsp.own.source import Source, is_own, source_of
from rcsp.solver.settings import Settings
from rcsp_runtime.errors import InputError, quoted, require_one_of, suggestion
from validation import catalogue

METHODS = ("auto", "grasp", "vns", "aco", "cpsat", "highs")
_CERTAIN_SUFFIXES = (".json", ".dzn", ".param", ".eprime-param")
_SUFFIXES = (*_CERTAIN_SUFFIXES, ".csv", ".xlsx", ".txt", "")
Reader = Callable[..., Instance]  # `read`, with the flags that were given
Target = Instance | str | os.PathLike[str]
Own = Source | Method
PLAIN = "none"  # a robust aim: solve plainly, but price every order for the report
VARIANTS = ("fleets", "classic", "fitness")


def collect(
    targets: Iterable[Target], variant: str, read: Reader = read
) -> list[tuple[Instance, str]]:
    """The instances behind names, groups, files and folders, each with its variant's label."""
    require_one_of("variant", variant, VARIANTS)
    groups, found = catalogue.groups(), list[tuple[Instance, str]]()
    own = "file, fitness" if variant == "fitness" else "file"
    for target in (each if isinstance(each, Instance) else str(each) for each in targets):
        if isinstance(target, Instance):
            found.append((target, own))
        elif target in groups or target in groups["all"]:
            names = groups.get(target, [target])
            found += [
                (catalogue.benchmark(n, classic=variant == "classic"), variant) for n in names
            ]
        elif Path(target).exists():
            found += [(each, own) for each in _instances_at(Path(target), read)]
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


def own_methods(methods: Iterable[str | Method]) -> dict[str, Own | None]:
    """Returns each method by its name. One of ours stands with None."""
    found: dict[str, Own | None] = {}
    for each in methods:
        if isinstance(each, str):
            found[each] = source_of(each) if is_own(each) else None
        elif (name := name_of(each)) in METHODS or found.setdefault(name, each) is not each:
            raise InputError(f"two methods are called {quoted(name)}. Rename one.")
    return found


def code_of(method: Own) -> str:
    """Returns a fingerprint of the method's code."""
    if isinstance(method, Source):
        return method.digest
    function = method.func if isinstance(method, partial) else method
    try:
        return digest(inspect.getsource(function))
    except (OSError, TypeError):  # as for one that was typed at a prompt
        code = getattr(function, "__code__", None)
        return digest(code and [code.co_code.hex(), repr(code.co_consts)])


def configurations(
    methods: Mapping[str, Own | None],
    time_limits: Sequence[float | None],
    aims: Sequence[str | None],
    protocol: Protocol | None,
    **shared: Any,
) -> Iterator[dict[str, Any]]:
    """Checked settings for each method, time limit and robust aim."""
    parameters = asdict(protocol) if protocol else {}
    for (name, own), seconds, aim in product(methods.items(), time_limits, aims):
        priced = {"robust": aim} if aim == PLAIN else {}
        if own:
            if aim and not priced:
                raise InputError("your own method has an aim of its own. Use --robust none.")
            threads = shared["threads"]
            budget = Settings(
                method="auto", time_limit=seconds, iterations=None, seed=0, threads=threads
            )
            settings = {"threads": budget.workers, "time_limit": budget.seconds}
            yield {"method": name, **settings, CODE: code_of(own)} | priced
            continue
        require_one_of("method", name, METHODS)
        method: dict[str, Any] = (
            {"method": "exact", "solver": name} if name in ("cpsat", "highs") else {"method": name}
        )
        method |= {"robust": None if priced else aim, "protocol": protocol}
        checked = Settings(**method, time_limit=seconds, seed=0, **shared)
        stored = {k: v for k, v in checked.record().items() if k not in ("seed", *parameters)}
        stored |= {"iterations": checked.rounds, "protocol": parameters or None}
        yield {key: value for key, value in stored.items() if value is not None} | priced


def solve_stored(
    instance: Instance, methods: Mapping[str, Own | None] | None = None, **settings: Any
) -> Solution:
    """`rcsp.solve`, for settings as a record holds them."""
    if settings.get("robust") != PLAIN:
        return _solved(instance, (methods or {}).get(settings["method"]), **settings)
    from rcsp.recourse.orders import orders  # slow to import
    from rcsp.solver.run import Progress

    solution = solve_stored(instance, methods, **settings | {"robust": None})
    settings["progress"](Progress(PRICING, solution.run["seconds"], 1.0, None, 0))
    return replace(
        solution, run=solution.run | {"every_order": orders(instance, solution).figures()}
    )


def _solved(
    instance: Instance, own: Own | None, protocol: dict[str, Any] | None = None, **settings: Any
) -> Solution:
    """A solver runs as a peer: with no start."""
    if own:
        from rcsp._solving import solve_with_own  # slow to import

        budget = {key: settings[key] for key in ("time_limit", "seed", "threads", "progress")}
        return solve_with_own(own, instance, **budget)
    if settings["method"] == "exact" and not settings.get("robust"):
        from rcsp._modelling import solve_unaided  # slow to import

        progress = settings.pop("progress")
        return solve_unaided(instance, Settings(iterations=None, **settings), progress)
    from rcsp._solving import solve  # slow to import

    return solve(instance, protocol=Protocol(**protocol) if protocol else None, **settings)
