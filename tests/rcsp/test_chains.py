"""Over several commands and days, each order is built once and no hard rule lapses."""

import csv
import json
import shutil
from collections import Counter
from itertools import pairwise
from pathlib import Path
from random import Random

import openpyxl
import pytest

import rcsp
from tests.support import SAMPLES, batches, invoke, invoke_json

QUICK = "--plant", "plant.toml", "--time-limit", 0


@pytest.fixture
def case(tmp_path, monkeypatch):
    return lambda name: monkeypatch.chdir(
        shutil.copytree(SAMPLES / "chains" / name, tmp_path / name)
    )


def cars(export, after, built):
    day = rcsp.read(export, plant="plant.toml", after=after, built=built)
    return Counter(car.partition("#")[0] for each in day.classes for car in each.vehicles)


def test_an_order_of_one_car_is_that_car_and_larger_ones_add_up(case):
    case("quantities")
    assert cars("tue-single.csv", "mon-single.csv", 2) == {"D": 1, "E": 1}
    assert cars("tue.csv", "mon-line.csv", 2) == {"B": 2, "C": 4, "D": 1, "E": 2}


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("built", [0, 1])
def test_a_gap_reaches_back_past_the_few_built_cars(case, caplog, suffix, built):
    """Monday ends in a V8, so of Tuesday's and Wednesday's cars the fifth is the first that may."""
    case("few-built")
    invoke("solve", "tue.csv", "--after", "mon-built.csv", "-o", f"line.{suffix}", *QUICK)
    day = rcsp.read("wed.csv", plant="plant.toml", after=f"line.{suffix}", built=built)
    assert [bool(car) for car in day.previous] == [at == 3 - built for at in range(4)]
    assert "reach back" not in caplog.text
    rcsp.read("wed.csv", plant="plant.toml", after="tue-line.csv", built=built)
    assert "reach back past the start of tue-line.csv" in caplog.text


def test_an_edited_json_line_is_not_followed(case):
    case("few-built")
    invoke("solve", "tue.csv", "-o", "line.json", *QUICK)
    line = json.loads(Path("line.json").read_text())
    for edit, cause in (({"vehicles": line["vehicles"][::-1]}, "edited"), ({"table": 0}, "hold")):
        Path("line.json").write_text(json.dumps(line | edit))
        with pytest.raises(rcsp.InputError, match=cause):
            cars("wed.csv", "line.json", None)


def test_a_fleet_car_is_carried_over_twice(case):
    case("lone-ambulance")
    invoke("solve", "tue.csv", "--after", "mon-line.csv", "--built", 0, "-o", "t.csv", *QUICK)
    assert (
        cars("wed.csv", "t.csv", 0).total() == 6 + 14 and cars("wed.csv", "t.csv", 0)["Ambulance 7"]
    )


def test_made_up_names_do_not_collide(case):
    case("taxi-twice")
    found = cars("today.csv", "yesterday-line.csv", 1)
    assert (found.total(), max(found.values())) == (48 + 102, 1)


@pytest.mark.parametrize("built", [0, 3])
def test_a_forgotten_built_stops_a_change(case, built):
    case("forgotten-built")
    after = "--after", "mon-line.csv"
    with pytest.raises(rcsp.InputError, match="Add --built 3"):
        invoke("repair", "tue.csv", "tue-line.csv", *after, *QUICK)  # a line of release 0.4.0
    invoke("solve", "tue.csv", *after, "--built", built, "-o", "line.csv", *QUICK)
    for words in (("repair", "tue.csv", "line.csv"), ("solve", "tue.csv", "--initial", "line.csv")):
        for flags in ((), after):
            with pytest.raises(rcsp.InputError, match=f"--built {built}"):
                invoke(*words, *flags, *QUICK)
    dropped = invoke_json("repair", "tue.csv", "line.csv", *after, "--built", built, *QUICK)[
        "dropped"
    ]
    assert dropped == []


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_forgotten_rule_file_stops_a_change(case, caplog, suffix):
    case("few-built")
    rule = '[[rules]]\nname = "rush"\nwhen = { Order = "T3" }\npositions = [1, %d]'
    Path("rush.toml").write_text(rule % 1)
    invoke("solve", "tue.csv", *QUICK, "--plant", "rush.toml", "-o", line := f"line.{suffix}")
    with pytest.raises(rcsp.InputError, match=r"Add --plant rush\.toml"):
        invoke("repair", "tue.csv", line, *QUICK)
    invoke("repair", "tue.csv", line, *QUICK, "--plant", shutil.copy("rush.toml", "renamed.toml"))
    assert "other rules" not in caplog.text
    Path("rush.toml").write_text(rule % 2)
    invoke("repair", "tue.csv", line, *QUICK, "--plant", "rush.toml")
    assert "made with other rules in 'rush.toml'" in caplog.text


def test_a_filled_line_starts_a_solve_and_names_fleet_cars_in_the_export(case, caplog):
    case("filled")
    assert invoke_json("solve", "monday.csv", "--initial", "filled.csv", *QUICK)["sequences"]
    with pytest.raises(
        rcsp.InputError, match="'041290002' fills a slot here, but is in the export"
    ):
        invoke("repair", "monday-with-fleet.csv", "filled.csv", *QUICK)
    invoke("repair", "monday.csv", "short.csv", *QUICK, "--plant", "rush.toml")
    assert "those rules are left out" in caplog.text


def test_a_repair_keeps_the_better_line_of_its_comparison(case):
    case("blocks")
    flags = "--plant", "blocks.toml", "--plant", "hold.toml", "--frozen", 20, "--max-moves", 1000
    found = invoke_json("repair", "blocks.csv", "blocks.csv", *flags)
    assert found["objective"] == found["free_objective"] == 3064
    assert found["forced"] == 26  # the stretch of 26 positions held nothing but B's


def test_solve_keeps_a_line_that_was_edited_by_hand(case):
    case("few-built")
    for seed in (0, 1):
        invoke("solve", "tue.csv", "-o", "line.csv", "--seed", seed, *QUICK)
    assert not list(Path().glob("*backup*"))
    Path("line.csv").write_text(edited := Path("line.csv").read_text().replace("T1", "T0"))
    invoke("solve", "tue.csv", "-o", "line.csv", *QUICK)
    assert Path("line.backup.csv").read_text() == edited


GAP, BATCH = 3, 4
PLANT = f"""
columns = {{ vehicle = "Order", colour = "Colour", %s class = "Model" }}
paint = {{ weight = 1, batch_limit = {BATCH} }}
rules = [{{ name = "V8", when = {{ Model = "V8" }}, gap = {GAP}, hard = true }}]
[fleet]
slots = 1
classes = [
  {{ name = "Taxi", car = {{ Model = "Taxi", Colour = "red" }} }},
  {{ name = "Patrol", car = {{ Model = "Patrol", Colour = "blue" }} }},
]
"""
NO_EARLY_V8 = """
rules = [{ name = "late", when = { Model = "V8" }, total = [0, 0], within = [1, 2], hard = true }]
"""


def rows_of(path):
    """A saved line's rows, read without rcsp."""
    if path.endswith("json"):
        header, *rows = json.loads(Path(path).read_text())["table"]["rows"]
    elif path.endswith("xlsx"):
        header, *rows = openpyxl.load_workbook(path)["line"].values
    else:
        header, *rows = csv.reader(Path(path).read_text("utf-8-sig").splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]


def changed(random, words, flags):
    """Run a command with some of its flags left out, and with all of them if it stops."""
    given = [flag for flag in flags if random.random() < 0.7]
    try:
        invoke(*words, *QUICK, *(word for flag in given for word in flag))
    except rcsp.InputError:
        assert given != flags
        invoke(*words, *QUICK, *(word for flag in flags for word in flag))


def one_day(random, day, has_quantities, earlier):
    """Returns the day's new orders and its line. The export may still list yesterday's orders."""
    rows = [
        (f"D{day}N{n}", "V8" if n == 0 else "R4", ("red", "blue", "teal")[n % 3], size)
        for n in range(random.randint(7, 9))
        for size in [random.choice([1, 1, 2]) if has_quantities and n else 1]
    ]
    line, built, yesterday = earlier or (None, None, [])
    stale = [row for row in yesterday if row[3] == 1 and random.random() < 0.3]
    text = "".join(",".join(map(str, row)) + "\n" for row in [*stale, *rows])
    Path(export := f"day{day}.csv").write_text(f"Order,Model,Colour,Qty\n{text}")
    flags = [("--plant", "late.toml")] if (is_late := random.random() < 0.5) else []
    flags += [("--after", line)] if line else []
    flags += [] if built is None else [("--built", built)]
    saved, filled, last = (
        f"{day}{step}.{random.choice(['csv', 'xlsx', 'json'])}" for step in "abc"
    )
    invoke("solve", export, "-o", saved, *QUICK, *(word for flag in flags for word in flag))
    order = f"{random.choice(['Taxi', 'Patrol'])}=1"
    changed(
        random, ("fill", export, saved, "--demand", order, "--max-moves", 9, "-o", filled), flags
    )
    changed(random, ("repair", export, filled, "-o", last), flags)
    assert not is_late or "V8" not in [row["Model"] for row in rows_of(last)[:2]]
    return rows, last


@pytest.mark.parametrize("first", batches(72, 4, every=6))
def test_three_days_build_each_order_once_and_keep_the_hard_rules(tmp_path, monkeypatch, first):
    for seed in range(first, first + 4):
        (tmp_path / str(seed)).mkdir()
        monkeypatch.chdir(tmp_path / str(seed))
        random, has_quantities = Random(seed), seed % 2
        Path("plant.toml").write_text(PLANT % ('quantity = "Qty",' * has_quantities))
        Path("late.toml").write_text(NO_EARLY_V8)
        ordered, made, earlier = Counter(), [], None
        for day in range(3):
            rows, line = one_day(random, day, has_quantities, earlier)
            ordered.update({row[0]: row[3] for row in rows})
            choices = [None, 0, 1, 2, random.randint(0, len(rows_of(line)))]
            built = random.choice(choices) if day < 2 else None
            made += rows_of(line)[:built]
            earlier = line, built, rows
        fleet = [row for row in made if row["Model"] in ("Taxi", "Patrol")]
        assert Counter(row["Order"] for row in made if row not in fleet) == ordered, seed
        assert len(fleet) == 3, seed
        places = [at for at, row in enumerate(made) if row["Model"] == "V8"]
        assert all(b - a > GAP for a, b in pairwise(places)), seed
        colours = [row["Colour"] for row in made]
        assert all(len(set(colours[at : at + BATCH + 1])) > 1 for at in range(len(made) - BATCH)), (
            seed
        )
