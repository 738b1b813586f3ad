"""The plant file's keys that become patterns and dues, on lines that were counted by hand."""

from pathlib import Path

import pytest

import rcsp
from rcsp.report.remarks import remarks
from tests.support import invoke, invoke_json

CLOCK = '[clock]\ntakt = 60\n[[clock.shifts]]\nname = "early"\nstart = "06:00"\ncars = 100\n'
SUCH = 'when = { Kind = ["a", "b"] }\n'


@pytest.fixture
def day(tmp_path, monkeypatch):
    """Returns the day of these cars, a letter for each, and the line in which they stand so."""
    monkeypatch.chdir(tmp_path)

    def read(cars, rule="", top="", cells=None, built="", **flags):
        def export(letters, prefix):
            own = cells if cells and prefix == "N" else [0] * len(letters)
            rows = (f"{prefix}{at},{car},{own[at]}\n" for at, car in enumerate(letters))
            return "Order,Kind,Cell\n" + "".join(rows)

        Path("day.csv").write_text(export(cars, "N"))
        Path("built.csv").write_text(export(built, "B"))
        rules = f'[[rules]]\nname = "mine"\n{rule}' if rule else ""
        Path("plant.toml").write_text(
            f'columns = {{ vehicle = "Order", colour = "Kind" }}\n{top}\n{rules}'
        )
        found = rcsp.read(
            "day.csv", plant="plant.toml", after="built.csv" if built else None, **flags
        )
        of_car = {car: each.name for each in found.classes for car in each.vehicles}
        return found, rcsp.Solution({"reference": [of_car[f"N{at}"] for at in range(len(cars))]})

    return read


@pytest.mark.parametrize(
    ("cars", "rule", "cost", "finding"),
    [
        ("a.aaaaa.a", "run = [2, 3]", 1 + 2, (2, "a batch ends after 1 car")),
        ("ab..a....a", "batch_gap = 4\nweight = 5", 5 * 2, (5, "two batches are 2 cars apart")),
        ("aab.b", 'batch_gap = 2\neach = "Kind"', 2 + 1, (3, "two batches are 0 cars apart")),
        ("aaa.aaa", "run = 2\nbatch_gap = 1\nwithin = [2, 7]", 1, (7, "a batch has over 2 cars")),
        (".a.a", "positions = [1, 1]\nhard = false", 1 + 3, (4, "this car is 3 positions late")),
        ("aca.a", 'before = { Kind = "c" }\nhard = false', 2, (3, "comes after one that should")),
        ("acaca", 'not_preceded_by = { Kind = "c" }\nhard = false', 2, (3, "follows one that")),
        ("aa.a.a", 'lane = "1 of 2"', 3, None),
        ("aa.aaa", 'lane = "2 of 3"', 3, None),
        ("aaaaa.....", 'total = "50%"\nwithin = [[1, 5], [6, 10]]', 2 + 2, None),
    ],
)
def test_a_key_costs_what_was_counted_by_hand(day, cars, rule, cost, finding):
    instance, line = day(cars, SUCH + rule)
    assert rcsp.check(instance, line).objective == cost
    found = [(each.position, each.text) for each in remarks(instance, line)]
    assert not finding or any(at == finding[0] and finding[1] in text for at, text in found)
    assert rcsp.check(instance.without("mine"), line).objective == 0
    rcsp.write("day.json", instance)
    assert rcsp.read("day.json") == instance


def test_a_hard_breach_is_told_in_the_planners_words(day):
    instance, line = day("a...a", SUCH + "batch_gap = 5\nhard = true")
    assert rcsp.check(instance, line).problems == (
        "Plan 'reference' breaks mine (batches, 5 cars apart): two batches are 3 cars apart at "
        "position 5.",
    )


def test_before_holds_in_each_stretch_by_itself(day):
    rule = SUCH + 'before = { Kind = "c" }\nwithin = [[1, 2], [3, 4]]'
    assert [rcsp.check(*day(cars, rule)).valid for cars in ("acac", "acca")] == [True, False]


def test_a_worker_drifts_through_the_station(day):
    """At a takt of 60 in 90 seconds, the worker begins 0, 20, 30 and 10 seconds late."""
    instance, line = day("aaaa", 'work = "Cell"\nlength = 90', CLOCK, cells=[80, 80, 40, 85])
    assert rcsp.check(instance, line).objective == 10 + 5


def test_lanes_count_their_own_changes_from_the_built_cars_on(day):
    paint = '[paint]\nlanes = 2\nweight = 2\nchangeovers = [{ from = "a", to = "c", weight = 10 }]'
    assert rcsp.check(*day("ababcb", top=paint)).objective == 10
    assert rcsp.check(*day("ababcb", top=paint, built="ba")).objective == 2 + 2 + 10


def test_a_batch_goes_on_from_the_built_cars(day):
    assert rcsp.check(*day("a..", SUCH + "run = [3, 3]", built=".aa")).objective == 0
    assert rcsp.check(*day(".a.", SUCH + "batch_gap = 4", built="a.")).objective == 2


def test_a_car_is_due_by_a_position_or_by_the_time_at_which_it_is_begun(day):
    cells = ["", 1, "06:02", "06:01:30", "05:00"]
    assert rcsp.check(*day("aaaaa", 'due = "Cell"', CLOCK, cells=cells)).objective == 1 + 2 + 4
    instance, _ = day("aaaa", 'due = "Cell"\nhard = true', CLOCK, cells=cells[:4])
    assert rcsp.solve(instance).vehicles == ["N1", "N3", "N2", "N0"]
    assert not instance.without("mine").due


TANK = """
def tank(level, car):
    level = min((4 if level is None else level) + 1, 4) - int(car["Cell"])
    return max(level, 0), max(-level, 0), "the tank runs dry"
"""


def test_a_users_function_is_a_rule(day):
    """The tank holds 4, 1, 0 and 1 after each car, and the third car lacks 1."""
    Path("own.py").write_text(TANK)
    rule = 'pattern = "tank"\ncolumns = ["Cell"]'
    instance, line = day("aaaa", rule, cells=[0, 3, 3, 0], patterns="own.py")
    assert [each.text for each in remarks(instance, line)] == ["mine: the tank runs dry"]
    flags = "--plant", "plant.toml", "--patterns", "own.py"
    assert invoke_json("solve", "day.csv", "-o", "line.csv", *flags)["objective"] == 0
    assert "Objective 0" in invoke("check", "day.csv", "line.csv", *flags)
    with pytest.raises(rcsp.InputError, match=r"rule 'mine': pattern: .* Add --patterns"):
        day("aaaa", rule)
    with pytest.raises(rcsp.InputError, match=r"no function 'tank'.* 'tanks'"):
        day("aaaa", rule, patterns={"tanks": print})
    with pytest.raises(rcsp.InputError, match=r"rule 'mine': pattern: .*raises ValueError"):
        day("aaaa", rule, cells=["x"] * 4, patterns="own.py")


def test_a_real_fleet_car_shows_its_own_cells(day):
    fleet = '[fleet]\nslots = 1\nclasses = [{ name = "Taxi", car = { Kind = "a", Cell = 60 } }]\n'
    day("aa", 'work = "Cell"\nlength = 90', CLOCK + fleet, cells=[60, 60])
    Path("fleet.csv").write_text("Order,Kind,Cell\nF1,a,97\n")
    invoke("solve", "day.csv", "--plant", "plant.toml", "-o", "line.csv")
    words = "day.csv", "line.csv", "--plant", "plant.toml"
    assert invoke_json("fill", *words, "--orders", "fleet.csv", "-o", "f.csv")["objective"] == 7
    assert invoke_json("check", "day.csv", "f.csv", *words[2:])["objective"] == 7


@pytest.mark.parametrize(
    ("rule", "top", "cells", "cause"),
    [
        ('work = "Cell"', CLOCK, None, "work needs length"),
        ('work = "Cell"\nlength = 90', "", None, "needs a takt"),
        ('work = "Cell"\nlength = 90', CLOCK, [1, ""], "cell C3: this car has no 'Cell'"),
        ('work = "Cell"\nlength = 90', CLOCK, [1, 2.5], "cell C3: '2.5' is no count"),
        ('due = "Cell"', "", [1, "soon"], "cell C3: 'soon' is no position or time"),
        ('due = "Cell"', "", [1, "10:00"], "needs the plant's clock"),
        ('each = "Kind"\ngap = 1', "", None, "Add run or batch_gap"),
        ("run = [3, 2]", "", None, "run: 3 is above 2"),
        ("run = [0, 2]", "", None, "at least one car"),
        ('lane = "3 of 2"', "", None, "is no lane"),
        ('total = "120%"', "", None, "no range or share"),
        ("", "[paint]\nlanes = 2\nbatch_limit = 3", None, "no batch sizes"),
        ("", "[paint]\nlanes = 30", None, "paint: lanes: it has more than"),
    ],
)
def test_a_faulty_key_is_refused(day, rule, top, cells, cause):
    with pytest.raises(rcsp.InputError, match=cause):
        day("ab", rule, top, cells=cells)
