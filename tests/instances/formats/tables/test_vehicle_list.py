import openpyxl
import pytest
from hypothesis import given

import rcsp
from tests.instances.formats.tables.test_order_table import as_csv, as_xlsx
from tests.support import ruled

ROWS = [
    ["Batch limit", 2],
    ["count ends", "ja"],
    ["vehicle", "class", "colour", "latest", "built", "roof", "doors", "usual", "tender"],
    ["ratio", "", "", "", "", "1 in 3"],
    ["0071", "Hatch", "grey", "", "yes", "x", 5],
    ["0072", "Hatch", "white", "", "", "x", 5],
    ["0073", "Hatch", "White", "", "", "x", 3],
    ["0074", "Hatch", "grey", 3, "", "", 5],
    ["", "Patrol", "white", "", "", "", 5, 1, 2],
    ["", "Taxi", "black", "", "", "x", 5, 1, 0],
]
EXPECTED = rcsp.Instance(
    name="day",
    options=[{"name": "roof", "p": 1, "q": 3}],
    classes=[
        {
            "name": "Hatch 1",
            "options": ["roof"],
            "colour": "white",
            "demand": 2,
            "vehicles": ["0072", "0073"],
        },
        {"name": "Hatch 2", "colour": "grey", "latest": 3, "demand": 1, "vehicles": ["0074"]},
        {"name": "Patrol", "colour": "white", "special": True},
        {"name": "Taxi", "options": ["roof"], "colour": "black", "special": True},
    ],
    plans=[
        {"name": "usual", "demand": {"Patrol": 1, "Taxi": 1}},
        {"name": "tender", "demand": {"Patrol": 2, "Taxi": 0}},
    ],
    previous=[[], ["roof"]],
    following=[[], []],
    paint={"batch_limit": 2, "previous": "grey"},
)


def with_cell(row, column, value):
    rows = [list(each) for each in ROWS]
    rows[row - 1][ord(column) - ord("A")] = value
    return rows


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        with_cell(3, "A", "VIN"),
        [["Week 12"], *ROWS, ["Total", *[""] * 6, 2, 2], ["Printed on 3 May"]],
        [["Measured: 3 May"], ["batch limit", "", 2], ["count ends", "", "yes"], *ROWS[2:]],
        [["Week 12", "", "batch limit", 2, "count ends", "yes"], *ROWS[2:]],
        [["batch limit", "count ends"], [2, "yes"], *ROWS[2:]],
        [["Batch limit 2"], ["count ends: yes"], *ROWS[2:]],
        [*ROWS[:8], ["Hatch Total", *[""] * 4, 1], *ROWS[8:]],
        [*ROWS[:8], ["", "Hatch Count", *[""] * 3, 3], *ROWS[8:]],
        [*ROWS, ["", "Fleet total", *[""] * 5, 2, 2]],
        [*ROWS, [4]],
        with_cell(3, "D", "Latest position"),
        with_cell(3, "E", "Built?"),
        with_cell(9, "A", "-"),
    ],
)
def test_a_list_means_its_instance(tmp_path, save, rows):
    assert rcsp.read(save(tmp_path, rows)) == EXPECTED


@pytest.mark.parametrize(
    ("message", "rows"),
    {
        "cell A7: the vehicle '0072' is also in cell A6": with_cell(7, "A", "0072"),
        "cell A7: this row has no vehicle": with_cell(7, "A", ""),
        "cell A7: a spreadsheet has rounded": with_cell(7, "A", "6,40338E+10"),
        "cell C7: the colour is missing": with_cell(7, "C", ""),
        "cell D8: positions count from 1": with_cell(8, "D", 0),
        "cell B1: 'two' is no count": with_cell(1, "B", "two"),
        "no column 'colour'": with_cell(3, "C", "shade"),
        "cell A5: a row named 'previous'": with_cell(5, "A", "previous"),
        "cell A5: a row named 'Previous car 1'": with_cell(5, "A", "Previous car 1"),
        "cell B11: 'Fleet' is the sum": [*ROWS, ["", "Fleet", *[""] * 5, 2, 2]],
        "cell B11: 'All' is the sum": [*ROWS, ["", "All", *[""] * 5, 5, 5]],
    }.items(),
)
def test_a_faulty_list_names_the_cell(tmp_path, message, rows):
    with pytest.raises(rcsp.InputError, match=message):
        rcsp.read(as_csv(tmp_path, rows))


@pytest.mark.parametrize(
    ("heading", "names", "column", "cars", "note"),
    [
        ("order", "A1000 A1001 A1002", "doors", 3, "Left out the column"),
        ("order", "A1000 A1001 A1002", "trim", 3, "head cell A1 'class'"),
        ("VIN", "a b c", "trim", 3, "Left out the column"),
        ("vehicle", "2008 3008 5008", "forecast", 13, "head cell A1 'VIN'"),
        ("vehicle", "2008 3008 5008", "latest", 13, "head cell A1 'VIN'"),
        ("vehicle", "A3 A4 Q5", "monday", 13, "head cell A1 'VIN'"),
        ("vehicle", "Hatch Van Taxi", "latest", 13, ""),
        ("vehicle", "Hatch Van Taxi", "built", 13, ""),
    ],
)
def test_the_entries_tell_the_kind_of_table(tmp_path, caplog, heading, names, column, cars, note):
    body = zip(names.split(), ["x", "x", ""], [3, 5, 5], strict=True)
    rows = [[heading, "roof", column], ["ratio", "1 in 3"], *body]
    assert rcsp.read(as_csv(tmp_path, rows)).cars == cars
    assert note in caplog.text if note else not caplog.text


@pytest.mark.parametrize(
    ("note", "rows"),
    {
        "Did you mean 'batch limit'": with_cell(1, "A", "Paint batch limit"),
        "'Batch limit', which has no value": with_cell(1, "B", ""),
        "like no other: 'Page 1', in row 11": [*ROWS, ["Page 1", "", "grey"]],
    }.items(),
)
def test_a_doubtful_row_is_reported(tmp_path, caplog, note, rows):
    rcsp.read(as_csv(tmp_path, rows))
    assert note in caplog.text


@pytest.mark.parametrize(
    ("title", "state", "measure"),
    [("Settings", "hidden", "excess"), ("setup", "visible", "windows")],
)
def test_settings_on_a_sheet_count_or_are_reported(tmp_path, caplog, title, state, measure):
    book = openpyxl.load_workbook(as_xlsx(tmp_path, ROWS))
    book.create_sheet(title).append(["measure", "excess"])
    book[title].sheet_state = state
    book.save(tmp_path / "day.xlsx")
    assert rcsp.read(tmp_path / "day.xlsx").measure == measure
    assert ("name that sheet 'settings'" in caplog.text) == (measure == "windows")


@pytest.mark.parametrize("label", [["weights", ""], ["Gewicht:", ""], ["", "weight"]])
def test_weights_under_another_name_are_no_cars(tmp_path, label):
    day = rcsp.read(as_csv(tmp_path, [*ROWS, [*label, "", "", "", 1, "", 2, 2]]))
    assert (day.cars, [plan.weight for plan in day.plans]) == (5, [2, 2])


@pytest.mark.parametrize(("heading", "numbers"), [("order", [50, 50, 51]), ("no", [1, 2, 3])])
def test_numbers_beside_a_vin_are_neither_vehicles_nor_classes(tmp_path, heading, numbers):
    body = zip(numbers, ["W1", "W2", "W3"], ["x", "", "x"], strict=True)
    day = rcsp.read(as_csv(tmp_path, [[heading, "VIN", "roof"], ["ratio", "", "1 in 3"], *body]))
    assert [each.vehicles for each in day.classes] == [("W1", "W3"), ("W2",)]


def test_a_ticked_row_is_a_class_whatever_its_name(tmp_path):
    rows = [["class", "roof", "cars"], ["ratio", "1 in 3"], ["Peso", "x", 2], ["Van", "", 3]]
    assert rcsp.read(as_csv(tmp_path, rows)).cars == 5


def test_sorting_the_rows_renames_no_class(tmp_path):
    day = rcsp.read(as_csv(tmp_path, [*ROWS[:5], *ROWS[5:][::-1]]))
    assert {c.name: set(c.vehicles) for c in day.classes if c.vehicles} == {
        "Hatch 1": {"0072", "0073"},
        "Hatch 2": {"0074"},
    }


@pytest.mark.parametrize(
    ("headings", "entries", "cars"),
    [
        (["seq"], lambda at: [at], 12),
        (["earliest", "latest"], lambda at: [1, 12], 12),
        (["built", "trim"], lambda at: ["yes" * (at == 1), 3], 11),
    ],
)
def test_columns_that_no_plan_could_be_make_it_a_list(tmp_path, headings, entries, cars):
    body = [[f"V{at}", "x", *entries(at)] for at in range(1, 13)]
    rows = [["vehicle", "roof", *headings], ["ratio", "1 in 3"], *body]
    assert rcsp.read(as_csv(tmp_path, rows)).cars == cars


def test_a_ticked_fleet_class_may_have_total_in_its_name(tmp_path):
    assert "Total Care" in rcsp.read(as_csv(tmp_path, with_cell(10, "B", "Total Care"))).special


def test_rising_demands_are_no_row_numbers(tmp_path):
    body = [[name, "x", cars] for cars, name in enumerate("abcdefghij", start=1)]
    rows = [["vehicle", "roof", "monday"], ["ratio", "1 in 3"], *body]
    assert rcsp.read(as_csv(tmp_path, rows)).cars == 55


def test_zeros_that_only_the_number_format_shows_are_kept(tmp_path):
    book = openpyxl.load_workbook(as_xlsx(tmp_path, with_cell(6, "A", 72)))
    book["orders"]["A6"].number_format = "0000"
    book.save(tmp_path / "day.xlsx")
    assert rcsp.read(tmp_path / "day.xlsx") == EXPECTED


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_template_reads_back(tmp_path, suffix):
    rcsp.write(tmp_path / f"plant-day{suffix}", rcsp.example("plant-day"))
    assert rcsp.read(tmp_path / f"plant-day{suffix}") == rcsp.example("plant-day")


@given(ruled())
def test_any_rules_survive_a_table(tmp_path_factory, case):
    instance, path = (
        case[0].replace(previous=[["o0"], []], following=()),
        tmp_path_factory.mktemp("t") / "instance.csv",
    )
    rcsp.write(path, instance)
    assert rcsp.read(path) == instance


def test_the_planners_list_means_its_json(data):
    def cars(day):
        return {
            car: (c.options, c.colour, c.earliest, c.latest)
            for c in day.classes
            for car in c.vehicles or [c.name]
        }

    table, meant = (rcsp.read(data / f"planner/vehicles.{ending}") for ending in ("csv", "json"))
    assert cars(table) == cars(meant)
    assert table.replace(classes=meant.classes) == meant
