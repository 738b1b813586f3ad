"""Files of earlier releases open whole, and recount to the same figures."""

import json
from pathlib import Path

import pytest

import rcsp
from instances.formats.json_format import instance_document
from rcsp._storage import solution_document
from tests.support import plain_objective
from validation.bench.records import Store, instance_digest

FIRST = Path(__file__).with_name("91c812f")
TABLES = ("csv", "xlsx")


def stored(name):
    return json.loads((FIRST / name).read_text("utf-8"))


@pytest.mark.parametrize("name", ["fleets.json", "fleets.csv", "fleets.xlsx", "vehicles.json"])
def test_an_instance_opens_whole(name):
    document = stored(f"{Path(name).stem}.json")
    assert instance_document(rcsp.read(FIRST / name)) == document


@pytest.mark.parametrize(
    ("name", "objective", "suffixes"),
    [
        ("fleets-solution", 27, TABLES),
        ("vehicles-solution", 9005, TABLES),
        ("fleets-filled", 5, TABLES),
        ("fleets-published", 28, ()),
    ],
)
def test_a_solution_opens_whole_and_recounts(name, objective, suffixes):
    document, instance = stored(f"{name}.json"), rcsp.read(FIRST / f"{name.split('-')[0]}.json")
    solution = rcsp.read_solution(FIRST / f"{name}.json", instance)
    for suffix in suffixes:
        table = rcsp.read_solution(FIRST / f"{name}.{suffix}", instance)
        assert table.sequences == document["sequences"]
    if "filled" in name:
        order = {"patrol car": 2, "taxi": 2}
        instance = instance.replace(plans=[{"name": "actual", "demand": order}])
    assert rcsp.check(instance, solution).objective == objective
    assert plain_objective(instance, solution.sequences) == objective
    assert solution_document(instance, solution).items() >= document.items()


def test_run_records_open_whole_and_still_belong_to_their_instances():
    instances = {name: rcsp.read(FIRST / f"{name}.json") for name in ("fleets", "vehicles")}
    instances["ten-cars"] = rcsp.example("ten-cars")
    paths, records = sorted((FIRST / "runs").iterdir()), Store(FIRST / "runs").records()
    assert len(records) == 7
    for path, record in zip(paths, records, strict=True):
        read = {"format": "rcsp-run", "version": 1, **record.model_dump(mode="json")}
        assert read.items() >= json.loads(path.read_text("utf-8")).items()
        instance = instances[record.instance]
        assert record.instance_digest == instance_digest(instance)
        assert record.objective == plain_objective(instance, record.solution["sequences"])


@pytest.mark.parametrize("suffix", ["json", *TABLES])
def test_a_day_with_hard_rules_and_its_repaired_line_open_whole(suffix):
    folder = FIRST.with_name("0.2.0")
    day, line = (json.loads((folder / f"{n}.json").read_text("utf-8")) for n in ("day", "line"))
    instance = rcsp.read(folder / f"day.{suffix}")
    assert instance_document(instance) == day
    solution = rcsp.read_solution(folder / f"line.{suffix}", instance)
    assert (solution.sequences, solution.vehicles) == (line["sequences"], line["vehicles"])
    assert plain_objective(instance, solution.sequences) == line["objective"]
    assert solution.lower_bound == (None if suffix == "csv" else line["lower_bound"])
    assert suffix != "json" or solution_document(instance, solution).items() >= line.items()
