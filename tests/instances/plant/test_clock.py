"""Shifts and times, against a table worked by hand; and a second plant file."""

import csv

import pytest

import rcsp

CLOCK = """
[columns]
vehicle = "No"
[clock]
takt = 3000
[[clock.shifts]]
name = "Late"
start = "14:00"
cars = 4
breaks = [["15:40", "16:00"]]
[[clock.shifts]]
name = "night"
start = 22:00:00
cars = 5
breaks = [["01:30", "01:45"], ["23:50", "00:10"]]
"""
# A car every 50 minutes. The third would begin with the break, so it waits. At night the first
# break falls into the third car's takt, and the second is over before the fifth would begin.
TIMES = "14:00 14:50 16:00 16:50 22:00 22:50 23:40 00:50 01:55 02:45"


@pytest.fixture
def day(tmp_path):
    def read(*plant_files):
        (tmp_path / "day.csv").write_text(
            "No,Kind\n" + "".join(f"{n},{n % 2}\n" for n in range(10))
        )
        paths = [tmp_path / f"{name}.toml" for name in ("plant", "today")[: len(plant_files)]]
        for path, text in zip(paths, plant_files, strict=True):
            path.write_text(text)
        return rcsp.read(tmp_path / "day.csv", plant=paths)

    return read


def rule(limit, name="r"):
    return f'[[rules]]\nname = "{name}"\nwhen = {{ Kind = 1 }}\n{limit}\n'


def test_a_saved_line_gives_each_car_its_shift_and_time(day, tmp_path, caplog):
    found = day(CLOCK)
    assert "1 more. 'night' takes them, and begins the last at 02:45" in caplog.text
    rcsp.write(line := tmp_path / "line.csv", found, solution := rcsp.solve(found))
    rows = list(csv.DictReader(line.read_text("utf-8").splitlines()))
    assert [row["time"] for row in rows] == TIMES.split()
    assert [row["shift"] for row in rows] == ["Late"] * 4 + ["night"] * 6
    assert rcsp.read_solution(line, found).vehicles == solution.vehicles


@pytest.mark.parametrize(
    ("stretch", "positions"),
    [
        ('"late"', [(1, 4)]),
        ('["night", "Late"]', [(5, 10), (1, 4)]),
        ('[1, "16:00"]', [(1, 2)]),
        ('["16:00", "00:51"]', [(3, 8)]),
        ('["15:41", -2]', [(3, 9)]),
        ('[["00:00", "14:00"], "late"]', [(8, 10), (1, 4)]),
        ('["13:00", 18:00:00]', [(1, 4)]),
        ('["18:00", "20:00"]', []),
    ],
)
def test_a_shift_or_a_time_serves_as_a_stretch(day, stretch, positions):
    found = day(CLOCK + rule(f"gap = 1\nwithin = {stretch}"))
    assert [each.within for each in found.options] == positions


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (CLOCK.replace('"14:00"', '"25:00"'), "shift 'Late': start: '25:00' is no time"),
        (CLOCK.replace("cars = 4", "cars = 11"), "shift 'Late' overlaps 'night'.*22:40"),
        (CLOCK.replace("cars = 4\n", ""), "shift 'Late': cars is missing"),
        (CLOCK.replace('"16:00"', '"23:00"'), "15:40 to 23:00 is no part of the shift"),
        (CLOCK.replace("3000", '"50 min"'), "clock.takt: '50 min' is no takt"),
        (CLOCK + rule('positions = "nigth"'), "rule 'r': positions: .* Did you mean 'night'"),
        (CLOCK + rule('positions = [1, "2 pm"]'), "rule 'r': positions: '2 pm' is no time"),
        (CLOCK + rule('positions = ["00:00", "16:00"]'), "00:00 comes after 16:00"),
        (CLOCK.partition("[clock]")[0] + rule('positions = "late"'), r"Add \[clock\]"),
    ],
)
def test_a_fault_is_named_by_file_and_key(day, plant, message):
    with pytest.raises(rcsp.InputError, match=f"plant.toml: .*{message}"):
        day(plant)


def test_todays_rules_are_added_and_replace_those_of_their_name(day):
    found = day(
        CLOCK + rule("gap = 1") + rule("run = 2", "s"), rule("gap = 3") + rule("run = 1", "t")
    )
    assert {o.name: (o.p, o.q) for o in found.options} == {"r": (1, 4), "s": (2, 3), "t": (1, 2)}


@pytest.mark.parametrize(
    ("today", "message"),
    [
        ("[clok]\ntakt = 60\n", "Did you mean 'clock'"),
        (rule('positions = "noon"'), "rule 'r': positions: 'noon' is no shift"),
        (rule("gap = 1").replace("Kind", "Kid"), "rule 'r': when. Did you mean 'Kind'"),
    ],
)
def test_a_fault_in_todays_rules_names_their_file(day, today, message):
    with pytest.raises(rcsp.InputError, match=f"today.toml.*{message}"):
        day(CLOCK, today)


def test_a_hold_that_collides_with_a_deadline_names_the_cars_and_both_rules(day):
    with pytest.raises(rcsp.InputError, match="'hold', 'train' leave no position for '1', '3'"):
        day(
            CLOCK + rule('positions = [1, "23:00"]', "train"),
            rule('positions = ["23:00", -1]', "hold"),
        )
