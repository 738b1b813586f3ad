"""Exports as order systems really write them, and as they get damaged on the way."""

import io
import logging
import re
import tomllib
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font

import rcsp
from instances.plant.drafting.draft import draft
from instances.plant.notes.spelling import meant_by

SAMPLES = Path(__file__).with_name("samples")
ROWS = [
    line.split(",")
    for line in (SAMPLES / "slipped_row.csv").read_text("utf-8").replace(", long", "").splitlines()
]
ROOFS = (SAMPLES / "roofs.toml").read_text("utf-8")


def sample(export, plant, **flags):
    return rcsp.read(SAMPLES / export, plant=SAMPLES / plant, **flags)


def cars_of(day):
    return {car: (c.options, c.colour) for c in day.classes for car in c.vehicles}


def text_of(rows, separator=","):
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.fixture
def day(tmp_path):
    def read(export, plant=ROOFS, **flags):
        (tmp_path / "plant.toml").write_text(plant, "utf-8")
        content = export if isinstance(export, bytes) else export.encode()
        (tmp_path / "day.xls").write_bytes(content)
        return rcsp.read(tmp_path / "day.xls", plant=tmp_path / "plant.toml", **flags)

    return read


@pytest.fixture
def drafted(tmp_path):
    def read(export):
        (tmp_path / "day.csv").write_bytes(export if isinstance(export, bytes) else export.encode())
        return tomllib.loads(draft(tmp_path / "day.csv", logging.getLogger("rcsp").warning))

    return read


@pytest.mark.parametrize(
    ("export", "plant", "cars", "note"),
    [
        ("two_headers.csv", "plant.toml", 12, "'Auftrag', in row 2"),
        ("footer.csv", "no_paint.toml", 12, "'Number of records:', in row 14"),
        ("slashed_codes.csv", "no_paint.toml", 6, "'V8' is in 2 cells under 'Codes'"),
        ("renamed_colour.csv", "plant.toml", 4, "no car has 'red' today, so the bans"),
        ("paged_list.txt", "roofs.toml", 12, "a page's title or a ruled line"),
        ("gbk.csv", "gbk.toml", 12, 'encoding = "gb18030"'),
        ("two_days.csv", "glass.toml", 60, "'Date' holds 2 dates.*--day"),
    ],
)
def test_an_export_gives_its_cars_and_a_note(export, plant, cars, note, caplog):
    assert sample(export, plant).cars == cars
    assert re.search(note, caplog.text)


@pytest.mark.parametrize(
    ("export", "plant", "message"),
    [
        ("open_quote.csv", "plant.toml", "row 9: the quote before 'rush' is never closed"),
        ("slipped_row.csv", "roofs.toml", "row 6: it has 7 cells where the others have 6"),
    ],
)
def test_a_damaged_export_is_refused_at_its_row(export, plant, message):
    with pytest.raises(rcsp.InputError, match=message):
        sample(export, plant)


def test_two_exports_with_their_columns_in_different_orders_are_refused(day):
    turned = [[row[0], *row[:0:-1]] for row in [ROWS[0], *ROWS[7:]]]
    with pytest.raises(rcsp.InputError, match=r"cell [B-F]8: this is a second header"):
        day(text_of([*ROWS[:7], *turned]))


def test_a_list_that_is_lined_up_with_spaces_is_refused_as_such(day):
    with pytest.raises(rcsp.InputError, match="row 1 has the headings, but only spaces part them"):
        day(text_of([[cell.ljust(12) for cell in row] for row in ROWS], ""))


def test_an_unknown_code_page_leads_to_the_key_that_names_it(day, caplog):
    assert day(text_of(ROWS).replace("Saloon", "Седан").encode("cp1251")).cars == 12
    assert 'encoding = "gbk"' in caplog.text
    with pytest.raises(rcsp.InputError, match='encoding = "gbk"'):
        day(text_of(ROWS).replace("Saloon", "轎車").encode("big5"))


@pytest.mark.parametrize("export", ["strict.xlsx", "empty_fill.xlsx"])
def test_a_workbook_that_excel_opens_gives_its_cars(export):
    assert cars_of(sample(export, "glass.toml")) == cars_of(sample("plain.xlsx", "glass.toml"))


@pytest.mark.parametrize(
    "fault", [(rb"<fill>.*?</fill>", b"<fill/>"), (rb'<color theme="1" ?/>', b'<color rgb="x"/>')]
)
def test_faulty_styles_keep_struck_rows_out_and_leading_zeros_in(day, fault):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append([int(row[0]) if row[0].isdigit() else row[0], *row[1:]])
    for cell in book.active[3]:
        cell.font = Font(strike=True)
    book.active["A2"].number_format = "0000000"
    book.save(sound := io.BytesIO())
    with zipfile.ZipFile(sound) as source, zipfile.ZipFile(faulty := io.BytesIO(), "w") as target:
        for name in source.namelist():
            part, times = re.subn(*fault, source.read(name))
            assert times or name != "xl/styles.xml"
            target.writestr(name, part)
    assert sorted(cars_of(day(faulty.getvalue())))[:2] == ["0041000", "41002"]


def as_xml(rows):
    def cell(at, text):
        kind = "Number" if text.isdigit() else "String"
        return f'<Cell ss:Index="{at}"><Data ss:Type="{kind}">{text}</Data></Cell>'

    body = ("".join(cell(at, text) for at, text in enumerate(row, 1) if text) for row in rows)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Day"><Table><Row>{"</Row><Row>".join(body)}</Row></Table>'
        "</Worksheet></Workbook>"
    )


def as_html(rows):
    lines = ("<TR>" + "".join(f"<TD>{c.replace(' ', '&nbsp;')}" for c in row) for row in rows)
    return f"<html><style>td {{}}</style><table><tr><th colspan=6>Day{''.join(lines)}</table>"


def as_mhtml(rows):
    return "MIME-Version: 1.0\nContent-Type: text/html; charset=utf-8\n\n" + as_html(rows)


def as_pages(rows):
    header, *cars = rows
    pages = ([["24.12.2026", "Day list", str(n)], header, *cars[n::2]] for n in (0, 1))
    return "\f".join(text_of(page, "\t") for page in pages)


@pytest.mark.parametrize("form", [as_xml, as_html, as_mhtml, as_pages])
def test_what_is_saved_under_the_name_xls_reads_like_csv(day, form):
    assert cars_of(day(form(ROWS))) == cars_of(day(text_of(ROWS)))


@pytest.mark.parametrize("form", [as_xml, as_html])
def test_markup_that_is_cut_off_is_refused(day, form):
    with pytest.raises(rcsp.InputError, match="cut off"):
        day(form(ROWS)[:-150])


def test_a_cell_that_spans_rows_counts_in_each(day):
    page = (
        "<table><tr><td>Colour<td>Order<tr><td rowspan=2>red<td>1<tr><td>2<tr><td>tan<td>3</table>"
    )
    found = day(page, '[columns]\nvehicle = "Order"\ncolour = "Colour"\n[paint]')
    assert [colour for _, colour in cars_of(found).values()] == ["red", "red", "tan"]


@pytest.mark.parametrize(
    ("encoding", "colours"),
    [
        ("cp1250", "biały żółty złoty błękitny"),
        ("cp1251", "красный белый чёрный синий"),
        ("cp932", "レッド ホワイト 黒色 銀色"),
        ("cp1252", "grün weiß türkis café"),
    ],
)
def test_a_code_page_is_stated_or_shown_by_the_plants_words(day, encoding, colours):
    colours = colours.split()
    export = text_of([["No", "Colour"], *([str(n), colours[n % 4]] for n in range(12))])
    plant = '[columns]\nvehicle = "No"\ncolour = "Colour"\n[paint]\n'
    ban = f'changeovers = [{{ from = "{colours[0]}", to = "{colours[1]}", forbidden = true }}]'
    for text in (f'encoding = "{encoding}"\n{plant}', plant + ban):
        for content in (export.encode(encoding), export.encode()):
            assert set(day(content, text).colours) == set(colours)


def test_an_unknown_encoding_is_refused(day):
    with pytest.raises(rcsp.InputError, match="encoding: 'base64' is no known one"):
        day(text_of(ROWS), 'encoding = "base64"\n' + ROOFS)


@pytest.mark.parametrize(
    "export",
    [
        text_of(ROWS).replace("TB1,\n", 'TB1,"call first,\nthen build"\n'),
        text_of(ROWS).replace("TB1,\n", 'TB1,"17" rims\n'),
        text_of(ROWS).replace("\n", ",\n").replace("Note,", "Note"),
        re.sub(",+\n", "\n", text_of(ROWS)),
        text_of(ROWS).strip(),
    ],
)
def test_a_sound_export_gets_no_note(day, export, caplog):
    assert cars_of(day(export)) == cars_of(day(text_of(ROWS)))
    assert not caplog.text


def test_a_rush_order_with_an_odd_name_stays_a_car(day):
    rows = [*ROWS, ["show car", "Coupe", "Standard", "gold", "", ""]]
    assert day(text_of(rows)).cars == 13


@st.composite
def damaged(draw):
    rows, index = [list(row) for row in ROWS], st.integers(1, len(ROWS) - 1)
    at, other, column = draw(index), draw(index), draw(st.integers(0, 5))
    separator = draw(st.sampled_from(",;\t"))
    stray = st.sampled_from(
        [
            ["Auftrag", "Modell", "Dach", "Farbe", "Codes", "Notiz"],
            ["-----"] * 6,
            ["=" * 20],
            ["Total", "", "", "", "", "12"],
            ["12 records"],
            ["END"],
            ["Printed by", "planning", "", "24.12.2026"],
            ROWS[0],
        ]
    )
    match draw(st.sampled_from(["quote", "quotes", "comma", "lost", "cut", "stray", "code"])):
        case "quote":
            rows[at][column] = '"' + rows[at][column]
        case "quotes":
            rows[at][column] = '"' + rows[at][column]
            rows[other][5] = draw(st.sampled_from(['"rush', '17"']))
        case "comma":
            rows[at][column] += f"{separator} long"
        case "lost":
            del rows[at][column]
        case "cut":
            return text_of(rows)[: -draw(st.integers(1, len(text_of(rows[-1:])) - 1))]
        case "stray":
            rows.insert(at + draw(st.integers(0, 1)), draw(stray))
        case "code":
            rows[1][4] = draw(st.sampled_from(["TB1/HV2", "TB1-HV2", "(TB1)", "HV2.TB1"]))
    return text_of(rows, separator)


@settings(max_examples=200, suppress_health_check=list(HealthCheck))
@given(export=damaged())
def test_a_damaged_export_gives_all_its_cars_or_a_note_or_a_refusal(day, caplog, export):
    meant = {
        order: (roof == "Panoramic", "TB1" in codes, colour)
        for order, _, roof, colour, codes, _ in ROWS[1:]
    }
    caplog.clear()
    try:
        found = cars_of(day(export))
    except rcsp.InputError as refusal:
        assert re.search(r"row \d|cell [A-Z]\d", str(refusal))
        return
    read = {car: ("roof" in has, "tow" in has, colour) for car, (has, colour) in found.items()}
    assert read == meant or re.search(r"rows? \d|cell [A-Z]\d", caplog.text)


def test_built_cars_that_were_sorted_count_by_their_positions():
    ordered, by_order = (
        sample("next_day.csv", "plant.toml", after=SAMPLES / name)
        for name in ("built.csv", "built_sorted.csv")
    )
    assert by_order == ordered and by_order.previous == ((), ("V8",))


@pytest.mark.parametrize(
    ("positions", "last"),
    [
        ([*range(1, 21)], 20),
        ([*range(20, 0, -1)], 20),
        ([1, 2, *range(4, 21), 3], 3),  # moved by hand
        ([7 * n % 20 + 1 for n in range(20)], None),
    ],
)
def test_other_disorder_among_built_cars_is_a_move_or_is_refused(day, tmp_path, positions, last):
    rows = ([str(at), f"B{at}", "Coupe", "Standard", f"c{at}", "", ""] for at in positions)
    (built := tmp_path / "built.csv").write_text(text_of([["position", *ROWS[0]], *rows]))
    if last:
        assert day(text_of(ROWS), after=built).paint.previous == f"c{last}"
    else:
        with pytest.raises(rcsp.InputError, match="unclear which cars were built last"):
            day(text_of(ROWS), after=built)


def test_a_code_in_another_or_an_unlisted_column_is_noted(day, caplog):
    rule = '[columns]\nvehicle = "Order"\n[[rules]]\nname = "r"\ngap = 1\nwhen = { %s = "TB1" }'
    day((SAMPLES / "numbered_options.csv").read_bytes(), rule % '"Option 1"')
    assert "'TB1' is in 1 cell under 'Option 2'" in caplog.text
    day(text_of(ROWS), rule % "Codes")
    assert re.search("'TB1' is in 3 cells under 'Codes'.*columns.codes", caplog.text)


FLEET = """
[fleet]
slots = 4
[[fleet.classes]]
name = "Patrol"
between = [1, 4]
car = { Colour = "blue", Codes = "TB1" }
[[fleet.classes]]
name = "Taxi"
car = { Colour = "blue", Codes = "", Roof = "" }
"""


def test_a_fleet_class_without_a_rules_column_is_noted(day, caplog):
    day(text_of(ROWS), ROOFS + FLEET)
    assert "'Patrol' has no 'Roof'" in caplog.text and "'Taxi'" not in caplog.text


def test_a_spread_takes_its_share_from_the_fleet_too(day):
    found = day(text_of(ROWS), ROOFS.replace("run = 2", "spread = 8", 1) + FLEET)
    # Of 16 cars, 6 regular ones and 1 to 4 patrol cars have a tow bar: 3.5 to 5 in any 8.
    limits = {each.name: each.p for each in found.options}
    assert (limits["tow, most"], limits["tow, least"]) == (5, 8 - 3)


@pytest.mark.parametrize(
    ("value", "known", "is_slip"),
    [
        ("Panoramc", "Panoramic", True),
        ("gray", "grey", True),
        ("TB-1", "TB1", True),
        ("grun", "grün", True),
        ("V88", "V8", True),
        ("TB2", "TB1", False),
        ("TB10", "TB1", False),
        ("RHD", "LHD", False),
        ("Van L", "Van M", False),
        ("dark red", "dark blue", False),
        ("green", "grey", False),
        ("300", "3000", False),
    ],
)
def test_only_a_slip_gets_a_suggestion(value, known, is_slip):
    assert meant_by(value, [known]) == (known if is_slip else None)


def test_an_unknown_key_is_told_all_the_known_ones(day):
    with pytest.raises(rcsp.InputError, match=r"'name', .*'not_preceded_by', .*'rank'\.$"):
        day(text_of(ROWS), ROOFS + "zzz = 1")


@pytest.mark.parametrize(
    "export",
    [(SAMPLES / "no_header.csv").read_bytes(), text_of(ROWS[1:])],
    ids=["numbers", "words"],
)
def test_a_draft_needs_a_header(drafted, export):
    with pytest.raises(rcsp.InputError, match="no header"):
        drafted(export)


@pytest.mark.parametrize("heading", ["Quantity", "n"])
def test_a_draft_takes_no_quantity_for_the_identifier(drafted, heading):
    export = (SAMPLES / "quantities.csv").read_text("utf-8").replace("Quantity", heading)
    assert drafted(export)["columns"].items() >= {"vehicle": "Model", "quantity": heading}.items()


def test_a_draft_takes_no_names_for_codes(drafted):
    names = [f"{a} {b}" for a in ("Sport", "Comfort", "BUSINESS") for b in ("Line", "Plus", "Pack")]
    rows = ([str(n), name, ROWS[1 + n][4]] for n, name in enumerate(names))
    columns = drafted(text_of([["No", "Equipment", "Codes"], *rows]))["columns"]
    assert columns["codes"] == ["Codes"]


def test_a_draft_tests_numbered_columns_together(drafted, caplog):
    rules = drafted((SAMPLES / "numbered_options.csv").read_bytes())["rules"]
    assert [{"Option 1": "TB1"}, {"Option 2": "TB1"}] in [each["when"] for each in rules]
    assert "hold the same codes" in caplog.text
