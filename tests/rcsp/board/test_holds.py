"""Cars that are taken out or held until a time, on the board and in the saved line."""

from itertools import permutations
from random import Random

import pytest

import rcsp
from instances.plant.holds import early_places, in_time, with_holds
from rcsp.board.advice import best_places
from rcsp.board.changes import Effort, held_until, put_back, taken_out
from rcsp.board.editor import Editor
from rcsp.board.journal import History
from rcsp.board.line import Line
from tests.rcsp.board.test_editor import cars_of, editing, improve
from tests.support import invoke, is_feasible

BRIEF = Effort(0.5, 5)
# Ten minutes a car, so that position 7 is begun at 07:00.
PLANT = """columns = { vehicle = "order", colour = "colour" }
paint = { weight = 1 }
clock = { takt = 600, shifts = [{ name = "day", start = "06:00" }] }
[[rules]]
name = "tow bar"
when = { colour = "red" }
at_most = "5 in 6"
"""


@pytest.fixture
def editor(tmp_path):
    """V1 to V4 are red, and V5 to V12 blue. They stand in that order."""
    rows = [f"V{number},{'red' if number < 5 else 'blue'}" for number in range(1, 13)]
    (tmp_path / "day.csv").write_text("\n".join(["order,colour", *rows]))
    (tmp_path / "plant.toml").write_text(PLANT)
    day = rcsp.read(tmp_path / "day.csv", plant=tmp_path / "plant.toml")
    cars = [each.name for each in day.classes for _ in each.vehicles]
    line = Line.of(day, rcsp.Solution({"reference": sorted(cars, key=cars.count)}))
    return Editor(History(line))


def position(line, car):
    return line.solution.vehicles.index(car) + 1


def test_a_line_keeps_the_quotas_just_if_its_vehicles_can_keep_the_holds():
    kinds = {"a": ["a1", "a2", "a3"], "b": ["b1", "b2"]}
    day = rcsp.Instance(
        options=[], classes=[{"name": n, "demand": len(v), "vehicles": v} for n, v in kinds.items()]
    )
    lines = list(permutations(car for own in kinds.values() for car in own))
    for seed in range(40):
        random = Random(seed)
        *held, pinned = random.sample(lines[0], random.randint(2, 5))
        firsts, fixed = {car: random.randint(1, 4) for car in held}, {pinned: random.randint(1, 5)}
        own = [cars for cars in lines if cars.index(pinned) + 1 == fixed[pinned]]
        kept = {tuple(c[0] for c in cars) for cars in own if not early_places(cars, firsts)}
        try:
            stated = with_holds(day, firsts, fixed)
        except rcsp.InputError:
            assert not kept, seed
            continue
        for cars in own:
            classes = tuple(car[0] for car in cars)
            assert is_feasible(stated, list(classes)) == (classes in kept), seed
            if classes in kept:
                found = in_time(cars, classes, firsts, fixed)
                assert tuple(found) in own and not early_places(found, firsts)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_holds_are_saved_with_the_line_and_a_later_repair_keeps_them(editor, tmp_path, suffix):
    day, out = editor.line.instance, tmp_path / f"line.{suffix}"
    editor.freeze_until("06:10")
    editor.accept(taken_out(day, editor.line, 11, BRIEF))
    editor.accept(held_until(day, editor.line, "tow bar", "07:00", BRIEF))
    line = editor.line
    assert (line.held_until, line.frozen) == ({"V3": "07:00", "V4": "07:00"}, 2)
    assert min(position(line, "V3"), position(line, "V4")) >= 7
    rcsp.write(out, line.instance, line.to_save())
    saved = rcsp.read_solution(out, day)
    assert (saved.run["held"], saved.run["held_until"]) == (["V12"], line.held_until)
    for later in (
        rcsp.repair(day, saved, max_moves="all", time_limit=0.3),
        rcsp.solve(day, initial=saved, time_limit=0.3),
    ):
        assert min(map(later.vehicles.index, ("V3", "V4"))) >= 6
        # The blue cars go first, and then all the red ones.
        assert (later.objective, later.run["held_until"]) == (1, line.held_until)
        assert rcsp.check(day, later).valid
    words = "repair", tmp_path / "day.csv", out, "--plant", tmp_path / "plant.toml"
    assert "Held until 07:00: 'V3', 'V4'" in invoke(*words, "--time-limit", 0.2)


def test_no_edit_or_advice_passes_over_a_hold(editor):
    day = editor.line.instance
    editor.accept(held_until(day, editor.line, "V1 V5", "10", BRIEF))
    car = editor.line.cars[position(editor.line, "V1") - 1]
    assert {each.place + 1 for each in best_places(editor.line, car, 12)} <= {10, 11, 12}
    editor.move(car, 0)
    with pytest.raises(rcsp.InputError, match="'V1' before the end of a hold"):
        editor.line.to_save()
    for moves in (3, None):
        assert min(position(improve(editor, moves).after, each) for each in ("V1", "V5")) >= 10
    editor.release("10")
    assert not editor.line.problems


def test_a_car_that_is_taken_out_can_be_put_back(editor):
    day = editor.line.instance
    editor.toggle_pin(8)
    editor.accept(taken_out(day, editor.line, 1, BRIEF))
    assert "V2" not in editor.line.solution.vehicles and position(editor.line, "V9") == 9
    editor.accept(put_back(day, editor.line, "V2", BRIEF))
    assert (len(editor.line.cars), editor.line.verdict.objective, editor.line.fixed["pins"]) == (
        12,
        1,
        [9],
    )


def test_without_identifiers_the_chosen_car_goes_and_no_other_of_its_class():
    line = editing("abaca").line
    assert cars_of(taken_out(line.instance, line, 4, Effort(0.3, 0)).after) == "abac"


@pytest.mark.parametrize(
    ("cars", "until", "message"),
    [
        ("V1, V99", "07:00", "no car has .* 'V99'"),
        (" ", "07:00", "say which cars"),
        ("V1", "soon", "'soon' is no time"),
        ("V1", "09:00", "past the day's end"),
        ("V1", "0", "no position"),
    ],
)
def test_a_faulty_hold_is_refused(editor, cars, until, message):
    with pytest.raises(rcsp.InputError, match=message):
        held_until(editor.line.instance, editor.line, cars, until, BRIEF)
