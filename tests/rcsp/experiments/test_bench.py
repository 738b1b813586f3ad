import json
import os
import signal
import subprocess
import time

import psutil
import pytest

import rcsp
from rcsp.experiments import tables
from rcsp.experiments.duels import wins
from rcsp.experiments.local import run_locally
from rcsp.experiments.records import Record, Store, Task
from rcsp.experiments.results import Results
from rcsp.experiments.table import Best, Table
from tests.support import RCSP, run, run_json, with_signals

SETTINGS = ["--method", "grasp", "--method", "vns", "--iterations", 4, "--seeds", 3]
RUNS = 12


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    for seed in range(2):
        rcsp.write(
            folder / f"{seed}.json", rcsp.generate(120, options=3, seed=seed, utilisation=1.02)
        )
    return folder


@pytest.fixture(scope="module")
def local(days, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    assert run_json("bench", days, *SETTINGS, "-o", folder) == {
        "runs": RUNS,
        "new": RUNS,
        "failed": 0,
    }
    return folder


def essence(folder):
    """The records without their timings."""
    return [
        (each.instance, each.settings, each.seed, each.objective, each.solution["sequences"])
        for each in Store(folder).records()
    ]


def wait_until(condition):
    give_up = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.01)
    return found


def stored(folder):
    return list(folder.glob("[!.]*.json"))


def test_the_same_command_resumes_and_new_settings_do_not_mix(days, tmp_path):
    command = ["bench", days / "0.json", "-o", tmp_path, "--iterations"]
    assert [run_json(*command, count)["new"] for count in (1, 1, 2)] == [1, 0, 1]
    labels = [each.label for each in Results(Store(tmp_path).records()).configurations]
    assert labels == ["auto, 1 iteration", "auto, 2 iterations"]


@with_signals
@pytest.mark.parametrize(("sent", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stopped_runner_resumes_with_no_run_lost_or_doubled(days, local, tmp_path, sent, status):
    command = [*RCSP, "bench", str(days), *map(str, SETTINGS), "-o", str(tmp_path), "--jobs", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as runner:
        wait_until(lambda: len(stored(tmp_path)) >= 2)
        runner.send_signal(getattr(signal, sent))
        runner.communicate(timeout=120)  # the pipe closes only when the workers have gone too
    before = {path: path.read_bytes() for path in stored(tmp_path)}
    assert runner.returncode == status
    assert 0 < run_json("bench", days, *SETTINGS, "-o", tmp_path)["new"] == RUNS - len(before)
    assert all(path.read_bytes() == content for path, content in before.items())
    assert essence(tmp_path) == essence(local)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_records(days, local, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        command = [*RCSP, "bench", str(days), *map(str, SETTINGS), "-o", str(tmp_path)]
        pids = client.run(os.getpid)
        with subprocess.Popen([*command, "--scheduler", cluster.scheduler_address]) as runner:
            wait_until(lambda: stored(tmp_path))
            busy = wait_until(
                lambda: [worker for worker, keys in client.processing().items() if keys]
            )
            psutil.Process(pids[busy[0]]).kill()
            assert runner.wait(300) == 0
    assert essence(tmp_path) == essence(local)


def test_solvers_run_as_peers(ten_cars, tmp_path):
    rcsp.write(tmp_path / "ten.json", ten_cars)
    run("bench", tmp_path / "ten.json", "--method", "cpsat,highs", "--jobs", 1, "-o", tmp_path)
    found = {
        (each.settings["solver"], each.objective, each.lower_bound)
        for each in Store(tmp_path).records()
    }
    assert found == {("cpsat", 1, 1), ("highs", 1, 1)}


def unreliable(instance, seed, **settings):
    if seed == 1:
        raise RuntimeError("bad luck")
    if seed == 2:
        os._exit(1)
    return rcsp.solve(instance, seed=seed, **settings)


def test_failed_runs_are_recorded_and_do_not_stop_the_rest(ten_cars, tmp_path):
    tasks = [
        Task(ten_cars, "file", {"method": "vns", "iterations": 1}, seed, "0") for seed in range(4)
    ]
    store = Store(tmp_path)
    for task, record in run_locally(unreliable, tasks, 2):
        store.save(task, record)
    assert [store.load(task).error for task in tasks] == [
        None,
        "RuntimeError: bad luck",
        "its process died",
        None,
    ]
    assert [store.is_done(task) for task in tasks] == [True, False, False, True]


def test_the_report_has_every_format(local, tmp_path):
    run("bench-report", local, "-o", tmp_path)
    names = {path.name for path in tmp_path.iterdir()}
    assert {
        "wins.csv",
        "runs.csv",
        "summary.md",
        "file-objective.tex",
        "file-convergence.png",
        "file-comparison.png",
    } <= names
    best = min(
        each[3]
        for each in essence(local)
        if each[0] == "random-120-0" and each[1]["method"] == "grasp"
    )
    assert f"\nrandom-120-0,{best}," in (tmp_path / "file-objective.csv").read_text("utf-8")


def published_record(instance, method, seed, fitness):
    settings = {"method": method, "protocol": {"theta": 0.6}}
    identity = {
        "instance": instance,
        "instance_digest": instance,
        "variant": "fleets",
        "rcsp_version": "0",
    }
    return Record(
        **identity, settings=settings, seed=seed, fitness=fitness, objective=9, lower_bound=0
    )


def test_tables_set_minimum_and_mean_beside_the_papers():
    values = [("grasp", 0, 3.0), ("grasp", 1, 5.0), ("vns", 0, 3.5), ("vns", 1, 3.7)]
    results = Results([published_record("60-01", *each) for each in values])
    assert tables.by_instance(results)["fleets-table1"].markdown().splitlines()[2] == (
        "| 60-01 | **3.00** | 4.00 | 3.50 | **3.60** | **3.08** | **3.63** | 4.64 | 5.97 |"
    )


def test_six_wins_of_six_have_the_exact_two_sided_p_value():
    # 2 of the 2**6 equally likely sign patterns are as one-sided.
    records = [
        published_record(f"60-0{at}", method, 0, 10 + sign * at)
        for at in range(1, 7)
        for method, sign in (("grasp", -1), ("vns", 1))
    ]
    assert wins(Results(records)).rows == [
        ["GRASP", "VNS", "easy", "6", "0", "0", "0.031", "0.031", "fitness", ""]
    ]


def test_names_stay_text_in_every_table_format():
    table = Table(["name", "n"], [["=a|b_$<i>", Best("1")]])
    assert table.csv() == b"name,n\n'=a|b_$<i>,1\n"
    assert r"| =a\|b\_\$\<i\> | **1** |" in table.markdown()
    assert r"=a\textbar{}b\_\$\textless{}i\textgreater{} & \textbf{1} \\" in table.latex()


def test_a_newer_record_is_refused(local, tmp_path):
    path = stored(local)[0]
    (tmp_path / path.name).write_text(
        json.dumps(json.loads(path.read_text("utf-8")) | {"version": 2})
    )
    assert "Upgrade rcsp" in run("bench-report", tmp_path, status=2).stderr
