"""A plant file and its exports, from the first draft to the week's last repair."""

import csv
import re
import tomllib
from datetime import datetime

import openpyxl
import pytest

import rcsp
from instances.examples import PLANT_FILES
from tests.support import AWKWARD_NAMES, invoke, invoke_json, is_feasible, plain_cost, run

PLANT, MONDAY, TUESDAY = PLANT_FILES
COLUMNS = '[columns]\nvehicle = "No"\nclass = "Model"\ncolour = "Colour"\ncodes = ["Codes"]\n'
EXPORT = """No,Model,Engine,Colour,Codes,Remark
001,A4,V8,white,TB1 S6,=1+1
002,A4,R4,White,TB10,"two, words "
003,A4,R4,red,,-5
004,Q7,v8 ,red,S6;tb1,
"""
FLEET = """
[fleet]
slots = 2
[[fleet.classes]]
name = "Taxi"
between = [1, 2]
car = { Model = "Q7", Engine = "R4", Colour = "black" }
[[fleet.classes]]
name = "Patrol"
car = { Model = "A4", Engine = "V8", Colour = "white" }
"""


@pytest.fixture
def day(tmp_path):
    def read(rules="", export=EXPORT, after=None):
        (tmp_path / "plant.toml").write_text(COLUMNS + rules, "utf-8")
        (tmp_path / "day.csv").write_text(export, "utf-8")
        return rcsp.read(tmp_path / "day.csv", plant=tmp_path / "plant.toml", after=after)

    return read


def rule(*lines):
    return "\n".join(['[[rules]]\nname = "r"', *lines, ""])


def having(instance, option="r"):
    return sorted(car for c in instance.classes if option in c.options for car in c.vehicles)


def table(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize(
    ("conditions", "cars"),
    [
        ('when = { Engine = "V8" }', "14"),
        ('when = { codes = "TB1" }', "14"),
        ('when = { Codes = ["TB10", "S6"] }', "124"),
        ('when = { Codes = "" }', "3"),
        ('when = { Model = "A4", Engine = "R4" }', "23"),
        ('when = [{ Model = "Q7" }, { Colour = "white" }]', "124"),
        ('unless = { Model = "Q7" }', "123"),
        ("when = { No = 1 }", ""),
    ],
)
def test_a_rule_is_about_the_cars_that_meet_its_conditions(day, conditions, cars):
    assert having(day(rule(conditions, "gap = 1"))) == [f"00{car}" for car in cars]


@pytest.mark.parametrize(
    ("limit", "ratios"),
    [
        ('at_most = "2 in 5"', [(2, 5, "14")]),
        ('at_least = "1 in 3"', [(2, 3, "23")]),
        ("gap = 2", [(1, 3, "14")]),
        ("run = 2", [(2, 3, "14")]),
        ("spread = 3", [(2, 3, "14"), (2, 3, "23")]),  # half of three cars is one or two
    ],
)
def test_each_limit_is_a_ratio_on_those_cars_or_on_the_others(day, limit, ratios):
    found = day(rule('when = { Engine = "V8" }', limit))
    cars = ["".join(car[-1] for car in having(found, each.name)) for each in found.options]
    assert [(o.p, o.q, c) for o, c in zip(found.options, cars, strict=True)] == ratios


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (rule("at_mots = 1"), "rule 'r': at_mots: unknown key. Did you mean 'at_most'"),
        (rule("gap = -1"), "rule 'r': gap: -1 is too small"),
        (rule("at_most = 3"), "rule 'r': at_most: 3 is no ratio"),
        (rule('at_least = "8 in 1"'), "rule 'r': at_least: no window"),
        (rule("positions = [9, 1]"), "rule 'r': positions: 9 is above 1"),
        (rule("gap = 1", "when = 4"), "rule 'r': when: 4 does not fit here. Write a table"),
        (rule("gap = 1", "when = { A = [[1]] }"), "rule 'r': when.A: .* no cell's value"),
        (rule("gap = 1", 'measure = "excess"'), "rule 'r': measure: this key belongs at the top"),
        (rule("gap = 1", "unless = { Engin = 1 }"), "'Engin'.*rule 'r': unless. Did .* 'Engine'"),
        (rule(), "rule 'r': it has no limit"),
        (rule("gap = 1") * 2, "the rule 'r' is named 2 times"),
        ("[rules]\nname = 'r'", r"double brackets, \[\[rules\]\]"),
        ("[paint]\nprevious = 'red'", "paint.previous: it comes from the built cars"),
        ("[paint]\nbatchlimit = 3", "Did you mean 'batch_limit'"),
        ("name = “r”", "not valid TOML.*line 6"),
        (FLEET.replace("[1, 2]", "[3, 4]"), "at least 3 cars, but the line has 2 slots"),
        (FLEET.replace("between", "betwen"), "fleet class 'Taxi': betwen: .* 'between'"),
        ("[paint]" + FLEET.replace(', Colour = "black"', ""), "'Taxi': car: it has no 'Colour'"),
    ],
)
def test_a_fault_in_the_plant_file_is_named_by_rule_and_key(day, rules, message):
    with pytest.raises(rcsp.InputError, match=message):
        day(rules)


def test_a_newer_plant_file_asks_for_an_upgrade(tmp_path):
    (tmp_path / "plant.toml").write_text("version = 2\n" + COLUMNS)
    with pytest.raises(rcsp.InputError, match="Upgrade"):
        rcsp.read(MONDAY, plant=tmp_path / "plant.toml")


def test_rules_that_do_nothing_today_are_noted(day, caplog):
    day(rule('when = { Engine = "V88" }', "gap = 1"))
    assert "'r' matches no car today" in caplog.text and "Did you mean 'V8'?" in caplog.text
    day(rule('at_most = "5 in 5"'))
    assert "'r', at most 5 in 5, can never bind" in caplog.text


@pytest.mark.parametrize(
    ("export", "message"),
    [
        (EXPORT + "002,Q7,R4,red,,\n", "cell A6: the vehicle '002' is also in cell A3"),
        (EXPORT + "005,Q7,R4,red,TB1,S6,x\n", "cell G6: 'x' has no heading"),
        (EXPORT + "005,Q7,R4,,,\n", "cell D6: this car has no 'Colour'"),
        (EXPORT + "4.1E+07,Q7,R4,red,,\n", "rounded this identifier"),
        (EXPORT.replace("Remark", "colour"), "the column 'colour' is also in cell D1"),
    ],
)
def test_a_faulty_export_is_refused_at_its_cell(day, export, message):
    with pytest.raises(rcsp.InputError, match=message):
        day("[paint]", export)


@pytest.mark.parametrize("separator", ";\t|")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_export_reads_alike_however_it_was_saved(tmp_path, separator, encoding):
    header, *cars = table(MONDAY)
    rows = [["Orders, Monday"], [], [each.upper() for each in header], *cars, [], ["", "end"]]
    (path := tmp_path / "monday.csv").write_text("\r\n".join(map(separator.join, rows)), encoding)
    assert rcsp.read(path, plant=PLANT) == rcsp.example("plant")


@pytest.mark.parametrize(
    "test",
    ["Litres = 2.0", 'Litres = "2,0"', "Due = 2026-12-24", 'Due = "24.12.2026"', "Kit = '07'"],
)
def test_a_workbooks_numbers_and_dates_match_by_value(tmp_path, test):
    book = openpyxl.Workbook()
    book.active.append(["No", "Litres", "Due", "Kit"])
    book.active.append([1, 2, datetime(2026, 12, 24), 7])
    book.active.append([2, 1.6, datetime(2026, 12, 25), 70])
    book.save(tmp_path / "day.xlsx")
    plant = '[columns]\nvehicle = "No"\n' + rule(f"when = {{ {test} }}", "positions = [2, 2]")
    (tmp_path / "plant.toml").write_text(plant)
    found = rcsp.read(tmp_path / "day.xlsx", plant=tmp_path / "plant.toml")
    rcsp.write(tmp_path / "line.csv", found, rcsp.solve(found, iterations=1))
    assert table(tmp_path / "line.csv")[1:] == [
        ["1", "2", "1.6", "2026-12-25", "70"],
        ["2", "1", "2", "2026-12-24", "7"],
    ]


def test_the_saved_line_keeps_the_exports_cells_and_shows_a_filled_slot(day, tmp_path):
    found = day("[paint]" + FLEET)
    assert [plan.demand["Taxi"] for plan in found.plans] == [1, 2]
    filled = rcsp.fill(found, rcsp.solve(found, iterations=1), {"Taxi": 2}, time_limit=0)
    rcsp.write(tmp_path / "line.xlsx", found, filled)
    header, *rows = openpyxl.load_workbook(tmp_path / "line.xlsx")["line"].values
    assert header == ("position", *EXPORT.split("\n")[0].split(","), "actual")
    assert sorted([cell or "" for cell in row[1:]] for row in rows) == [
        *[["", "Q7", "R4", "black", "", "", "Taxi"]] * 2,
        *([*row, ""] for row in table(tmp_path / "day.csv")[1:]),
    ]
    assert rcsp.read_solution(tmp_path / "line.xlsx", found).sequences == filled.sequences


def test_an_export_may_have_a_column_position_of_its_own(day, tmp_path):
    found = day(FLEET, EXPORT.replace("Remark", "Position"))
    rcsp.write(tmp_path / "line.csv", found, solution := rcsp.solve(found, iterations=1))
    assert table(tmp_path / "line.csv")[0][0] == "position (line)"
    assert rcsp.read_solution(tmp_path / "line.csv", found).vehicles == solution.vehicles


def test_the_built_cars_end_the_line_and_leave_the_day(day, tmp_path, caplog):
    (built := tmp_path / "built.csv").write_text(
        "reference,No,Colour,Model,Engine,Codes\n,9,red,A4,R4,\n,1,WHITE,A4,V8,\nPatrol,,,slot,,\n"
    )
    found = day("[paint]\n" + rule('when = { Engine = "V8" }', "gap = 4") + FLEET, after=built)
    assert found.previous == ((), (), ("r",), ("r",))
    assert (found.paint.previous, found.paint.previous_run) == ("White", 2)
    assert having(found) == ["004"]
    assert "1 slot that count" in caplog.text and "built already: '001'" in caplog.text


def test_breaches_are_told_in_the_rules_own_terms(day):
    found = day(rule('when = { Model = "Q7" }', 'at_least = "1 in 3"', "hard = true"))
    kind = {car[-1]: each.name for each in found.classes for car in each.vehicles}
    assert rcsp.check(found, {"reference": [kind[car] for car in "1234"]}).problems == (
        "Plan 'reference' breaks r (at least 1 in 3): none in positions 1 to 3.",
    )
    with pytest.raises(rcsp.InputError, match=r"r \(at least 1 in 2\): it counts 1 .* it needs 2"):
        rcsp.solve(day(rule('when = { Model = "Q7" }', 'at_least = "1 in 2"', "hard = true")))


def test_a_spread_is_one_rule_wherever_it_is_shown(day, tmp_path):
    found = day(rule('when = { Engine = "V8" }', "spread = 3"))
    solution = rcsp.solve(found, iterations=1)
    for name in ("line.xlsx", "line.html"):
        rcsp.write(tmp_path / name, found, solution)
    files = tmp_path / "day.csv", tmp_path / "line.xlsx", "--plant", tmp_path / "plant.toml"
    assert invoke_json("check", *files)["violations"] == {"reference": {"r": 0}}
    book = str([list(sheet.values) for sheet in openpyxl.load_workbook(files[1])])
    for text in (invoke("check", *files), book, (tmp_path / "line.html").read_text("utf-8")):
        assert "spread as 1 or 2 in 3" in text and "r, least" not in text
    assert len(rcsp.plots.load(found, solution).axes) == 1


def test_equal_cars_are_one_class_even_under_more_labels_than_classes_may_be(day):
    export = "No,Model,Colour,Codes\n" + "".join(f"{n},M{n},red,{n % 2}\n" for n in range(21_000))
    found = day(rule("when = { Codes = 1 }", "gap = 1"), export)
    assert [each.demand for each in found.classes] == [10_500, 10_500]


def test_an_export_without_a_plant_file_leads_to_a_draft_that_runs(tmp_path):
    assert "rcsp init" in run("solve", MONDAY, status=2).stderr
    invoke("init", MONDAY, "-o", plant := tmp_path / "plant.toml")
    text = plant.read_text("utf-8")
    assert tomllib.loads(text)["columns"] == tomllib.loads(PLANT.read_text("utf-8"))["columns"]
    assert '"V8" 8%' in text  # 16 of 200
    assert rcsp.read(MONDAY, plant=plant).cars == 200
    plant.write_text(re.sub(r"(?m)^# (?=\[|\w+ = )", "", text), "utf-8")
    assert len(rcsp.read(MONDAY, plant=plant).plans) == 5


def test_a_draft_keeps_awkward_text_as_text(tmp_path):
    names = [*AWKWARD_NAMES, "two\nlines\x7f", '"]\n[[rules]]']
    with (export := tmp_path / "day.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["id", 'a "b"'], *enumerate(names * 3)])
    invoke("init", export, "-o", tmp_path / "plant.toml")
    assert rcsp.read(export, plant=tmp_path / "plant.toml").cars == 3 * len(names)


def test_no_output_replaces_the_built_cars(tmp_path):
    (line := tmp_path / "line.csv").write_bytes(MONDAY.read_bytes())
    done = run("solve", TUESDAY, "--plant", PLANT, "--after", line, "-o", line, status=2)
    assert "overwrite the input" in done.stderr


def test_a_week_from_the_example_to_a_repair(tmp_path):
    invoke("example", "plant", "-o", tmp_path)

    def step(command, export, after, *words, line):
        day = rcsp.read(tmp_path / export, plant=tmp_path / "plant.toml", after=after)
        flags = ["--plant", tmp_path / "plant.toml", *(["--after", after] if after else [])]
        budget = "--time-limit", 0.2, "-o", tmp_path / line
        found = invoke_json(command, tmp_path / export, *words, *flags, *budget)
        assert all(is_feasible(day, cars) for cars in found["sequences"].values())
        cost = sum(plain_cost(day, cars) for cars in found["sequences"].values())
        checked = invoke_json("check", tmp_path / export, tmp_path / line, *flags)
        assert cost == found["objective"] == checked["objective"]
        return tmp_path / line, day, found

    line, *_ = step("solve", "monday.csv", None, line="monday.xlsx")
    order = "Patrol car=5,Ambulance=2,Taxi=9"
    built, *_ = step("fill", "monday.csv", None, line, "--demand", order, line="built.csv")
    line, tuesday, _ = step("solve", "tuesday.csv", built, line="tuesday.xlsx")
    assert tuesday.paint.previous == table(built)[-1][table(built)[0].index("Colour")]
    rows = TUESDAY.read_text("utf-8").splitlines(keepends=True)
    (tmp_path / "fewer.csv").write_text("".join(rows[:50] + rows[51:]), "utf-8")
    *_, repaired = step("repair", "fewer.csv", built, line, line="repaired.csv")
    assert [each["vehicle"] for each in repaired["dropped"]] == [rows[50].split(",")[0]]
