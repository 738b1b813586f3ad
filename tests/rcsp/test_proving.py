import threading

import pytest

import rcsp
from rcsp.solver import prover


@pytest.mark.parametrize(
    ("budget", "is_beside"),
    [
        ({"threads": 2, "time_limit": 1}, True),
        ({"threads": 1, "time_limit": 1}, False),
        ({"threads": 2, "iterations": 3}, False),
    ],
)
def test_the_bound_gets_a_thread_only_if_one_is_spare(budget, is_beside, monkeypatch):
    calls, real = [], prover.rising_bounds

    def spy(problem, deadline, upper, _):
        calls.append((threading.current_thread() is not caller, deadline.seconds))
        return real(problem, deadline, upper)

    caller = threading.current_thread()
    monkeypatch.setattr(prover, "rising_bounds", spy)
    rcsp.solve(rcsp.example("day-200"), **budget)
    [(was_beside, seconds)] = calls
    assert was_beside == is_beside
    assert budget["threads"] > 1 or seconds <= 0.15 * budget["time_limit"]


def test_progress_shows_the_bound_rising_and_stays_on_the_callers_thread():
    seen = []
    solution = rcsp.solve(
        rcsp.example("day-200"),
        threads=2,
        time_limit=4,
        progress=lambda news: seen.append((threading.current_thread(), news.lower_bound)),
    )
    threads, bounds = zip(*seen, strict=True)
    assert set(threads) == {threading.current_thread()}
    assert list(bounds) == sorted(bounds)
    assert bounds[0] < bounds[-1] <= solution.lower_bound


def test_a_model_that_there_is_no_time_to_build_is_not_begun(monkeypatch, caplog):
    monkeypatch.setattr("rcsp_model.milp.size._COEFFICIENTS_PER_SECOND", 1)
    day = rcsp.generate(20, utilisation=1.2)
    solution = rcsp.solve(day, method="exact", formulation="published", time_limit=5)
    assert rcsp.check(day, solution).valid
    assert "The solver did not run" in caplog.text
