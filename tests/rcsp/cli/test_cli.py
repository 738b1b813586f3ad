import json
import subprocess
import sys

import pytest

import rcsp
from tests.support import AWKWARD_NAMES, awkward_instance, invoke, invoke_json, run, run_json


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, ten_cars, ten_car_sequences):
    monkeypatch.chdir(tmp_path)
    rcsp.write("ten.json", ten_cars)
    rcsp.write("good.json", ten_cars, rcsp.Solution(ten_car_sequences))
    return tmp_path


def test_a_planners_day_from_template_to_fill(folder):
    invoke("example", "-o", "orders.xlsx")
    solved = run("solve", "orders.xlsx", "--iterations", 2, "-o", "line.xlsx")
    assert "120 cars, 5 options, 12 classes, 4 plans" in solved.stderr
    assert (
        f"Objective {invoke_json('check', 'orders.xlsx', 'line.xlsx')['objective']},"
        in solved.stdout
    )
    rcsp.write("page.html", day := rcsp.read("orders.xlsx"), rcsp.read_solution("line.xlsx", day))
    order = ["--demand", "patrol car=9, Taxi=11"]
    filled = invoke_json(
        "fill", "orders.xlsx", "line.xlsx", *order, "-o", "final.csv", "--time-limit", 60
    )
    assert (filled["status"], filled["sequences"]["actual"].count("Patrol car")) == ("optimal", 9)
    assert invoke_json("check", "orders.xlsx", "final.csv")["objective"] == filled["objective"]
    assert "Every fleet order" in (folder / "page.html").read_text("utf-8")


def test_solve_stores_what_repeats_the_run(folder):
    printed = run_json(
        "solve", "ten.json", "--seed", 7, "--threads", 2, "--method", "vns", "-o", "out.json"
    )
    saved = json.loads((folder / "out.json").read_text("utf-8"))
    expected = {
        "objective": 1,
        "lower_bound": 1,
        "status": "optimal",
        "method": "vns",
        "seed": 7,
        "threads": 2,
    }
    assert expected.items() <= saved.items() <= printed.items()
    assert saved["rcsp_version"] == rcsp.__version__
    again = run_json(
        "solve",
        "ten.json",
        "--seed",
        7,
        "--threads",
        2,
        "--method",
        "vns",
        "--iterations",
        saved["iterations"],
    )
    assert again["sequences"] == saved["sequences"]


def test_the_other_commands_answer_in_json():
    assert invoke_json("bound", "ten.json")["lower_bound"] == 1
    assert invoke_json("fitness", "ten.json", "good.json") == {
        "fitness": 0.4,
        "sampled_fitness": 0.4,
    }
    assert invoke_json("generate", 30, "--plans", 0, "-o", "classic.csv")["plans"] == 1
    assert invoke_json("extend", "classic.csv", "--plans", 4, "-o", "fleets.json")["plans"] == 5
    assert "fitness" in invoke_json(
        "solve", "fleets.json", "--method", "grasp", "--protocol", "published", "--steps", 5
    )


def test_a_failed_check_exits_1(folder):
    (folder / "bad.json").write_text(
        json.dumps(json.loads((folder / "good.json").read_text("utf-8")) | {"objective": 0})
    )
    verdict = run_json("check", "ten.json", "bad.json", status=1)
    assert (verdict["valid"], verdict["objective"]) == (False, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.json -o kept.json", "missing.json: cannot be read"),
        ("solve good.json -o kept.json", "rcsp-instance"),
        ("solve other.json --initial good.json -o kept.json", "good.json: this is no solution of"),
        ("solve ten.json -o nowhere/out.json", "cannot be written"),
        ("solve ten.json -o out.pdf", "End it in .json"),
        ("solve ten.json -o ten.json", "would overwrite the input"),
        ("solve ten.json --time-limit nan -o kept.json", "time limit is nan"),
        ("solve ten.json --threads 0 -o kept.json", "threads is 0"),
        ("solve ten.json --seed -1 -o kept.json", "seed is -1"),
        ("solve ten.json --method vsn -o kept.json", "Did you mean 'vns'"),
        ("solve ten.json --protocol published -o kept.json", "Add --method grasp or vns"),
        ("solve ten.json --theta 0.5 -o kept.json", "Add --protocol published"),
        (
            "fill ten.json good.json --demand taxi=4 -o kept.json",
            "has 4 cars, but the layout has 3 slots",
        ),
        ("fill ten.json good.json --demand hatch=3 -o kept.json", "not a special class"),
        ("fill ten.json good.json --demand taxi=2.5 -o kept.json", "Write CLASS=N"),
        ("extend ten.json --plans -1 -o kept.json", "plans is -1"),
        ("example day-20 -o kept.json", "Did you mean 'day-200'"),
        ("bench pannel", "Did you mean 'panel'"),
    ],
)
def test_bad_input_exits_2_before_any_search_and_keeps_the_output(folder, arguments, message):
    rcsp.write("other.json", rcsp.example("shift-20"))
    (folder / "kept.json").write_text("precious")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = run(*arguments.split(), status=2)
    assert message in done.stderr.splitlines()[-1]
    assert (done.stdout, done.stderr.count("Error"), "searching" in done.stderr) == ("", 1, False)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_names_stay_text_in_the_terminal():
    rcsp.write("awkward.json", awkward_instance())
    shown = run("solve", "awkward.json", "--iterations", 1).stdout
    assert all(name in shown for name in AWKWARD_NAMES)


def test_help_imports_no_heavy_library():
    code = "import sys, rcsp.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "pyomo", "pydantic", "matplotlib"} & set(loaded)


def test_a_users_file_that_hides_a_package_is_named(folder):
    (folder / "heuristics.py").write_text("")
    done = subprocess.run([sys.executable, "-c", "import rcsp"], capture_output=True, text=True)
    assert "heuristics.py hides rcsp's own package" in done.stderr


@pytest.mark.parametrize("name", ["plant", "day-200"])
def test_a_saved_run_ends_on_one_screen_with_the_verdict_first(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    rcsp.write("day.json", rcsp.example(name))
    words = "solve", "day.json", "--time-limit", 0.1, "-o", "line.csv"
    lines = invoke(*words).splitlines()
    verdict = next(at for at, line in enumerate(lines) if line.startswith("Objective"))
    assert lines[0].endswith("the day has:") if name == "plant" else verdict == 0
    assert "Saved line.csv" in lines[verdict : verdict + 4]
    assert len(lines) <= 30 and max(map(len, lines)) <= 80
    assert "Worst load of each station" in (full := invoke(*words, "--full")) and "Layout" in full
