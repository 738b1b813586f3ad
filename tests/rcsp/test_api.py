import json
import lzma
import signal
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings

import rcsp
from rcsp_runtime import files
from tests.support import any_solution, best_fill, instances

ROOT = Path(__file__).parents[2]


def test_every_public_name_loads():
    assert all(callable(getattr(rcsp, name)) for name in rcsp.__all__)


def test_ctrl_c_returns_the_best_so_far():
    seen = []

    def interrupt_once(progress):
        if progress.best is not None:
            seen.append(progress.best)
            if len(seen) == 3:
                signal.raise_signal(signal.SIGINT)
                signal.raise_signal(signal.SIGINT)  # as `timeout` repeats it

    solution = rcsp.solve(rcsp.example("day-200"), time_limit=3000, progress=interrupt_once)
    assert solution.interrupted
    assert solution.objective <= min(seen)


@settings(max_examples=40)
@given(instances(cars=12, longest=6).filter(lambda each: each.slots <= 6))
def test_fill_keeps_the_layout_and_proves_the_best_fill(instance):
    sequences, order = any_solution(instance, Random(5)), instance.plans[-1]
    filled = rcsp.fill(
        instance.replace(plans=instance.plans[:1]),
        {"e0": sequences["e0"]},
        order.demand,
        time_limit=60,
    )
    cars = filled.sequences["actual"]
    assert [car for car in enumerate(cars) if car[1] not in instance.special] == [
        car for car in enumerate(sequences["e0"]) if car[1] not in instance.special
    ]
    assert Counter(cars) == Counter(sequences[order.name])
    assert filled.objective == filled.lower_bound == best_fill(instance, sequences[order.name])


def test_robustness_by_hand(ten_cars, ten_car_sequences):
    figures = rcsp.robustness(ten_cars, ten_car_sequences, fresh_plans=400)
    assert (figures.own.worst, figures.own.mean, figures.own.share_without_violation) == (
        1,
        0.5,
        0.5,
    )
    assert (figures.worst_plan, figures.changed_slots["tender won"]) == ("tender won", 2)
    # Of the four mixes, one or two patrol cars fit. None puts taxis at 1 and 2, which costs 2
    # (the coupe at 4 is near), and three cost 1.
    assert figures.fresh.worst == 2
    assert figures.fresh.mean == pytest.approx(3 / 4, abs=0.12)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "out.json").write_text("old")
    with (
        pytest.raises(rcsp.InputError, match="No space"),
        files.replacing(tmp_path / "out.json") as scratch,
    ):
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text("utf-8")) for path in tmp_path.iterdir()] == [
        ("out.json", "old")
    ]


@pytest.mark.slow
def test_the_stored_best_solutions_recount_to_their_values(data):
    lines = lzma.decompress((ROOT / "benchmarks/best-solutions.jsonl.xz").read_bytes()).splitlines()
    assert len(lines) == 3 * 109
    from benchmarks.best_solutions import problems

    assert [problem for line in lines for problem in problems(json.loads(line))] == []


def test_a_bound_is_not_carried_over_to_the_other_measure(tmp_path, ten_cars, ten_car_sequences):
    excess = ten_cars.replace(measure="excess")
    rcsp.write(tmp_path / "line.json", excess, rcsp.Solution(ten_car_sequences, 1, 1))
    assert rcsp.read_solution(tmp_path / "line.json", excess).status == "optimal"
    assert rcsp.read_solution(tmp_path / "line.json", ten_cars).lower_bound is None
