import gc
import os
import shutil
import signal
from pathlib import Path

import highspy
import pytest
from hypothesis import HealthCheck, settings

import rcsp
from rcsp_model.solvers import highs, highs_worker

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # numba and Pyomo make many objects that all stay alive
# A shell's background job ignores Ctrl-C, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
UNTRACED = ("test_every_rule", "test_order_claims", "test_robust")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="A test that would skip fails.")


def pytest_collection_modifyitems(items):
    """Tracing doubles the time of compiling and of the seeded batches, and shows little more."""
    for item in items:
        is_batch = "first" in getattr(item, "fixturenames", ())
        if is_batch or "heuristics" in item.nodeid.split("/")[:2] or item.path.stem in UNTRACED:
            item.add_marker(pytest.mark.no_cover)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("no_skips"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def data():
    """The folder of outside data."""
    folder = os.environ.get("RCSP_DATA")
    if not folder or not Path(folder, "csplib").is_dir():
        pytest.skip("needs CSPLib and Renault data: set RCSP_DATA to a folder that holds them")
    return Path(folder).resolve()


@pytest.fixture
def highs_in_process(monkeypatch):
    """For tests of many tiny models, where starting HiGHS's process would take most of the time."""

    def work(job, _):
        findings = {}
        highspy.Highs.resetGlobalScheduler(True)  # or it refuses another number of threads
        highs_worker.work(job, findings.update)
        highspy.Highs.resetGlobalScheduler(True)
        return findings

    monkeypatch.setattr(highs, "_in_worker", work)


@pytest.fixture
def ten_cars():
    return rcsp.example("ten-cars")


@pytest.fixture
def ten_car_sequences():
    """Counted by hand: sunroofs stand at 1, 4, 7 and 10, so the reference plan has no violation.

    With three patrol cars at 1, 2 and 10, only the window 1..5 has two sirens: objective 1.
    """
    layout = "{} {} hatch coupe hatch hatch coupe hatch hatch {}"
    return {
        "reference": layout.format("taxi", "patrol", "taxi").split(),
        "tender won": layout.format("patrol", "patrol", "patrol").split(),
    }


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
    program = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not program:
        pytest.skip("needs Chromium on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)
