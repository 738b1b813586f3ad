"""Experiments from Python, and reports that compare by the right aim."""

import csv
from functools import partial

import pandas as pd
import pytest

import rcsp
from rcsp.experiments import tables
from rcsp.experiments.duels import holm, wins
from rcsp.experiments.records import Record, Store, instance_digest
from rcsp.experiments.results import Results
from tests.support import invoke, invoke_json, plain_objective

OWN = """
def shifted(instance, *, time_limit, seed, threads, initial, report, by=0, claims=()):
    for claim in claims:
        report(claim)
    return {plan: cars[by:] + cars[:by] for plan, cars in initial.items()}
"""
exec(OWN, own := {})


def record(instance="a", cpu=1.0, objective=9, digest=None, solution=None, **settings):
    return Record(
        instance=instance,
        instance_digest=digest or instance,
        variant="fleets" if digest else "file",
        rcsp_version="0",
        settings={"method": "auto"} | settings,
        seed=0,
        objective=objective,
        lower_bound=0,
        cpu_seconds=cpu,
        solution=solution,
    )


def robust(aim, mean, worst, without_fill=0, **more):
    orders = {"mean": mean, "worst": worst, "without_fill": without_fill, "exact": True}
    return record(robust=aim, solution={"every_order": orders | {"lower_bound": 5}}, **more)


def outcomes(*records):
    return {row[8]: row[3:6] for row in wins(Results(records)).rows}


def test_each_robust_aim_wins_by_its_own_figure():
    runs = robust("mean", 10, 40, objective=3), robust("worst", 15, 26)
    assert outcomes(*runs) == {"mean": ["1", "0", "0"], "worst": ["0", "0", "1"]}
    assert [row[2:6:3] for row in tables.summary(Results(runs)).rows] == [
        ["mean", "10"],
        ["worst", "26"],
    ]
    assert set(tables.by_instance(Results(runs))) == {"file-mean", "file-worst"}
    assert outcomes(robust("mean", 10, 20, without_fill=1), runs[1])["worst"] == ["0", "0", "1"]


def test_a_later_rank_decides_a_tie():
    ranks = [{"ranks": [{"objective": 9}, {"objective": later}]} for later in (4, 3)]
    runs = record(solution=ranks[0]), record(method="vns", solution=ranks[1])
    assert outcomes(*runs) == {"objective": ["0", "0", "1"]}


def test_holms_correction_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


@pytest.mark.parametrize(
    ("cpu", "status", "is_said"), [(20, "", 1), (11, "", 0), (20, "optimal", 0)]
)
def test_much_more_processor_time_is_said_unless_a_proof_ended_the_run(cpu, status, is_said):
    runs = record(cpu=10, solution={"status": status}), record(method="vns", cpu=cpu)
    assert wins(Results(runs)).rows[0][-1].startswith("VNS had 20.0 s") == is_said


@pytest.mark.usefixtures("data")
def test_what_we_ship_counts_for_that_very_instance_alone():
    day = rcsp.benchmark("p10_93", classic=True)  # CSPLib's best value is 3
    digests = instance_digest(day), instance_digest(day.replace(measure="excess"))
    same, other = (Results([record("p10_93", objective=4, digest=each)]) for each in digests)
    assert tables.by_instance(same)["fleets-objective"].rows == [["p10_93", "4", "3", "3", "25.0%"]]
    assert tables.by_instance(other)["fleets-objective"].rows == [["p10_93", "4", "0", "100.0%"]]


def test_a_study_gives_rows_and_resumes(ten_cars, tmp_path):
    methods = ["vns", partial(own["shifted"], by=1), partial(own["shifted"], by=None, claims=0)]
    study = partial(rcsp.bench, ten_cars, methods, seeds=2, time_limit=0.1, folder=tmp_path)
    rows = study(robust="none")
    frame = pd.DataFrame(rows).set_index(["method", "seed"])
    assert frame.loc["vns"]["value"].tolist() == [1, 1]
    assert frame.loc["shifted(by=1)"]["worst_order"].notna().all()
    assert frame.loc["shifted(by=None, claims=0)"]["error"].str.contains("TypeError").all()
    assert study(robust="none") == rows
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig") as saved:
        assert [row["label"] for row in csv.DictReader(saved)] == [row["label"] for row in rows]


def test_an_own_method_gets_the_given_start(ten_cars, ten_car_sequences):
    found = rcsp.solve(ten_cars, partial(own["shifted"], by=2), initial=ten_car_sequences)
    shifted = {plan: cars[2:] + cars[:2] for plan, cars in ten_car_sequences.items()}
    assert (found.sequences, found.objective) == (shifted, plain_objective(ten_cars, shifted))


def test_a_named_method_takes_parameters_and_no_report_beats_its_result(ten_cars, tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    rcsp.write(tmp_path / "ten.json", ten_cars)
    method = f"{tmp_path / 'own.py'}:shifted(by=0, claims=(70, 80, 60, -1)),grasp"
    invoke("bench", tmp_path / "ten.json", "--method", method, "--time-limit", 0.1, "-o", tmp_path)
    (run,) = (each for each in Store(tmp_path).records() if each.settings["method"] != "grasp")
    assert [value for _, value in run.trace] == [70, 60, run.objective]
    for faulty in ("f(2)", "f(by=open('x'))", "f(seed=1)"):
        with pytest.raises(rcsp.InputError, match=r"parameters .* cannot be read"):
            rcsp.solve(ten_cars, f"own.py:{faulty}")


def test_the_names_are_listed():
    assert len(rcsp.benchmark_names()) == 109
    assert invoke_json("bench", "panel", "--list")["instances"] == rcsp.benchmark_names("panel")


def test_orders_are_rows(ten_cars, ten_car_sequences):
    frame = pd.DataFrame(rcsp.orders(ten_cars, ten_car_sequences).rows())
    assert (frame["patrol"] + frame["taxi"]).tolist() == [3] * 4
    assert frame.set_index("patrol")["cost"][3] == 1
