"""Files of earlier releases open whole, and recount to the same figures."""

import json
import shutil
from pathlib import Path

import pytest

import rcsp
from instances.formats.json_format import instance_document, problem_document
from instances.plant.translation.ratios import with_former_spreads
from rcsp._reading import as_filled
from rcsp._writing import solution_document
from rcsp.board.keeping import Keeper
from rcsp.experiments.records import Store, instance_digest
from tests.support import plain_objective

FIRST = Path(__file__).with_name("91c812f")
SECOND = FIRST.with_name("0.2.0")
THIRD = FIRST.with_name("c63f507")
FOURTH = FIRST.with_name("0.4.0")
TABLES = ("csv", "xlsx")


def stored(name, folder=FIRST):
    return json.loads((folder / name).read_text("utf-8"))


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


@pytest.mark.parametrize(
    ("folder", "count"),
    [(FIRST, 7), (SECOND, 5), (THIRD, 2), (FOURTH, 1)],
    ids=["91c812f", "0.2.0", "c63f507", "0.4.0"],
)
def test_run_records_open_whole_and_still_belong_to_their_instances(folder, count):
    instances = {name: rcsp.read(FIRST / f"{name}.json") for name in ("fleets", "vehicles")}
    instances |= {"ten-cars": rcsp.example("ten-cars"), "day": rcsp.read(SECOND / "day.json")}
    instances["tuesday"] = rcsp.read(THIRD / "tuesday.json")
    instances["monday"] = rcsp.read(FOURTH / "monday.json")
    paths, records = sorted((folder / "runs").iterdir()), Store(folder / "runs").records()
    assert len(records) == count
    for path, record in zip(paths, records, strict=True):
        read = {"format": "rcsp-run", "version": 1, **record.model_dump(mode="json")}
        assert read.items() >= json.loads(path.read_text("utf-8")).items()
        instance = instances[record.instance]
        assert record.instance_digest == instance_digest(instance)
        assert record.objective == plain_objective(instance, record.solution["sequences"])


@pytest.mark.parametrize("suffix", ["json", *TABLES])
def test_a_day_with_hard_rules_opens_whole(suffix):
    assert instance_document(rcsp.read(SECOND / f"day.{suffix}")) == stored("day.json", SECOND)


@pytest.mark.parametrize("suffix", ["json", *TABLES])
@pytest.mark.parametrize(("day", "name"), [("day", "line"), ("changed", "repaired")])
def test_its_line_and_a_repaired_one_open_whole(day, name, suffix):
    instance, line = rcsp.read(SECOND / f"{day}.json"), stored(f"{name}.json", SECOND)
    solution = rcsp.read_solution(SECOND / f"{name}.{suffix}", instance)
    assert (solution.sequences, solution.vehicles) == (line["sequences"], line["vehicles"])
    assert plain_objective(instance, solution.sequences) == line["objective"]
    assert solution.lower_bound == (None if suffix == "csv" else line["lower_bound"])
    assert suffix != "json" or solution_document(instance, solution).items() >= line.items()


def test_a_resized_fill_opens_whole(tmp_path):
    instance = rcsp.read(SECOND / "day.json")
    rcsp.write(
        tmp_path / "again.json", instance, rcsp.read_solution(SECOND / "resized.json", instance)
    )
    assert stored("again.json", tmp_path).items() >= stored("resized.json", SECOND).items()


def export(day):
    after = THIRD / "filled.xlsx" if day == "tuesday" else None
    return rcsp.read(THIRD / f"{day}.csv", plant=THIRD / "plant.toml", after=after)


@pytest.mark.parametrize("day", ["monday", "changed", "tuesday"])
def test_a_version_3_instance_opens_whole_and_its_export_still_means_it(day):
    document = stored(f"{day}.json", THIRD)
    assert instance_document(rcsp.read(THIRD / f"{day}.json")) == document
    assert problem_document(with_former_spreads(export(day))) == document


@pytest.mark.parametrize("suffix", ["json", *TABLES])
@pytest.mark.parametrize(
    ("day", "name"),
    [
        ("monday", "monday-line"),
        ("monday", "filled"),
        ("changed", "repaired"),
        ("tuesday", "tuesday-line"),
    ],
)
def test_a_plants_saved_lines_open_whole(day, name, suffix):
    instance, line = with_former_spreads(export(day)), stored(f"{name}.json", THIRD)
    solution = rcsp.read_solution(THIRD / f"{name}.{suffix}", instance)
    assert (solution.sequences, solution.vehicles) == (line["sequences"], line["vehicles"])
    assert solution.lower_bound == (None if suffix == "csv" else line["lower_bound"])
    if name == "filled":
        order = {"Patrol car": 2, "Taxi": 1}
        instance = instance.replace(plans=[{"name": "actual", "demand": order}])
    assert rcsp.check(instance, solution).objective == line["objective"]
    assert plain_objective(instance, solution.sequences) == line["objective"]
    assert suffix != "json" or solution_document(instance, solution).items() >= line.items()


@pytest.mark.parametrize("suffix", ["json", *TABLES])
def test_a_line_from_before_the_spread_counted_the_fleet_is_still_valid(suffix):
    instance = export("changed")
    solution = rcsp.read_solution(THIRD / f"repaired.{suffix}", instance)
    assert solution.sequences == stored("repaired.json", THIRD)["sequences"]
    assert rcsp.check(instance, solution).objective == plain_objective(instance, solution.sequences)


def test_a_boards_journal_is_resumed_with_its_pins(tmp_path):
    shutil.copy(THIRD / ".edited.xlsx.board", tmp_path)
    kept = stored(".edited.xlsx.board", THIRD)["solution"]
    line = Keeper(export("monday"), tmp_path / "edited.xlsx", []).resumed(None).history.line
    assert line.solution.sequences == kept["sequences"]
    assert line.solution.vehicles == kept["vehicles"]
    assert (line.frozen, line.pins) == (2, {5})


def running_day(name):
    """The instance under which release 0.4.0 made that line."""
    plants = [FOURTH / "plant.toml"]
    if name == "tuesday-line":
        after = FOURTH / "repaired.xlsx"
        return rcsp.read(FOURTH / "tuesday.csv", plant=plants, after=after, built=20)
    if name == "repaired":
        plants.append(FOURTH / "today.toml")
    return rcsp.read(FOURTH / "monday.csv", plant=plants)


def test_a_version_4_instance_opens_whole_and_its_export_still_means_it():
    document = stored("monday.json", FOURTH)
    assert instance_document(rcsp.read(FOURTH / "monday.json")) == document
    assert problem_document(running_day("monday-line")) == document


@pytest.mark.parametrize("suffix", ["json", *TABLES])
@pytest.mark.parametrize("name", ["monday-line", "filled", "repaired", "tuesday-line"])
def test_the_lines_of_a_running_day_open_whole_with_their_bounds(name, suffix):
    day, line = running_day(name), stored(f"{name}.json", FOURTH)
    solution = rcsp.read_solution(FOURTH / f"{name}.{suffix}", day)
    assert (solution.sequences, solution.vehicles) == (line["sequences"], line["vehicles"])
    assert solution.lower_bound == (None if suffix == "csv" else line["lower_bound"])
    day = as_filled(day, solution)
    assert plain_objective(day, solution.sequences) == line["objective"]
    if suffix == "json":
        again = solution_document(day, solution)
        assert again.pop("follows", "").startswith(line.pop("follows", ""))  # it gains --built
        assert again.items() >= line.items()


def test_a_journal_that_records_its_first_line_is_resumed_with_its_pins(tmp_path):
    shutil.copy(FOURTH / ".edited.xlsx.board", tmp_path)
    line = (
        Keeper(running_day("monday-line"), tmp_path / "edited.xlsx", []).resumed(None).history.line
    )
    assert line.solution.sequences == stored("monday-line.json", FOURTH)["sequences"]
    assert (line.frozen, line.pins) == (2, {5})
