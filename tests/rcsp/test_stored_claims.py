"""What a saved solution says of its bound and of the built cars holds only where it was made."""

import json
import shutil
from pathlib import Path

import openpyxl
import pyomo.environ as pyo
import pytest

import rcsp
from rcsp.board.line import Line
from rcsp.report.wording import kept_rules
from tests.instances.plant.test_real_exports import SAMPLES as EXPORTS
from tests.support import invoke, invoke_json

SAMPLES = Path(__file__).with_name("samples")


@pytest.fixture(scope="module")
def days():
    """Twelve cars of two colours change 5 times in batches of 2, and once in batches of 6."""
    tight, loose = (rcsp.read(SAMPLES / f"limit_{limit}.json") for limit in (2, 6))
    solution = rcsp.solve(tight, threads=1)
    assert (solution.objective, solution.status) == (5, "optimal")
    return tight, loose, solution


def summary(path):
    return {row[0]: row[1] for row in openpyxl.load_workbook(path)["summary"].values}


def without_fingerprint(path):
    document = json.loads(path.read_text("utf-8"))
    del document["fingerprint"]
    path.write_text(json.dumps(document), "utf-8")


@pytest.mark.parametrize("source", ["memory", "sealed", "unsealed"])
def test_a_bound_is_shown_for_no_other_instance(days, tmp_path, source):
    tight, loose, solution = days
    rcsp.write(path := tmp_path / "line.json", tight, solution)
    if source == "unsealed":
        without_fingerprint(path)
    if source != "memory":
        solution = rcsp.read_solution(path, loose)
        assert solution.status == "feasible"
        assert solution.lower_bound == (5 if source == "unsealed" else None)
    levels = invoke_json("check", SAMPLES / "limit_6.json", path)["levels"]
    assert levels["colour changes"]["lower_bound"] == 1
    assert Line.of(loose, solution).solution.lower_bound in (None, 1)
    for suffix in ("json", "xlsx"):
        rcsp.write(again := tmp_path / f"again.{suffix}", loose, solution)
        assert rcsp.read_solution(again, loose).lower_bound in (None, 1)
    assert summary(again)["status"] == "feasible"
    if source == "unsealed":
        rcsp.write(tmp_path / "page.html", loose, solution)
        assert "proven optimal" not in (tmp_path / "page.html").read_text("utf-8")


def test_a_true_bound_is_trusted_or_proven_again_and_an_edited_one_is_not(days, tmp_path):
    tight, loose, solution = days
    rcsp.write(path := tmp_path / "line.json", tight, solution)
    assert rcsp.read_solution(path, tight.replace(name="renamed")).seal == solution.seal
    without_fingerprint(path)
    assert rcsp.read_solution(path, tight).status == "optimal"
    rcsp.write(path, loose, solution)
    path.write_text(path.read_text("utf-8").replace('"lower_bound": 1,', '"lower_bound": 5,'))
    assert rcsp.read_solution(path, loose).status == "feasible"


def test_the_bound_of_an_edited_model_is_not_saved_as_the_instances(days, tmp_path):
    _, loose, line = days
    model = rcsp.build_model(loose)
    places = [(car, at) for at, car in enumerate(line.sequences["reference"], start=1)]
    model.own = pyo.Constraint(expr=sum(model.x[car, at] for car, at in places) >= 12)
    solution = rcsp.solve_model(model, threads=1)
    assert (solution.objective, solution.status) == (5, "optimal")
    rcsp.write(tmp_path / "line.json", loose, solution)
    assert rcsp.read_solution(tmp_path / "line.json", loose).lower_bound == 1


def test_the_bound_of_a_fill_is_shown_for_its_layout_alone(tmp_path):
    """w a w a w changes colour 4 times, where w w w a a would change once."""
    day, line = SAMPLES / "fill_day.json", SAMPLES / "fill_line.json"
    for saved in (tmp_path / "filled.json", tmp_path / "filled.xlsx"):
        assert "bound 4 for this layout" in invoke(
            "fill", day, line, "--demand", "a=2", "-o", saved
        )
        assert invoke_json("check", day, saved)["levels"]["colour changes"]["lower_bound"] == 1
        assert rcsp.read_solution(saved, rcsp.read(day)).is_fill
    assert summary(saved)["status"] == "optimal for this layout"
    assert summary(saved)["lower bound for this layout"] == 4


def test_a_resized_line_stays_so_when_it_is_filled_again(tmp_path):
    day, line, path = SAMPLES / "fill_day.json", SAMPLES / "fill_line.json", tmp_path / "line.json"
    invoke("fill", day, line, "--demand", "b=3", "--resize", "-o", tmp_path / "resized.json")
    filled = invoke_json("fill", day, tmp_path / "resized.json", "--demand", "a=3", "-o", path)
    assert filled["lower_bound"] == 1
    assert invoke_json("check", day, path)["valid"]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_line_knows_the_built_cars_that_it_follows(tmp_path, suffix, caplog):
    def day(after):
        return rcsp.read(EXPORTS / "next_day.csv", plant=EXPORTS / "plant.toml", after=after)

    tuesday, line = day(EXPORTS / "built.csv"), tmp_path / f"line.{suffix}"
    rcsp.write(line, tuesday, rcsp.solve(tuesday))
    rcsp.read_solution(line, day(EXPORTS / "built_sorted.csv"))
    assert "made to follow" not in caplog.text
    rcsp.read_solution(line, day(None))
    assert "follows built cars, up to M1" in caplog.text
    with pytest.raises(rcsp.InputError, match="Add --after"):
        invoke("repair", EXPORTS / "next_day.csv", line, "--plant", EXPORTS / "plant.toml")
    other = Path(shutil.copy(EXPORTS / "built.csv", tmp_path))
    other.write_text(other.read_text("utf-8") + "5,M5,blue,\n")
    rcsp.read_solution(line, day(other))
    assert "but --after gives those up to M5" in caplog.text


def test_the_kept_rules_come_whole_and_say_whom_they_exempt():
    day = rcsp.example("plant")
    assert "morning train, from which fleet cars are exempt" in kept_rules(day)
    whole = kept_rules(day).removesuffix(".").split("; ")
    *shown, more = kept_rules(day, 90).split("; ")
    assert shown == whole[: len(shown)] and more == f"and {len(whole) - len(shown)} more."


def test_each_hard_option_counts_as_a_kept_rule():
    options = [{"name": name, "p": 1, "q": 2, "hard": True} for name in "abc"]
    day = rcsp.Instance(options=options, classes=[{"name": "plain", "demand": 2}])
    assert kept_rules(day, 15) == "Hard rules kept: a at 1 in 2; and 2 more."


@pytest.mark.parametrize(
    ("cells", "message"),
    [(["x" * 32_768], "32,768 characters"), (["x"] * 16_383, "columns, and Excel has 16,384")],
    ids=["cell", "columns"],
)
def test_what_excel_cannot_hold_is_refused(tmp_path, cells, message):
    headings = [f"c{at}" for at in range(len(cells))]
    (tmp_path / "day.csv").write_text(f"No,{','.join(headings)}\n1,{','.join(cells)}\n")
    (tmp_path / "plant.toml").write_text('[columns]\nvehicle = "No"')
    day = rcsp.read(tmp_path / "day.csv", plant=tmp_path / "plant.toml")
    with pytest.raises(rcsp.InputError, match=message):
        rcsp.write(tmp_path / "line.xlsx", day, rcsp.solve(day))
