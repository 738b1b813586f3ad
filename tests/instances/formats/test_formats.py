import csv
import io
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rcsp

CSPLIB = "4 2 3\n1 2\n2 3\n0 3 1 0\n1 0 0 1\n2 1 1 0\n"
RATIOS = "Ratio;Prio;Ident;\n1/2;1;HP;\n1/3;0;LP;\n"
VEHICLES = """Date;SeqRank;Ident;Paint Color;HP;LP
2003 38 3;9;001;1;1;0
2003 38 4;1;002;1;1;1
2003 38 4;2;003;4;0;1
2003 38 4;3;004;4;0;1;
"""


def write_day(folder, ratios=RATIOS, vehicles=VEHICLES):
    (folder / "ratios.txt").write_text(ratios)
    (folder / "vehicles.txt").write_text(vehicles)
    return folder


@pytest.mark.parametrize(
    "text",
    [
        CSPLIB,
        "% a comment\nThese 4 cars come from a paper.\n\n" + CSPLIB.replace("\n", "  # more\r\n"),
        CSPLIB.replace(" ", "\t"),
        CSPLIB.replace("4 2 3", "4 2 4").replace("0 3 1 0", "0 2 1 0\n0 1 1 0"),
    ],
)
def test_csplib_text_as_copies_have_it(tmp_path, text):
    (tmp_path / "small").write_text(text)
    assert rcsp.read(tmp_path / "small") == rcsp.Instance(
        name="small",
        options=[{"name": "o1", "p": 1, "q": 2}, {"name": "o2", "p": 2, "q": 3}],
        classes=[
            {"name": "0", "options": ["o1"], "demand": 3},
            {"name": "1", "options": ["o2"], "demand": 0},
            {"name": "2", "options": ["o1"], "demand": 1},
        ],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Problem 4/72\n" + CSPLIB.replace("1 2\n2 3\n", ""), "ratios are missing"),
        (CSPLIB[:-8], "promises 3 classes, but 2 follow"),
        (CSPLIB.replace("4 2 3", "5 2 3"), "demands add up to 4"),
        (CSPLIB.replace("0 3 1 0", "0 -3 1 0"), "line 4: '-3' is no count"),
        (CSPLIB.replace("0 3 1 0", "0 3 2 0"), "line 4: 2 is no flag"),
        (f"# Problem a\n{CSPLIB}#Problem b\n{CSPLIB}", "Pick one with --problem"),
    ],
)
def test_faulty_csplib_text_is_explained(tmp_path, text, message):
    (tmp_path / "small.txt").write_text(text)
    with pytest.raises(rcsp.InputError, match=message):
        rcsp.read(tmp_path / "small.txt")


def test_the_nine_problems_get_their_ratios_and_a_note(data, caplog):
    instance = rcsp.read(data / "csplib/data.txt", "4/72")
    assert [(each.p, each.q) for each in instance.options] == [
        (1, 2),
        (2, 3),
        (1, 3),
        (2, 5),
        (1, 5),
    ]
    assert "omits the ratios" in caplog.text


def test_a_renault_day_by_hand(tmp_path, caplog):
    day = rcsp.read(write_day(tmp_path))
    assert [(each.name, each.vehicles) for each in day.classes] == [
        ("0", ("003", "004")),
        ("1", ("002",)),
    ]
    assert (day.previous, day.following) == ((("HP",),), ((), ()))
    # HP: cars 001 and 002 touch. LP, over 0 1 1 1 0 0: windows of 2, 3, 2 and 1 exceed by 4.
    assert rcsp.check(day, {"reference": ["1", "0", "0"]}).objective == 1000 + 4
    assert "paint" in caplog.text
    rcsp.write(tmp_path / "line.csv", day, rcsp.Solution({"reference": ["0", "1", "0"]}))
    assert (tmp_path / "line.csv").read_text(
        "utf-8"
    ) == "position,class,vehicle\n1,0,003\n2,1,002\n3,0,004\n"


def test_the_plants_own_orders_score_as_renault_counts_them(data):
    for row in csv.DictReader((data / "renault/values.csv").read_text("utf-8").splitlines()):
        folder = data / "renault" / row["day"]
        day = rcsp.read(folder)
        class_of = {vehicle: each.name for each in day.classes for vehicle in each.vehicles}
        cars = csv.DictReader(
            (folder / "vehicles.txt").read_text("utf-8").splitlines(), delimiter=";"
        )
        order = [class_of[car["Ident"]] for car in cars if car["Ident"] in class_of]
        assert rcsp.check(day, {"reference": order}).objective == int(row["plant_order"])


def test_a_line_edited_by_hand_is_recounted(tmp_path, ten_cars, ten_car_sequences, caplog):
    path = tmp_path / "line.csv"
    rcsp.write(path, ten_cars, rcsp.Solution(ten_car_sequences))
    lines = path.read_text("utf-8").splitlines()
    assert lines[:4] == [
        "position,class,reference,tender won",
        "1,slot,taxi,patrol",
        "2,slot,patrol,patrol",
        "3,hatch,,",
    ]
    lines[3], lines[4] = lines[4], lines[3]  # the coupe at 3 shares a window with the taxi at 1
    path.write_text("Monday\n\n" + "\n".join(lines).upper().replace(",", ";"))
    assert rcsp.check(ten_cars, rcsp.read_solution(path, ten_cars)).objective == 2
    assert "out of order from cell A6" in caplog.text


SPLINTERS = st.binary(max_size=3) | st.sampled_from(
    [
        b",",
        b";",
        b"\n",
        b'"',
        b"-",
        b"0",
        b"9" * 30,
        b"ratio",
        b"weight",
        b"Total",
        b"null",
        b"1e999",
        b"{}",
        b"x",
    ]
)
DAMAGE = st.lists(
    st.tuples(st.integers(0, 9999), st.sampled_from([0, 1, 2, 8, 40, 9999]), SPLINTERS),
    min_size=1,
    max_size=3,
)


def damaged(content, damage):
    for place, length, splinter in damage:
        at = place % (len(content) + 1)
        content = content[:at] + splinter + content[at + length :]
    return content


def with_damaged_sheet(content, damage):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, damaged(old.read(name), damage) if "sheet1" in name else old.read(name)
            )
    return stream.getvalue()


@pytest.mark.parametrize(
    "name",
    [
        "day.json",
        "day.csv",
        "day.xlsx",
        "day.txt",
        "ratios.txt",
        "vehicles.txt",
        "line.json",
        "line.csv",
        "line.xlsx",
    ],
)
def test_a_damaged_file_gives_a_result_or_our_own_error(
    tmp_path, ten_cars, ten_car_sequences, name
):
    write_day(tmp_path)
    (tmp_path / "day.txt").write_text(CSPLIB)
    path, is_solution, refusals = tmp_path / name, name.startswith("line"), []
    if not path.exists():
        rcsp.write(path, ten_cars, rcsp.Solution(ten_car_sequences, 1) if is_solution else None)
    whole = path.read_bytes()

    @settings(max_examples=200)
    @given(DAMAGE, st.booleans())
    def survives(damage, inside):
        path.write_bytes(
            (with_damaged_sheet if inside and name.endswith("xlsx") else damaged)(whole, damage)
        )
        try:
            rcsp.check(ten_cars, rcsp.read_solution(path, ten_cars)) if is_solution else rcsp.read(
                path
            )
        except rcsp.InputError as error:
            assert str(error).startswith(str(path))
            refusals.append(error)

    survives()
    assert refusals


@pytest.mark.parametrize(
    "text",
    [
        "1;007\n2;008\n3;009\n",
        "Monday\nrank,Ident\n3.0,9\n1.0,7\n2.0,8",
        "1\t007\t\r\n2\t008\r\n3\t009",
    ],
)
def test_the_challenges_order_names_vehicles_by_rank(tmp_path, text):
    classes = [
        {"name": "a", "demand": 2, "vehicles": ["009", "007"]},
        {"name": "b", "demand": 1, "vehicles": ["008"]},
    ]
    (tmp_path / "order.txt").write_text(text)
    found = rcsp.read_solution(tmp_path / "order.txt", rcsp.Instance(options=[], classes=classes))
    assert (found.sequences, found.vehicles) == ({"reference": list("aba")}, ["007", "008", "009"])
