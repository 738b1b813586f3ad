"""The benchmark by name: CSPLib's 109 instances, classic or with our frozen fleets."""

import csv
import hashlib
import io
import os
import zipfile
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

import platformdirs

from instances.fleet.plans import special_count, with_fleets
from instances.formats import csplib
from instances.model.instance import Instance
from rcsp_runtime import files
from rcsp_runtime.errors import InputError, located, require_one_of

_COMMIT = "2b13c5922cab57759eb36dbecd6e5d0145659531"
SOURCE = f"https://raw.githubusercontent.com/csplib/csplib/{_COMMIT}/Problems/prob001/data/"
_COLLECTION, _ARCHIVE = "data.txt", "ProblemDataSet200to400.zip"
CHECKSUMS = {
    _COLLECTION: "e64da35182ae455559642d185afbe7e0f97527d0c0c087dce05a96852913bf6c",
    _ARCHIVE: "85479b9bf0d29c547aa21945bf69e3f458502cdfe9ff530d435c51d395d87645",
}
PANEL = (
    *("60-02", "75-05", "85-09", "90-06", "p10_93", "p6_76"),
    *("pb_200_03", "pb_200_10", "pb_300_05", "pb_300_10", "pb_400_02", "pb_400_09"),
)


@cache
def _table(name: str) -> list[dict[str, str]]:
    text = (Path(__file__).with_name("data") / name).read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def published_fitness() -> dict[str, dict[str, float]]:
    """The paper's Tables I and II in their order: grasp_min, grasp_mean, vns_min, vns_mean."""
    return {
        row["instance"]: {key: float(value) for key, value in row.items() if key != "instance"}
        for row in _table("published_fitness.csv")
    }


def best_known() -> dict[str, int]:
    """The best published objective of each classic instance."""
    return {row["instance"]: int(row["best_known"]) for row in _table("classic_best.csv")}


class Known(NamedTuple):
    """The best objective that has been found for an instance, and the best bound proven."""

    best: int
    lower_bound: int


@cache
def known() -> dict[str, Known]:
    """For the benchmark in all its variants, by the digest that a run's record has of it."""
    rows = _table("known.csv")
    return {row["digest"]: Known(int(row["best"]), int(row["lower_bound"])) for row in rows}


def benchmark_names(group: str = "all") -> list[str]:
    """List the names that `benchmark` takes.

    Args:
        group: "all", "easy", "hard", or "panel" for the twelve on which the search is tuned.

    Returns:
        The names.

    Raises:
        InputError: If there is no such group.
    """
    require_one_of("group", group, groups())
    return groups()[group]


def groups() -> dict[str, list[str]]:
    """The named sets of instances. `easy` and `hard` are the paper's."""
    names = list(best_known())
    return {
        "all": names,
        "easy": [name for name in names if not name.startswith("p")],
        "hard": [name for name in names if name.startswith("p")],
        "panel": list(PANEL),
    }


def benchmark(name: str, *, classic: bool = False) -> Instance:
    """One of the 109 instances from CSPLib, which is downloaded on first use.

    Args:
        name: Such as "60-01" or "pb_200_03".
        classic: Leave the fleets out.

    Returns:
        The instance.

    Raises:
        InputError: If there is none of that name, or the download fails.
    """
    require_one_of("benchmark instance", name, best_known())
    if name.startswith("pb_"):
        with zipfile.ZipFile(io.BytesIO(fetch(_ARCHIVE))) as archive:
            text, problem = archive.read(f"{Path(_ARCHIVE).stem}/{name}.txt").decode(), None
    else:
        text, problem = fetch(_COLLECTION).decode(), name
    instance = csplib.read(text, name, problem, lambda _: None)
    if classic:
        return instance
    return with_fleets(instance, special_count(len(instance.classes)), _frozen_mixes()[name])


@cache
def _frozen_mixes() -> dict[str, list[list[int]]]:
    mixes = defaultdict(list)
    for row in _table("fleet_plans.csv"):
        mixes[row["instance"]].append(list(map(int, row["special_demands"].split())))
    return mixes


def fetch(name: str) -> bytes:
    """A CSPLib file, from the folder `RCSP_DATA` if that is set, else downloaded once."""
    folder = os.environ.get("RCSP_DATA")
    path = Path(folder, "csplib", name) if folder else _download(name)
    with located(f"{path} (from RCSP_DATA)" if folder else path):
        content = files.read_bytes(path)
        if hashlib.sha256(content).hexdigest() != CHECKSUMS[name]:
            raise InputError(f"its checksum is wrong. Replace it with {SOURCE}{name}.")
    return content


def _download(name: str) -> Path:
    import pooch  # slow to import

    url = os.environ.get("RCSP_MIRROR", SOURCE).rstrip("/") + "/" + name
    cache_folder = platformdirs.user_cache_path("rcsp") / "csplib"
    try:
        return Path(pooch.retrieve(url, CHECKSUMS[name], fname=name, path=cache_folder))
    except OSError as error:
        cause = f"the download failed or was cut off ({type(error).__name__})"
    except ValueError:
        cause = "the download has the wrong checksum, so it was thrown away"
    raise InputError(
        f"{url}: {cause}. Try again, or save the file as FOLDER/csplib/{name} "
        "and set RCSP_DATA=FOLDER."
    )
