"""Nothing that a person did to a file goes unnoticed."""

import csv
import zipfile
from pathlib import Path
from random import Random

import highspy
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import rcsp
from instances.examples import PLANT_FILES
from tests.support import run

SAMPLES = Path(__file__).with_name("samples")
MEANT = rcsp.read(Path(__file__).parent / "dialects/samples/meant.json")
ORDER = list("032031230")
ORDERS = [["class", "roof", "demand", "notes"], ["ratio", "1 in 2"], ["a", "x", 3], ["b", None, 4]]
VEHICLES = "vehicle,built,roof\nratio,,1 in 3\n{}\nA1,{},x\nA2,,\nA3,,\nA4,,x\n"


def workbook(path, edit, rows=ORDERS):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(path)
    return path


def demands(path):
    return [(each.name, each.options, each.demand) for each in rcsp.read(path).classes]


def patched(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
    return path


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("running_number.csv", "cell B1: the column 'seq no' looks like running numbers"),
        ("formula_without_result.xlsx", "cell [A-Z][0-9]: this formula has no saved result"),
        ("tick_without_result.xlsx", "cell [A-Z][0-9]: this formula has no saved result"),
    ],
)
def test_what_cannot_be_known_is_refused_at_its_cell(name, message):
    with pytest.raises(rcsp.InputError, match=message):
        rcsp.read(SAMPLES / name)


@pytest.mark.parametrize("name", ["struck_row.xlsx", "struck_digit.xlsx"])
def test_struck_text_is_left_out_with_a_note(name, caplog):
    found, meant = rcsp.read(SAMPLES / name), rcsp.read(SAMPLES / "meant.json")
    assert found.replace(name="day") == meant.replace(name="day")
    assert "struck" in caplog.text


@pytest.mark.parametrize("place", ["A3", "B3", "C3", "B2"])
def test_one_struck_cell_in_a_row_is_refused(tmp_path, place):
    path = workbook(tmp_path / "day.xlsx", lambda s: setattr(s[place], "font", Font(strike=True)))
    with pytest.raises(rcsp.InputError, match=f"cell {place}: this cell is struck out"):
        rcsp.read(path)


def test_a_struck_note_and_a_run_that_is_not_struck_change_nothing(tmp_path):
    def edit(sheet):
        sheet["D3"], sheet["C4"] = "ask", CellRichText("9", TextBlock(InlineFont(b=True), "4"))
        sheet["D3"].font = sheet["C4"].font = Font(strike=True)

    assert demands(workbook(tmp_path / "day.xlsx", edit)) == [("a", ("roof",), 3), ("b", (), 4)]


def test_a_formula_whose_result_is_empty_text_is_an_empty_cell(tmp_path):
    path = workbook(tmp_path / "day.xlsx", lambda sheet: sheet.cell(4, 2, '=""'))
    with pytest.raises(rcsp.InputError, match="B4: this formula has no saved result"):
        rcsp.read(patched(path, b'fullCalcOnLoad="1"', b""))
    assert demands(patched(path, b'<c r="B4"', b'<c r="B4" t="str"'))[1] == ("b", (), 4)


@pytest.mark.parametrize(("column", "is_read"), [("B", True), ("C", True), ("D", False)])
def test_a_hidden_column_is_noted_if_it_is_read(tmp_path, caplog, column, is_read):
    rcsp.read(
        workbook(
            tmp_path / "day.xlsx", lambda s: setattr(s.column_dimensions[column], "hidden", True)
        )
    )
    assert (f"1 hidden column: '{column}'" in caplog.text) == is_read


@pytest.mark.parametrize(
    ("heading", "numbers", "is_refused"),
    [
        ("Takt", [10, 20, 30, 40], True),
        ("Takt", [3, 1, 5, 2, 4], True),
        ("lfd. Nr.", [1, 2, 7], True),
        ("monday", [1, 2, 3], False),
        ("demand", [1, 2, 3, 4, 5], False),
        ("no. of cars", [1, 2, 7], False),
    ],
)
def test_running_numbers_are_no_demand(tmp_path, heading, numbers, is_refused):
    rows = "".join(f"K{at},{number},x\n" for at, number in enumerate(numbers))
    (path := tmp_path / "day.csv").write_text(f"car,{heading},roof\nratio,,1 in 3\n{rows}")
    if is_refused:
        with pytest.raises(rcsp.InputError, match="running numbers"):
            rcsp.read(path)
    else:
        assert rcsp.read(path).cars == sum(numbers)


def test_a_paint_shops_list_needs_no_ratios(tmp_path):
    day = rcsp.read(SAMPLES / "paint_only.csv")
    assert (day.cars, day.options, rcsp.solve(day).objective) == (8, (), 4)
    text = (SAMPLES / "paint_only.csv").read_text("utf-8").replace(",", ";")
    (path := tmp_path / "day.csv").write_text(
        text.replace("colour", "colour;roof").replace("red", "red;x")
    )
    with pytest.raises(rcsp.InputError, match="'roof' looks like an option"):
        rcsp.read(path)


@pytest.mark.parametrize("name", ["opl_names.dzn", "minizinc_data.json", "opl.dat"])
def test_more_dialects(name):
    assert rcsp.read(SAMPLES / name).replace(name=MEANT.name) == MEANT


@pytest.mark.parametrize(
    "text",
    [
        *(
            (SAMPLES / name).read_text("utf-8")
            for name in ("list_then_matrix.txt", "minizinc_output.txt")
        ),
        *(
            (SAMPLES / name).read_text("utf-8")
            for name in ("solution_object.json", "xcsp3_solution.xml")
        ),
        "[0, 0, 0, 1, 2, 2, 3, 3, 3]\n----------\n[0, 3, 2, 0, 3, 1, 2, 3, 0]\n----------\n=====",
        '{"x": [0,0,0,1,2,2,3,3,3]}\n----------\n{"x": [0,3,2,0,3,1,2,3,0], "m": [[1]]}\n-----',
        '{"type": "solution", "output": {"json": {"x": [0,3,2,0,3,1,2,3,0]}}}\n{"type": "status"}',
        "0 3 2 0 3 1 2 3 0\n1/2: 1 0 0 1 0 1 0 0 1\n2/5: 0 1 0 0 1 1 0 1 0\n1/4: 0 0 1 0 0 0 1 0 0",
        "s SATISFIABLE\nv <instantiation> <list> c[] o[][] </list>\n"
        "v <values> 0 3 2x1 0 3 1 2 3 0 1x9 0x18 </values> </instantiation>",
    ],
)
def test_other_solvers_answers(tmp_path, text):
    (tmp_path / "answer").write_text(text)
    assert rcsp.read_solution(tmp_path / "answer", MEANT).sequences == {"reference": ORDER}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 3 2 _ 0 3 1 2 3 0", "no idle positions"),
        ("slot = [1, 4, 3, <>, 1, 4, 2, 3, 4, 1];", "no idle positions"),
        ("1 4 3 0 1 4 2 0 3 4 1", "11 positions for 9 cars, with 0 as a blank"),
        ('{"x": [0, 3, null, 2, 0, 3, 1, 2, 3, 0]}', "no idle positions"),
        ("position,class\n1,0\n2,\n3,3\n", "cell A3: this position is blank"),
        ("<instantiation><values>0 * 3</values></instantiation>", "no idle positions"),
        ("<instantiation><values>0x999999999</values></instantiation>", "above the limit"),
        ("<instantiation><values>&a;</values></instantiation>", "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY a "0">]><instantiation></instantiation>', "DTD"),
        ("=====UNSATISFIABLE=====", "no solution"),
    ],
)
def test_answers_that_are_no_line(tmp_path, text, message):
    (tmp_path / "answer").write_text(text)
    with pytest.raises(rcsp.InputError, match=message):
        rcsp.read_solution(tmp_path / "answer", MEANT)


def test_a_model_is_written_under_a_folder_that_highs_cannot_name(tmp_path, monkeypatch, ten_cars):
    write, failure = highspy.Highs.writeModel, highspy.HighsStatus.kError
    as_on_windows = lambda self, path: write(self, path) if path.isascii() else failure  # noqa: E731
    monkeypatch.setattr(highspy.Highs, "writeModel", as_on_windows)
    (folder := tmp_path / "Müller").mkdir()
    rcsp.write(folder / "modèle.lp", ten_cars)
    assert (folder / "modèle.lp").read_text("utf-8").endswith("end\n") and Path.cwd() != folder


@pytest.mark.parametrize(("mark", "is_built"), [("yes", True), (None, False)])
def test_a_repair_tells_a_built_first_car_from_a_cancelled_one(tmp_path, mark, is_built):
    (path := tmp_path / "day.csv").write_text(VEHICLES.format("Z8,yes,\nZ9,yes,", ""))
    order = ["A1", "A2", "A3", "A4"]
    kind = {car: each.name for each in rcsp.read(path).classes for car in each.vehicles}
    line = rcsp.Solution({"reference": [kind[car] for car in order]}, vehicles=order)
    path.write_text(VEHICLES.format("Z8,yes,\nZ9,yes,", mark).replace("A1,None,x\n", ""))
    if is_built:
        assert rcsp.repair(rcsp.read(path), line, frozen=2, time_limit=0.1).vehicles[0] == "A2"
    else:
        with pytest.raises(rcsp.InputError, match="'A1' at position 1 is no longer ordered"):
            rcsp.repair(rcsp.read(path), line, frozen=2)


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    """Each kind of day, with a line for it."""
    export = tmp_path_factory.mktemp("day") / "day.csv"
    export.write_text("".join(PLANT_FILES[1].read_text("utf-8").splitlines(True)[:100]), "utf-8")
    days = (
        rcsp.example("plant-day"),
        rcsp.example("orders"),
        rcsp.read(export, plant=PLANT_FILES[0]),
    )
    return [(day, rcsp.solve(day, time_limit=0, threads=1)) for day in days]


def edited(path, edit):
    """Apply `edit` to the line's rows, as lists of text."""
    if path.suffix == ".csv":
        rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
        edit(rows)
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        return path
    book = openpyxl.load_workbook(path)
    rows = [[str(cell or "") for cell in row] for row in book["line"].values]
    edit(rows)
    book.remove(book["line"])
    sheet = book.create_sheet("line", 0)
    for row in rows:
        sheet.append(row)
    book.save(path)
    return path


def test_swapping_two_cells_of_the_build_order_is_refused_with_the_way_to_do_it(tmp_path, lines):
    def swap(rows):
        at = rows[0].index("build order")
        rows[3][at], rows[9][at] = rows[9][at], rows[3][at]

    rcsp.write(tmp_path / "day.json", lines[0][0])
    rcsp.write(tmp_path / "line.xlsx", *lines[0])
    told = run(
        "check", tmp_path / "day.json", edited(tmp_path / "line.xlsx", swap), status=2
    ).stderr
    assert "rows 4, 10" in told and "move its whole row" in told


def test_a_repeated_row_is_named_by_its_vehicle_and_both_rows(tmp_path, lines):
    day, line = lines[0]
    at, vehicle = next((at, car) for at, car in enumerate(line.vehicles, 1) if car)
    rcsp.write(tmp_path / "line.csv", day, line)
    path = edited(tmp_path / "line.csv", lambda rows: rows.append(rows[at]))
    with pytest.raises(rcsp.InputError, match=f"'{vehicle}' .* rows {at + 1} and {day.cars + 2}"):
        rcsp.read_solution(path, day)


def test_a_line_still_opens_when_it_is_the_day_that_changed(tmp_path, lines, caplog):
    day, line = lines[0]
    changed = day.replace(classes=[dict(each, colour="pink") for each in day.classes], paint={})
    for name, flags in (("line.xlsx", {}), ("line.csv", {"changed": True})):
        rcsp.write(tmp_path / name, day, line)
        assert rcsp.read_solution(tmp_path / name, changed, **flags).sequences == line.sequences
    assert "Today's orders count" in caplog.text


def random_edit(rows, random, ignored):
    """Make one edit that changes something. Returns the rows' new order, if they only moved."""
    while True:
        one, other = random.sample(range(1, len(rows)), 2)
        column = random.choice([at for at, name in enumerate(rows[0]) if name not in ignored])
        mine, theirs = (rows[at][column].rstrip(" !") for at in (one, other))
        kind, order = random.choice(["move", "delete", "repeat", "swap", "swap", "type"]), None
        if kind == "move":
            order = list(range(len(rows)))
            order.insert(other, order.pop(one))
            rows[:] = [rows[at] for at in order]
        elif kind in ("delete", "repeat"):
            rows[one : one + 1] = [rows[one]] * (2 * (kind == "repeat"))
        elif mine == theirs or not theirs:
            continue
        else:
            rows[one][column] = theirs
            rows[other][column] = mine if kind == "swap" else theirs
        return order


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", range(3))
def test_an_edited_line_reads_as_edited_or_is_refused(tmp_path, lines, kind, suffix):
    day, line = lines[kind]
    rcsp.write(path := tmp_path / f"line.{suffix}", day, line)
    saved, outcomes = path.read_bytes(), set()
    # Renumbered rows and moved rows look alike in CSV. No rule reads the doors.
    ignored = {"Doors", "position" * (suffix == "csv")}
    for seed in range(30):
        path.write_bytes(saved)
        orders = []
        edited(path, lambda rows: orders.append(random_edit(rows, Random(seed), ignored)))  # noqa: B023
        try:
            found = rcsp.read_solution(path, day)
        except rcsp.InputError:
            assert not orders[0], seed
            outcomes.add("refused")
            continue
        outcomes.add("read")
        if orders[0]:
            moved = {
                plan: [cars[at - 1] for at in orders[0][1:]]
                for plan, cars in line.sequences.items()
            }
            assert found.sequences == moved, seed
        else:
            assert (found.sequences, found.vehicles) != (line.sequences, line.vehicles), seed
    assert outcomes == {"read", "refused"} or (kind, suffix) == (1, "csv")
