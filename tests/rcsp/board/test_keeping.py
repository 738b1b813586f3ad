"""Restarts, files that change from outside, and backups."""

import errno
import shutil

import filelock
import pytest

import rcsp
from rcsp.board.changes import filled
from rcsp.board.desk import Desk
from rcsp.board.editor import Editor
from rcsp.board.journal import History
from rcsp.board.keeping import Given, Keeper
from rcsp.board.line import Line
from tests.rcsp.board.test_editor import cars_of
from tests.rcsp.test_rules import line, painted

DAY = painted("abcde")


@pytest.fixture
def start(tmp_path):
    rcsp.write(tmp_path / "start.json", DAY, rcsp.Solution(line("abcde")))
    return tmp_path / "start.json"


@pytest.fixture(params=["csv", "xlsx", "json"])
def out(tmp_path, request):
    return tmp_path / f"line.{request.param}"


def opened(out, path):
    """The desk as `rcsp serve` would open it."""
    desk = Desk(DAY, Keeper(DAY, out, []))
    desk.open(path and Given(Line.of(DAY, rcsp.read_solution(path, DAY)), path), seconds=0)
    return desk


def shown(desk):
    """Fixed cars are capitals."""
    cars = zip(cars_of(desk.editor.line), desk.editor.line.is_fixed, strict=True)
    return "".join(car.upper() if is_fixed else car for car, is_fixed in cars)


def in_file(path):
    return "".join(rcsp.read_solution(path, DAY).sequences["reference"])


def worked_on(out, start):
    """Leaves BceDa, saved."""
    desk = opened(out, start)
    desk.editor.move(0, 1)
    desk.editor.freeze(1)
    desk.editor.toggle_pin(3)
    desk.editor.move(0, 4)
    desk.save()
    assert shown(desk) == "BceDa"
    return desk


@pytest.mark.parametrize("named", ["start", "output", "nothing"])
def test_after_a_restart_undo_takes_back_one_edit_and_says_which(out, start, named):
    worked_on(out, start)
    desk = opened(out, {"start": start, "output": out}.get(named))
    assert (shown(desk), desk.trouble, desk.state) == ("BceDa", "", f"saved as {out.name}")
    assert desk.editor.undo() == ("moved a from position 2 to 5", 1, 4)
    assert (shown(desk), desk.state) == ("BacDe", "not saved")
    desk = opened(out, start if named == "start" else None)
    assert desk.editor.redo().words.startswith("moved a")
    desk.editor.move(2, 2)
    assert (in_file(desk.save()), in_file(out)) == ("bceda", "becda")


def test_every_saved_state_outlives_the_next_and_a_second_click_saves_nothing(out, start):
    desk, backups = opened(out, start), []
    for place in (1, 2, 3):
        desk.editor.move(0, place)
        backups += [desk.save(), desk.save()]
    assert [each and in_file(each) for each in backups] == [
        None,
        None,
        "bacde",
        None,
        "bcade",
        None,
    ]


@pytest.mark.parametrize("named", ["start", "output", "nothing"])
def test_a_line_that_something_else_saved_is_opened_with_the_boards_pins(out, start, named):
    worked_on(out, start)
    rcsp.write(out, DAY, rcsp.Solution(line("bdcea")))
    desk = opened(out, {"start": start, "output": out}.get(named))
    assert shown(desk) == "BDcea"
    assert "takes the board's: 1 frozen and 1 pin" in desk.trouble
    desk.editor.undo()
    assert shown(desk) == "BceDa"


@pytest.mark.parametrize("is_copied", [False, True])
def test_a_backup_opens_as_it_is(out, start, is_copied):
    rcsp.write(out, DAY, rcsp.Solution(line("abcde")))
    desk = opened(out, out)
    desk.editor.move(0, 3)
    backup = desk.save()
    desk = opened(out, shutil.copy(backup, out) if is_copied else backup)
    assert shown(desk) == "abcde"
    assert desk.state == (f"saved as {out.name}" if is_copied else "not saved")
    assert "not saved" not in desk.trouble


def test_the_freeze_and_the_pins_go_with_the_file(out, start, tmp_path):
    worked_on(out, start)
    assert shown(opened(tmp_path / "other.csv", out)) == "BceDa"


def test_the_header_sees_what_happens_to_the_file(out, start):
    desk = worked_on(out, start)
    out.write_text("someone else's")
    assert desk.state == f"not saved: {out.name} has changed on disk"
    assert "holds no line of this day" in opened(out, None).trouble
    assert desk.save().read_text("utf-8") == "someone else's"
    out.unlink()
    assert desk.state == f"not saved: {out.name} is gone"
    again = opened(out, None)
    assert (shown(again), again.state, "is gone" in again.trouble) == ("BceDa", "not saved", True)


def test_unsaved_work_on_another_line_is_set_aside(tmp_path, start):
    opened(out := tmp_path / "line.csv", start).editor.move(0, 3)
    rcsp.write(start, DAY, rcsp.Solution(line("edcba")))
    assert shown(opened(out, start)) == "edcba"
    assert in_file(tmp_path / "line.edits.json") == "bcdae"


def test_edits_outlive_the_server_and_a_change_of_the_rules(tmp_path, plant_day):
    day, out = plant_day.instance, tmp_path / "line.xlsx"
    editor = Editor(History(plant_day), Keeper(day, out, []).keep)
    editor.accept(filled(editor.line, {"Taxi": 7}))
    editor.move(30, 31)
    editor.toggle_pin(editor.line.cars[31])
    again, done, _ = Keeper(day, out, []).resumed(None).history
    assert (again.solution.vehicles, again.fixed) == (
        editor.line.solution.vehicles,
        editor.line.fixed,
    )
    assert [(e.verdict, e.cars) for e in done] == [(e.verdict, e.cars) for e in editor.done]
    history, words = Keeper(day.replace(measure="windows"), out, []).resumed(None)
    assert history.line.fingerprint == again.fingerprint
    assert "rules have changed" in words


def test_a_changed_source_is_noticed(tmp_path):
    (source := tmp_path / "day.csv").write_text("a")
    keeper = Keeper(DAY, tmp_path / "line.csv", [source])
    assert keeper.changed_on_disk() == []
    source.write_text("b")
    assert keeper.changed_on_disk() == [source]


def test_a_second_board_on_one_output_is_refused(tmp_path):
    first, second = (Keeper(DAY, tmp_path / "line.csv", []) for _ in range(2))
    with first.alone(), pytest.raises(rcsp.InputError, match="another board"), second.alone():
        pass
    with second.alone():
        pass


def test_a_folder_without_locks_is_refused_for_that_reason(tmp_path, monkeypatch):
    def no_locks(_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", no_locks)
    keeper = Keeper(DAY, tmp_path / "line.csv", [])
    with pytest.raises(rcsp.InputError, match="has no file locks"), keeper.alone():
        pass
