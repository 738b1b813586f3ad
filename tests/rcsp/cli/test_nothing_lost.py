"""Signals, closed pipes, full disks and little memory cost no solution and show no traceback."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import rcsp
from tests.forked import MAIN
from tests.support import RCSP, run, with_signals

pytest.importorskip("resource", reason="needs POSIX signals and limits")
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture(autouse=True)
def day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    instance = rcsp.generate(60, utilisation=1.0)
    rcsp.write("day.json", instance)
    return instance


def is_solution(path, day):
    return rcsp.check(day, rcsp.read_solution(path, day)).valid


def kept_as(stderr):
    return next(line for line in stderr.splitlines() if "kept as " in line).split("kept as ")[1]


@with_signals
@pytest.mark.parametrize(
    ("name", "method", "stage"),
    [
        ("SIGHUP", "auto", "searching"),
        ("SIGINT", "vns", "searching"),
        ("SIGINT", "exact", "proving"),
        ("SIGTERM", "exact --solver highs", "proving"),
    ],
)
def test_a_signal_saves_the_best_so_far_and_leaves_no_child(day, name, method, stage):
    command = f"solve day.json --time-limit 3000 -o out.json --method {method}".split()
    with subprocess.Popen([*RCSP, *command], **PIPES) as process:
        next(line for line in process.stderr if stage in line)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(3 if stage == "proving" else 0.2)
        children = psutil.Process(process.pid).children(recursive=True)
        for _ in range(2):
            process.send_signal(getattr(signal, name))
        assert process.communicate(timeout=200)[1].endswith("Interrupted.\n")
    assert process.returncode == 128 + getattr(signal, name)
    assert is_solution("out.json", day)
    assert not any(child.is_running() for child in children)


@pytest.mark.parametrize("flags", [[], ["--initial", "start.json"]])
@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGINT", 130)])
def test_a_signal_does_not_wait_for_the_compiler(day, name, status, flags):
    """This compile never ends, so the test would not if the command waited for it."""
    code = f"""import signal, threading, rcsp.solver.compiling as compiling
from numba.core import event
def job():
    event.start_event("numba:compile")
    signal.raise_signal(signal.{name})
    threading.Event().wait()
compiling._jobs, compiling._helper = lambda _: [job], lambda *_: []"""
    rcsp.write("start.json", day, rcsp.solve(day, time_limit=0))
    run("solve", "day.json", "-o", "out.json", *flags, before=code, status=status)
    assert is_solution("out.json", day) if flags else not Path("out.json").exists()


def test_ctrl_c_during_the_imports_gets_one_line():
    code = """import signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == "typer":
            signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())"""
    done = subprocess.run([sys.executable, "-c", code + MAIN, "solve", "day.json"], **PIPES)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


@pytest.mark.parametrize(
    ("mishap", "status", "saved"),
    [
        ("signal.raise_signal(signal.SIGINT)", 130, "page.html"),
        ("raise KeyboardInterrupt", 130, "page.kept.json"),
        ("raise MemoryError", 2, "page.kept.json"),
        ("os._exit(9)", 9, "page.kept.json"),
    ],
)
def test_a_mishap_while_the_page_is_drawn_keeps_the_solution(day, mishap, status, saved):
    code = f"""import os, signal, rcsp.report.page as page
def render(*_):
    {mishap}
    return "the page"
page.render_page = render"""
    done = run(
        "solve", "day.json", "--time-limit", 0.1, "-o", "page.html", before=code, status=status
    )
    assert {each.name for each in Path().iterdir()} == {"day.json", saved}
    assert saved == "page.html" or is_solution(saved, day)
    assert status == 9 or saved in done.stderr + done.stdout


@pytest.mark.parametrize(("closed", "status"), [("stdout", 141), ("stderr", 0)])
def test_a_closed_pipe_does_not_end_the_search(day, closed, status):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*RCSP, "solve", "day.json", "--time-limit", "0.1", "-o", "out.csv"]
    assert subprocess.run(command, **PIPES | {closed: writing}).returncode == status
    os.close(writing)
    assert is_solution("out.csv", day)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_result_that_cannot_be_printed_is_kept(day):
    with Path("/dev/full").open("w") as full:
        command = [*RCSP, "solve", "day.json", "--time-limit", "0.1", "--json"]
        done = subprocess.run(command, **PIPES | {"stdout": full})
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("Error: standard output cannot be written")
    assert is_solution(kept_as(done.stderr), day)


def test_an_output_that_fails_after_the_search_leaves_a_copy(day):
    Path("gone").mkdir()
    code = """import os, rcsp
solve = rcsp.solve
rcsp.solve = lambda *given, **named: os.rmdir("gone") or solve(*given, **named)"""
    done = run("solve", "day.json", "--time-limit", 0.1, "-o", "gone/x.xlsx", before=code, status=2)
    assert "cannot be written" in done.stderr
    assert is_solution(kept_as(done.stderr), day)


@pytest.mark.parametrize("name", ["x.lp", "x.mps", "x.json", "x.csv", "x.xlsx"])
def test_a_full_disk_leaves_the_earlier_file(name):
    limit = """import resource, sys
sys.dont_write_bytecode = True
resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512))"""
    Path(name).write_text("precious")
    done = run("convert", "day.json", "-o", name, status=2, before=limit)
    assert f"{name}: cannot be written" in done.stderr
    assert Path(name).read_text("utf-8") == "precious"
    assert len(list(Path().iterdir())) == 2


def test_the_template_keeps_a_filled_in_table_and_only_that():
    Path("orders.xlsx").write_text("a day's typing")
    assert kept_as(run("example", "-o", "orders.xlsx").stderr) == "orders.backup.xlsx"
    time.sleep(1)  # a time stamp in the workbook would differ now
    assert "kept" not in run("example", "-o", "orders.xlsx").stderr
    assert kept_as(run("example", "ten-cars", "-o", "orders.xlsx").stderr) == "orders.backup-2.xlsx"
    assert Path("orders.backup.xlsx").read_text("utf-8") == "a day's typing"


def test_a_start_that_the_output_replaces_is_kept(day):
    rcsp.write("line.json", day, rcsp.solve(day, time_limit=0))
    before = Path("line.json").read_bytes()
    done = run(
        "solve", "day.json", "--time-limit", 0.1, "--initial", "line.json", "-o", "line.json"
    )
    assert Path(kept_as(done.stderr)).read_bytes() == before


def test_a_bound_that_runs_out_of_memory_costs_no_solution():
    code = """import rcsp.solver.prover as prover
def greedy(*_):
    return bytearray(2**60)
prover.rising_bounds = greedy"""
    done = run("solve", "day.json", "--time-limit", 0.3, "--json", before=code)
    assert "Out of memory" in done.stderr
    assert json.loads(done.stdout)["status"] == "feasible"


@pytest.mark.slow
def test_a_record_counts_the_processor_time_of_highs():
    before = os.times()
    command = ["bench", "day.json", "--method", "highs", "--time-limit", "8", "-o", "runs"]
    subprocess.run([*RCSP, *command], check=True)
    spent = sum(os.times()[2:4]) - sum(before[2:4])
    [record] = Path("runs").glob("*.json")
    # Without the child, the record would hold the bound's 15% of the run and little else.
    assert json.loads(record.read_text("utf-8"))["cpu_seconds"] > 0.4 * spent
