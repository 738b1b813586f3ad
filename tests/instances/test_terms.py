"""A planner's rule keeps its name and its words from the plant file to the result."""

import pytest

import rcsp
from instances.examples import FOLDERS
from tests.support import invoke, invoke_json

EXPORT = "No,Engine,Colour\n1,V8,red\n2,V8,red\n3,V6,white\n4,V6,white\n5,EV,white\n"
PLANT = """[columns]
vehicle = "No"
colour = "Colour"
[paint]
weight = 3
rank = 1
[[rules]]
name = "V8"
when = { Engine = "V8" }
gap = 1
at_most = "1 in 3"
weight = 5
[[rules]]
name = "early"
when = { Engine = "EV" }
positions = [1, 3]
[[rules]]
name = "late"
when = { Engine = "EV" }
positions = [3, 5]
[[rules]]
name = "red first"
when = { Colour = "red" }
before = { Engine = "V6" }
[[rules]]
name = "no V6 before"
when = { Engine = "EV" }
not_preceded_by = { Engine = "V6" }
"""


@pytest.fixture
def day(tmp_path):
    (tmp_path / "day.csv").write_text(EXPORT)
    (tmp_path / "plant.toml").write_text(PLANT)
    return rcsp.read(tmp_path / "day.csv", plant=tmp_path / "plant.toml")


def line(day, vehicles):
    class_of = {car: each.name for each in day.classes for car in each.vehicles}
    return {"reference": [class_of[car] for car in vehicles]}


def test_costs_are_counted_by_term(day):
    """The V8s stand first: one window of two holds both, and two windows of three."""
    verdict = rcsp.check(day, line(day, "12534"))
    assert {each.name: (each.count, each.cost) for each in verdict.terms if not each.hard} == {
        "V8: at most": (2, 10),
        "V8: gap": (1, 5),
        "colour changes": (1, 3),
    }
    hard = {each.name for each in verdict.terms if each.hard}
    assert hard == {"early", "late", "red first", "no V6 before"}
    assert verdict.costs == (3, 15)


@pytest.mark.parametrize(
    ("names", "vehicles", "costs"),
    [
        (["V8"], "12534", (3, 0)),
        (["V8: gap", "colour changes"], "12534", (0, 10)),
        (["late"], "51234", (6, 15)),
        (["late"], "12354", ()),
        (["early", "no V6 before"], "12354", (3, 15)),
        (["early"], "12354", ()),
        (["red first"], "31524", (12, 5)),
        ([], "31524", ()),
    ],
)
def test_a_term_is_switched_off_by_its_name(day, names, vehicles, costs):
    assert rcsp.check(day.without(*names), line(day, vehicles)).costs == costs


def test_an_unknown_term_is_refused_with_a_hint(day):
    with pytest.raises(rcsp.InputError, match="Did you mean 'early'"):
        day.without("eary")


def test_words_and_the_guarantee_are_compared(day):
    assert day.replace(terms=day.terms[1:]) != day
    assert day.replace(plant=dict(day.plant, guarantee=True)) != day


def assert_the_same_as_its_json(export, plant, folder, *picked):
    as_export, as_json = [export, "--plant", plant, *picked], [folder / "day.json"]
    invoke("convert", *as_export, "-o", *as_json)
    day = rcsp.read(export, plant=plant, day=picked[1] if picked else None)
    assert rcsp.read(*as_json) == day
    found = rcsp.solve(day, time_limit=3 if day.cars > 1000 else 0.5, guarantee=False)
    for saved in (folder / "line.json", folder / "line.csv", folder / "line.xlsx"):
        rcsp.write(saved, day, found)
        for flags in ([], ["--json"]):
            printed = invoke("check", as_export[0], saved, *as_export[1:], *flags)
            assert invoke("check", *as_json, saved, *flags) == printed


def test_an_export_and_its_json_print_the_same_and_both_get_the_guarantee(tmp_path):
    plant, export, *_ = FOLDERS["plant"]
    assert_the_same_as_its_json(export, plant, tmp_path)
    budget = ["--iterations", 2, "--threads", 1]
    lines = [
        invoke_json("solve", *day, *budget)
        for day in ([export, "--plant", plant], [tmp_path / "day.json"])
    ]
    assert lines[0]["sequences"] == lines[1]["sequences"]
    assert lines[1]["every_order"]["without_fill"] == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plant/vans", "plant/large", "plant-2026/2026-03-13"])
def test_real_exports_print_the_same_as_their_json(name, data, tmp_path):
    assert_the_same_as_its_json(data / f"{name}.csv", data / f"{name}.toml", tmp_path)


def test_a_table_takes_an_export_without_its_words(day, tmp_path, caplog):
    (tmp_path / "plant.toml").write_text(
        PLANT.partition('[[rules]]\nname = "red')[0].replace("rank = 1", "")
    )
    rcsp.write(
        tmp_path / "table.csv", rcsp.read(tmp_path / "day.csv", plant=tmp_path / "plant.toml")
    )
    assert "no place for a plant's words" in caplog.text
