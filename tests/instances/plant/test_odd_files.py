"""No car and no code is lost in an oddly saved file, and a draft guesses no code page."""

import tomllib

import pytest

import rcsp
from instances.plant.schema.plant_reader import read_plant
from tests.support import SAMPLES, invoke, invoke_json

FILES = SAMPLES / "files"
V8 = ["K201", "K202", "K203", "K204"]
HEADER = "Order,Model,Colour,Engine\n"


def read(name, plant="plant.toml"):
    return rcsp.read(FILES / name, plant=FILES / plant)


def with_options(day):
    return sorted(car for each in day.classes if each.options for car in each.vehicles)


@pytest.mark.parametrize(
    ("name", "plant"),
    [
        *(
            (f"{name}.xlsx", "plant.toml")
            for name in ("rows_unordered", "row_twice", "backslash_zip", "print_titles", "empty_r")
        ),
        ("zero_formula.xlsx", "plant.toml"),
        ("web_style_first.xls", "plant.toml"),
        ("web_list.xls", "codes.toml"),
        ("web_nested.xls", "nopaint.toml"),
    ],
)
def test_an_odd_file_gives_the_twelve_cars(name, plant):
    assert (read(name, plant).cars, with_options(read(name, plant))) == (12, V8)


@pytest.mark.parametrize("name", ["xml_struck_row.xls", "web_struck_row.xls"])
def test_a_struck_row_is_left_out_with_a_note(name, caplog):
    assert read(name).cars == 11 and "Left out 1 struck row" in caplog.text


@pytest.mark.parametrize(
    ("name", "colour"), [("web_cp1250.xls", "żółty"), ("m_8bit.mhtml", "grün")]
)
def test_a_page_is_read_in_the_encoding_that_it_declares(name, colour, caplog):
    assert colour in read(name).colours and not caplog.text


def test_a_date_matches_at_any_time_of_that_day(tmp_path):
    def due(day):
        return sorted(car for each in day.classes if each.latest for car in each.vehicles)

    assert due(read("due_times.xlsx", "due.toml")) == ["K201", "K202", "K205", "K209"]
    dates = ["03.03.2031 08:00", "2031-03-03T23:10:00+01:00", "2031-03-04 00:01", "", "", ""]
    rows = "".join(f"A{at},red,{date}\n" for at, date in enumerate(dates))
    (tmp_path / "day.csv").write_text(f"Order,Colour,Due\n{rows}")
    assert due(read(tmp_path / "day.csv", "due.toml")) == ["A0", "A1"]


def test_a_number_that_is_kept_as_text_by_a_formula_is_that_text():
    assert with_options(read("eq_id.csv", "order_numbers.toml")) == [f"0020{n}" for n in "1234"]


@pytest.mark.parametrize(
    "rows",
    [
        'K2,Van,",R4\nK3,Van,",R4\n',
        'K2,Van,red,"\nK3,Van,red,R4\nK4,Van,red,"\n',
        'K2,Van,",R4\nK3,",red,R4\n',
        'K2,",",R4\n',
    ],
)
def test_quote_marks_for_ditto_are_refused(tmp_path, rows):
    (tmp_path / "day.csv").write_text(f"{HEADER}K1,Van,red,V8\n{rows}K9,Van,red,R4\n")
    with pytest.raises(rcsp.InputError, match=r"row 3: .*ditto"):
        read(tmp_path / "day.csv")


def test_a_remark_may_run_over_several_lines(tmp_path):
    rows = 'K1,Van,red,V8,"late, sorry\nask, then build"\nK2,Van,red,R4,\n'
    (tmp_path / "day.csv").write_text(HEADER.replace("\n", ",Remark\n") + rows)
    assert read(tmp_path / "day.csv").cars == 2


def drafted(tmp_path, name, *flags):
    invoke("init", FILES / name, "-o", tmp_path / "plant.toml", *flags)
    return (tmp_path / "plant.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "encoding", "word"), [("czech.csv", "cp1250", "černá"), ("gbk_short.csv", "gbk", "黑")]
)
def test_a_draft_has_only_the_encoding_that_is_given(tmp_path, caplog, name, encoding, word):
    assert "encoding" not in tomllib.loads(drafted(tmp_path, name))
    assert "--encoding" in caplog.text
    text = drafted(tmp_path, name, "--encoding", encoding)
    assert tomllib.loads(text)["encoding"] == encoding and word in text
    with pytest.raises(rcsp.InputError, match="--encoding: 'klingon'"):
        drafted(tmp_path, name, "--encoding", "klingon")


def test_a_draft_takes_no_decimals_for_identifiers_and_keeps_unlike_columns_apart(tmp_path):
    assert tomllib.loads(drafted(tmp_path, "minutes.csv"))["columns"]["vehicle"] == "Item"
    assert '# "F3": "a" 67%, "e" 33%' in drafted(tmp_path, "letters.csv")


def test_the_ends_count_on_request():
    """The cars 0 0 1 1 1 1 under 1 in 4: three windows hold both cars with the option."""
    words = "check", FILES / "ends.txt", FILES / "ends_answer.txt", "--measure", "excess"
    assert [invoke_json(*words, *flag)["objective"] for flag in ((), ["--count-ends"])] == [1, 3]
    assert len(rcsp.read(FILES / "ends.txt", count_ends=True).following) == 3


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("name = V8", "need straight quotes"),
        ("name = “V8”", "curly"),
        ("[paint]\n[paint]", "heading comes twice"),
        ("gap = 1\ngap = 2", "key comes twice"),
        ("[[rules]\ngap = 1", "stands alone"),
        ('name = "V8\ngap = 1', "Close the quote"),
        ('name = "C:\\plant"', "backslash"),
        ("hard = True", "small letters"),
        ("within = [10:00, 11:30]", "A time needs quotes"),
        ("when = { Due = 03.03.2031 }", "Write a date like"),
        ("when = { Order = 00201 }", "zeros in front"),
        ("weight = 1,000", "digits alone"),
        ("weight =", "Write a value"),
        ("weight: 3", "colon"),
        ("within = [1 40]", "commas between a list"),
        ('when = { Roof = "glass"\ngap = 1', "Close the {"),
        ('when = { Roof = "glass", }', "no comma"),
    ],
)
def test_a_fault_in_toml_gets_the_hint_that_fits(tmp_path, text, hint):
    (tmp_path / "plant.toml").write_text(f"{text}\n", "utf-8")
    with pytest.raises(rcsp.InputError, match=f"not valid TOML.*{hint}"):
        read_plant([tmp_path / "plant.toml"], print)
