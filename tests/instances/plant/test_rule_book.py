"""Setups, stretches, precedences and neighbours in a plant file, and exports with quantities."""

import csv
import tomllib
from itertools import pairwise, permutations

import pytest

import rcsp
from instances.examples import RULE_BOOK_FILES
from tests.support import invoke, invoke_json, run

EXPORT = """No,Model,Body,Roof,Mass,Due,Text
a,Van,white,white,3500,2031-03-01,long/high
b,Van,white-Y,black,2999.5,2031-03-02,high
c,Car,red,red,1200,2031-03-03,
d,Car,White,white,5000,2031-03-04,LONG
e,Bus,red,black,5.001E+03,,a/b
"""
QUANTITIES = """No,Model,Cars,Day
A,Van,3,2031-03-03
B,Car,0,2031-03-03
C,Car,2,2031-03-03 06:00
D,Car,4,2031-03-04
"""
BY_DAY = 'quantity = "Cars"\nday = "Day"\n'


@pytest.fixture
def day(tmp_path):
    def read(text, export=EXPORT, **options):
        (tmp_path / "plant.toml").write_text('[columns]\nvehicle = "No"\n' + text, "utf-8")
        (tmp_path / "day.csv").write_text(export, "utf-8")
        return rcsp.read(tmp_path / "day.csv", plant=tmp_path / "plant.toml", **options)

    return read


def rule(*lines, name="r"):
    return "\n".join([f'[[rules]]\nname = "{name}"', *lines, ""])


def verdict(instance, order):
    class_of = {car: each.name for each in instance.classes for car in each.vehicles}
    return rcsp.check(instance, {"reference": [class_of[car] for car in order]})


def orders():
    return map("".join, permutations("abcde"))


@pytest.mark.parametrize(
    ("condition", "cars"),
    [
        ("Mass = { from = 3500, to = 5000 }", "ad"),
        ("Mass = { to = 3000 }", "bc"),
        ("Mass = [{ from = 5001 }, 1200]", "ce"),
        ("Due = { from = 2031-03-02, to = 2031-03-03 }", "bc"),
        ('Text = { contains = "/" }', "ae"),
        ('Text = { contains = "long" }', "ad"),
    ],
)
def test_a_range_or_a_part_of_the_text_stands_for_a_value(day, condition, cars):
    instance = day(rule(f"when = {{ {condition} }}", "gap = 1"))
    assert sorted(car for c in instance.classes if c.options for car in c.vehicles) == list(cars)


def test_a_range_refuses_a_cell_that_is_no_number(day):
    with pytest.raises(rcsp.InputError, match="'heavy'"):
        day(rule("when = { Mass = { to = 9 } }", "gap = 1"), EXPORT.replace("1200", "heavy"))


@pytest.mark.parametrize(
    ("lines", "is_kept"),
    [
        (["total = [1, 1]", "within = [1, 2]"], lambda vans: sum(vans[:2]) == 1),
        (["total = [0, 0]", "within = [-2, -1]"], lambda vans: not any(vans[3:])),
        (["total = [1, 2]", "per = 2"], lambda vans: any(vans[:2]) and any(vans[2:4])),
        (["total = [0, 1]", "per = 2", "within = [2, -1]"], lambda v: v[1] + v[2] < 2 > sum(v[3:])),
        (["gap = 1", "within = [3, 5]"], lambda vans: not vans[3] or not (vans[2] or vans[4])),
        (["run = 1", "within = [[1, 2], [4, 9]]"], lambda v: not (all(v[:2]) or all(v[3:]))),
        (["positions = [-3, -1]"], lambda vans: not any(vans[:2])),
    ],
)
def test_a_limit_holds_where_its_stretch_is(day, lines, is_kept):
    instance = day(rule('when = { Model = "Van" }', *lines, "hard = true"))
    for order in orders():
        assert verdict(instance, order).valid == is_kept([car in "ab" for car in order]), order


def test_a_soft_total_costs_each_car_too_many_or_too_few(day):
    instance = day(rule('when = { Model = "Van" }', "total = [1, 1]", "per = 2", "weight = 7"))
    assert [verdict(instance, o).objective for o in ("acbde", "acdeb", "abcde")] == [0, 7, 14]


@pytest.mark.parametrize(
    ("line", "is_kept"),
    [
        ('before = { Body = "red" }', lambda o: max(map(o.index, "ab")) < min(map(o.index, "ce"))),
        # The first car has none before it, and so is free.
        ('preceded_by = { Model = "Car" }', lambda o: all(
            one in "cd" for one, other in pairwise(o) if other in "ab")),
        ('not_preceded_by = { Roof = "black" }', lambda o: not any(
            one in "be" for one, other in pairwise(o) if other in "ab")),
    ],
)  # fmt: skip
def test_a_rule_on_the_order_of_cars_is_hard_and_goes_by_its_own_name(day, line, is_kept):
    instance = day(rule('when = { Model = "Van" }', line, name="vans"))
    for order in orders():
        found = verdict(instance, order)
        assert found.valid == is_kept(order), order
        assert all("vans" in each and "barred" not in each for each in found.problems)


def test_a_setup_counts_changes_between_groups(day):
    setup = '[[setups]]\nname = "size"\ncolumn = "Model"\nweight = 5\n'
    instance = day(setup + 'groups = { large = ["Van", "bus"] }\n')
    assert [verdict(instance, o).objective for o in ("aebcd", "acbde")] == [5, 20]


def test_a_colour_of_two_columns_has_batch_sizes_by_value(day):
    instance = day(
        'colour = ["Body", "Roof"]\n[paint]\ngroups = { white = ["white-Y"] }\n'
        'batches = [{ values = ["white/white"], limit = 1 }]\n'
    )
    colours = {car: each.colour for each in instance.classes for car in each.vehicles}
    assert [colours[car] for car in "abd"] == ["white/white", "white/black", "white/white"]
    assert (verdict(instance, "abdce").objective, verdict(instance, "adbce").valid) == (4, False)


def test_positions_beside_a_ratio_get_a_note_that_points_to_within(day, caplog):
    day(rule('when = { Model = "Van" }', 'at_most = "1 in 2"', "positions = [2, 5]"))
    assert "write within for positions" in caplog.text


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        (
            ["total = [2, 2]", "within = [1, 3]"],
            ["gap = 2"],
            "needs 2 such cars, but .* room for 1",
        ),
        (["positions = [4, 5]"], ["total = [1, 2]", "within = [1, 3]"], "positions 1 to 3"),
    ],
)
def test_counting_names_two_rules_that_cannot_both_be_kept(day, first, second, why):
    vans = 'when = { Model = "Van" }'
    rules = rule(vans, *first, "hard = true", name="one")
    rules += rule(vans, *second, "hard = true", name="other")
    with pytest.raises(rcsp.InputError, match=why) as refusal:
        rcsp.bound(day(rules))
    assert "one" in str(refusal.value) and "other" in str(refusal.value)


def test_a_row_stands_for_its_quantity_on_the_day_that_is_picked(day):
    instance = day(BY_DAY, QUANTITIES, day="2031-03-03")
    vehicles = sorted(car for each in instance.classes for car in each.vehicles)
    assert vehicles == ["A", "A#2", "A#3", "C", "C#2"]
    with pytest.raises(rcsp.InputError, match=r"holds 2 days: .* --day"):
        day(BY_DAY, QUANTITIES)
    with pytest.raises(rcsp.InputError, match="'2031-03-05' is none of them"):
        day(BY_DAY, QUANTITIES, day="2031-03-05")


@pytest.mark.parametrize("cell", ["", "2.5", "-1", "many"])
def test_a_quantity_that_is_no_count_is_refused(day, cell):
    with pytest.raises(rcsp.InputError, match="cell C5"):
        day(BY_DAY, QUANTITIES.replace("Car,4", f"Car,{cell}"), day="2031-03-04")


def test_rows_with_quantities_may_share_an_identifier_if_their_cars_differ(day, tmp_path):
    text = 'quantity = "Cars"\ncolour = "Colour"\n[paint]\nweight = 1\n'
    instance = day(text, "No,Colour,Cars\nT1,red,2\nT1,blue,2\nT2,red,1\n")
    rcsp.write(tmp_path / "line.csv", instance, rcsp.solve(instance))
    rows = list(csv.DictReader((tmp_path / "line.csv").read_text("utf-8-sig").splitlines()))
    assert sorted((row["No"], row["Colour"], row["Cars"]) for row in rows) == [
        *[("T1", "blue", "1")] * 2,
        *[("T1", "red", "1")] * 2,
        ("T2", "red", "1"),
    ]
    assert rcsp.check(instance, rcsp.read_solution(tmp_path / "line.csv", instance)).objective == 1
    with pytest.raises(rcsp.InputError, match="Add their quantities up"):
        day(text, "No,Colour,Cars\nT1,red,2\nT1,Red,2\n")


def test_the_draft_finds_quantity_day_and_two_tones_and_proposes_setups(tmp_path):
    invoke("init", RULE_BOOK_FILES[1], "-o", tmp_path / "draft.toml")
    text = (tmp_path / "draft.toml").read_text("utf-8")
    columns = tomllib.loads(text)["columns"]
    assert (columns["quantity"], columns["day"]) == ("Quantity", "Build day")
    assert columns["colour"] == ["Body colour", "Roof colour"]
    assert '# [[setups]]\n# name = "Model"' in text
    drafted = rcsp.read(RULE_BOOK_FILES[1], plant=tmp_path / "draft.toml", day="2031-03-04")
    assert drafted.cars == 112


def test_the_rule_book_example_runs_from_monday_to_tuesday(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    invoke("example", "rule-book", "-o", ".")
    monday = ["--plant", "plant.toml", "--day", "2031-03-03"]
    quick = ["--time-limit", 1, "--threads", 1]
    solved = invoke_json("solve", "orders.csv", *monday, *quick, "-o", "line.xlsx")
    checked = invoke_json("check", "orders.csv", "line.xlsx", *monday)
    assert checked["objective"] == solved["objective"]
    fill = ["fill", "orders.csv", "line.xlsx", *monday, *quick, "--demand"]
    invoke(*fill, "Ambulance=2,Parcel van=6", "-o", "built.csv")
    refusal = run(*fill, "Ambulance=2,Parcel van=7", "--resize", status=2).stderr
    assert "depend on the day's end" in " ".join(refusal.split())
    tuesday = ["--plant", "plant.toml", "--day", "2031-03-04", "--after", "built.csv"]
    invoke("solve", "orders.csv", *tuesday, *quick, "-o", "next.csv")

    built = list(csv.DictReader((tmp_path / "built.csv").read_text("utf-8-sig").splitlines()))
    purposes = [row["Purpose"] for row in built]
    assert len(built) == 120 and "trial" not in purposes[purposes.index("press") :]
    assert "press" not in purposes[:80]
    assert sum(row["Roof colour"] == "black" for row in built[:60]) <= 6
    for before, row in pairwise(built):
        assert "long wheelbase" not in row["Equipment"] or before["Model"] == "Van"
        assert row["Purpose"] != "press" or before["Body colour"] != "red"
