import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter

import rcsp
from tests.support import AWKWARD_NAMES, awkward_instance

ROWS = [
    ["class", "roof", "siren", "usual", "tender"],
    ["ratio", "1 in 3", "2 in 5", "", ""],
    ["Coupé", "x", "", 12, 12],
    ["Patrol", "", "x", 1, 3],
    ["Taxi", "x", "x", 2, 0],
]
EXPECTED = rcsp.Instance(
    name="day",
    options=[{"name": "roof", "p": 1, "q": 3}, {"name": "siren", "p": 2, "q": 5}],
    classes=[
        {"name": "Coupé", "options": ["roof"], "demand": 12},
        {"name": "Patrol", "options": ["siren"], "special": True},
        {"name": "Taxi", "options": ["roof", "siren"], "special": True},
    ],
    plans=[
        {"name": "usual", "demand": {"Patrol": 1, "Taxi": 2}},
        {"name": "tender", "demand": {"Patrol": 3, "Taxi": 0}},
    ],
)


def with_cells(**cells):
    rows = [list(row) for row in ROWS]
    for place, value in cells.items():
        rows[int(place[1:]) - 1][ord(place[0]) - ord("A")] = value
    return rows


def with_column(*cells):
    return [[*row, cell] for row, cell in zip(ROWS, cells, strict=True)]


def as_csv(folder, rows, separator=";", encoding="utf-8"):
    text = "\r\n".join(separator.join(map(str, row)) for row in rows)
    (folder / "day.csv").write_bytes(text.encode(encoding))
    return folder / "day.csv"


def as_xlsx(folder, rows):
    book = openpyxl.Workbook()
    book.active.append(["Read me", "ratio"])
    sheet = book.create_sheet("orders")
    for row in rows:
        sheet.append([None if cell == "" else cell for cell in row])
    book.save(folder / "day.xlsx")
    return folder / "day.xlsx"


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_any_encoding_and_separator(tmp_path, separator, encoding):
    assert rcsp.read(as_csv(tmp_path, ROWS, separator, encoding)) == EXPECTED


HARMLESS = {
    "letter case": with_cells(
        A1="CLASS", A2="Ratio", B2="1 IN 3", B3="X", C4="Yes", B5="TRUE", C3="No"
    ),
    "ratio spellings": with_cells(B2="1/3", C2="2 : 5"),
    "spaces": [[f" {cell}\xa0" for cell in row] for row in ROWS],
    "title": [["Orders, week 12", "", "draft"], [], *ROWS],
    "title in brackets": [["[draft] orders"], *ROWS],
    "no word for class": [["Week 12"], *with_cells(A1="")],
    "empty rows and columns": [
        each for row in ROWS for each in (["", row[0], "", *row[1:], ""], [""] * 3)
    ],
    "decimals": with_cells(D3="12.0", E3="12,0", B3="1.0", E5=""),
    "exponent and dash": with_cells(D3="1.2E+01", E5="-"),
    "ratio row last": [ROWS[0], *ROWS[2:], ROWS[1]],
    "totals row": [*ROWS, ["Total", "", "", 15, 15]],
    "totals row with counts": [*ROWS, ["SUMME", 2, 2, 15, 15]],
    "nameless totals row": [*ROWS, ["", "", "", 15, 15]],
    "totals column": with_column("Total", "", 24, 4, 2),
    "totals column of any name": with_column("both", "", 24, 4, 2),
    "both totals": [*with_column("Total", "", 24, 4, 2), ["Total", "", "", 15, 15, 30]],
    "notes": with_column("asked by", "", "ring 2 times", "", "urgent"),
    "numeric notes": with_column("Notes", "", 2026, "", ""),
    "notes with a ratio-like remark": with_column("why", "agreed in 2025", "new", "", ""),
    "French": with_cells(B2="1 sur 3", C2="2 sur 5", B3="oui", C3="non", C4="VRAI", B4="FAUX"),
    "German and Spanish": with_cells(B2="1 von 3", C2="2 de cada 5", B3="Ja", C3="nein", C4="Sí"),
    "ticks and crosses": with_cells(B3="✔️", C3="❌", C4="✅"),
    "units": [ROWS[0], ["", "yes/no", "yes/no", "cars", "cars"], *ROWS[1:]],
    "named units": [
        *with_cells(A1="model")[:2],
        ["unit", "flag", "flag", "cars", "cars"],
        *ROWS[2:],
    ],
    "dashes for units": [ROWS[0], ["", "", "", "-", "-"], *ROWS[1:]],
    "two header rows": [["class", "options", "", "plans", ""], ["", *ROWS[0][1:]], *ROWS[1:]],
    "classes headed vehicle": with_cells(A1="vehicle"),
    "order numbers as notes": with_column("order", "", "PO-1001", "PO-1002", "PO-1003"),
    "an empty column of vehicles": with_column("vehicle", "", "", "", ""),
    "vehicles with a class and a total": [
        *(
            [name, *row[1:], kind]
            for name, row, kind in zip(
                ["vehicle", *(r[0] for r in ROWS[1:])],
                ROWS,
                ["class", "", "B", "C", "C"],
                strict=True,
            )
        ),
        ["", "", "", 15, 15],
    ],
    "colours without paint": with_column("colour", "", "red", "white", "black"),
    "foreign words as notes": with_column("checked", "", "ja", "nein", "ja"),
    "a unit in the ratio row": with_cells(D2="cars", E2="n/a"),
    "subtotals": [
        *ROWS[:3],
        ["Coupé total", "", "", 12, 12],
        *ROWS[3:],
        ["Fleet family", "", "", 3, 3],
    ],
    "footer": [*ROWS, [], ["Printed on Monday"]],
}


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize("rows", HARMLESS.values(), ids=HARMLESS)
def test_a_table_as_people_save_it_reads_like_the_clean_one(tmp_path, save, rows):
    assert rcsp.read(save(tmp_path, rows)) == EXPECTED


FAULTY = {
    "cell B2: the ratio has become a date": with_cells(B2="01-Mar"),
    "cell C2: the ratio has become a date": with_cells(C2=datetime.datetime(2026, 2, 5)),
    "cell B2: the option 'roof' has no ratio": with_cells(B2=""),
    "cell B2: 'one in three' is no ratio": with_cells(B2="one in three", B3=1, B5=1),
    "cell B2: '1 pro 3' is no ratio": with_cells(B2="1 pro 3", B3="●", B5="●"),
    "cell B3: '✗' is neither": with_cells(B3="✗"),
    "cell A3: a row named 'previous'": [*ROWS[:2], ["previous", "x", "", 1, 1], *ROWS[2:]],
    "cell A5: 'Both' is the sum of the rows next": [
        *ROWS[:4],
        ["Both", "", "", 13, 15],
        ["Taxi", "x", "x", 4, 0],
    ],
    "cell D1: 'doors' cannot be the number": [row[:4] for row in with_cells(D1="doors")],
    "cell A1: 'batch limt' is no setting": [["batch limt", 3], *ROWS],
    "cell A6: the setting 'measure' is under": [*ROWS, ["measure", "excess"]],
    "cell B3: 'maybe' is neither": with_cells(B3="maybe"),
    "cell D3: '1O' is no count": with_cells(D3="1O"),
    "cell D3: '-12' is no count": with_cells(D3=-12),
    "cell D3: '12.5": with_cells(D3=12.5),
    "cell D3: '1,200' could hold thousands": with_cells(D3="1,200"),
    "cell E1: the plan 'tender' adds up to 16": with_cells(E4=4),
    "cell A5: the class 'Patrol' is also in": with_cells(A5="Patrol"),
    "cell A4: this class has no name": with_cells(A4=""),
    "cell A6: 'Total' reads like a total": [*ROWS, ["Total", "", "", 14, 14]],
    "cell A6: 'Razem' is the sum of the other rows": [*ROWS, ["Razem", "", "", 15, 15]],
    "cell F1: 'Total' reads like a total": with_column("Total", "", 12, 2, 1),
}


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize(("message", "rows"), FAULTY.items(), ids=FAULTY)
def test_an_ambiguous_table_names_the_cell(tmp_path, save, message, rows):
    with pytest.raises(rcsp.InputError, match=message):
        rcsp.read(save(tmp_path, rows))


def test_damaged_utf_8_is_not_taken_for_a_code_page(tmp_path):
    path = as_csv(tmp_path, with_cells(A4="Škoda"))
    path.write_bytes(path.read_bytes().replace(b"Taxi", b"Ta\xe9i"))
    with pytest.raises(rcsp.InputError, match="is not utf-8 text"):
        rcsp.read(path)


def test_what_is_left_out_is_reported(tmp_path, caplog):
    rcsp.read(as_csv(tmp_path, HARMLESS["both totals"]))
    assert caplog.messages == [
        "Left out the totals column at cell F1.",
        "Left out the totals row at cell A6.",
    ]


def test_weights_and_marked_special_classes(tmp_path):
    rows = [*with_column("Special", "", "x", "", ""), ["weight", 5, "", 2, ""]]
    instance = rcsp.read(as_csv(tmp_path, rows))
    assert instance.special == ("Coupé", "Patrol", "Taxi")
    assert [each.weight for each in (*instance.options, *instance.plans)] == [5, 1, 2, 1]


@pytest.mark.parametrize("result", [12, None])
def test_a_formula_gives_its_saved_result_or_a_message(tmp_path, result):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(ROWS):
            sheet.write_row(at, 0, row)
        sheet.write_formula("E3", "=D3", None, result or 0)
    if result:
        assert rcsp.read(tmp_path / "day.xlsx") == EXPECTED
    else:
        with pytest.raises(rcsp.InputError, match="cell E3: this formula has no saved result"):
            rcsp.read(tmp_path / "day.xlsx")


def edited(folder, rows, edit):
    book = openpyxl.load_workbook(as_xlsx(folder, rows))
    edit(book, book["orders"])
    book.save(folder / "day.xlsx")
    return rcsp.read(folder / "day.xlsx")


def test_merged_cells_count_in_each_of_their_rows(tmp_path):
    def merge(*areas):
        return lambda _, sheet: list(map(sheet.merge_cells, areas))

    headed = [
        ["Week 12"],
        ["class", "options", "", "usual", "tender"],
        ["", "roof", "siren"],
        *ROWS[1:],
    ]
    areas = merge("A1:E1", "A2:A3", "B2:C2", "D2:D3", "E2:E3", "C6:C7", "D5:E5")
    assert edited(tmp_path, headed, areas) == EXPECTED
    with pytest.raises(rcsp.InputError, match="cell D5: this number is merged"):
        edited(tmp_path, ROWS, merge("D4:D5"))


@pytest.mark.parametrize(
    "ratios",
    [
        [["option", "ratio"], ["roof", "1 in 3"], ["Siren", "2 in 5"]],
        [["", "roof", "siren"], ["ratio", "1 in 3", "2 in 5"]],
    ],
)
def test_ratios_may_have_a_sheet_of_their_own(tmp_path, ratios):
    def add(book, _):
        list(map(book.create_sheet("stations").append, ratios))

    assert edited(tmp_path, [ROWS[0], *ROWS[2:]], add) == EXPECTED


def test_hidden_rows_are_included_and_reported(tmp_path, caplog):
    assert (
        edited(tmp_path, ROWS, lambda _, s: setattr(s.row_dimensions[4], "hidden", True))
        == EXPECTED
    )
    assert "Included 1 hidden or filtered row: 4." in caplog.text


def test_a_class_that_happens_to_be_a_sum_stays_and_two_subtotals_do_not(tmp_path, caplog):
    rows = [
        ["class", "roof", "cars"],
        ["ratio", "1 in 3"],
        ["a", "x", 2],
        ["b", "x", 3],
        ["c", "", 5],
    ]
    assert rcsp.read(as_csv(tmp_path, [*rows, ["d", "x", 9]])).cars == 19
    assert "'c' is the sum of the rows next to it" in caplog.text
    with pytest.raises(rcsp.InputError, match="cell A5: 'c' is the sum"):
        rcsp.read(as_csv(tmp_path, [*rows, ["d", "x", 9], ["e", "x", 4], ["f", "", 13]]))


def test_a_cell_in_the_far_corner_costs_nothing(tmp_path):
    book = openpyxl.load_workbook(as_xlsx(tmp_path, ROWS))
    book["orders"]["XFD1048576"] = "stray"
    book.save(tmp_path / "day.xlsx")
    assert rcsp.read(tmp_path / "day.xlsx") == EXPECTED


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path):
    with zipfile.ZipFile(as_xlsx(tmp_path, ROWS), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/large.xml", b" " * 2**26)
    with pytest.raises(rcsp.InputError, match="bytes unpacked is above the limit"):
        rcsp.read(tmp_path / "day.xlsx")


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_awkward_names_survive_a_round_trip(tmp_path, suffix):
    instance = awkward_instance()
    rcsp.write(tmp_path / f"awkward{suffix}", instance)
    assert rcsp.read(tmp_path / f"awkward{suffix}") == instance
    solution = rcsp.solve(instance, iterations=1)
    rcsp.write(tmp_path / f"line{suffix}", instance, solution)
    assert rcsp.read_solution(tmp_path / f"line{suffix}", instance).sequences == solution.sequences


def test_no_name_becomes_a_formula(tmp_path):
    for suffix in (".xlsx", ".csv"):
        rcsp.write(tmp_path / f"awkward{suffix}", awkward_instance())
    cells = [
        cell for row in openpyxl.load_workbook(tmp_path / "awkward.xlsx").active for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value in AWKWARD_NAMES} == {"s"}
    text = (tmp_path / "awkward.csv").read_text("utf-8-sig")
    assert text.count("=1+1") == text.count("'=1+1") == 3


@pytest.mark.parametrize(
    "change",
    [
        {"following": [["roof"]]},
        {"plans": [dict(EXPECTED.plans[0], name="total"), EXPECTED.plans[1]]},
        {"classes": [dict(EXPECTED.classes[0], name="weight"), *EXPECTED.classes[1:]]},
        {"classes": [dict(EXPECTED.classes[0], name=" spaced "), *EXPECTED.classes[1:]]},
    ],
)
def test_what_a_table_cannot_hold_is_refused(tmp_path, change):
    with pytest.raises(rcsp.InputError, match=r"Write \.json instead"):
        rcsp.write(tmp_path / "day.csv", EXPECTED.replace(**change))
    assert list(tmp_path.iterdir()) == []


def test_the_planners_table_means_its_json(data):
    assert rcsp.read(data / "planner/orders.csv") == rcsp.read(data / "planner/orders.json")
