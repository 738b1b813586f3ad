"""A bound of 0 is valid too. These pin how much each bound proves, and stop once it has."""

import pytest

import rcsp
from instances.arrays.problem import to_problem
from rcsp_model.bounds.combined import compile_bounds, rising_bounds
from rcsp_runtime.deadline import Deadline

pytestmark = pytest.mark.slow


def reaches(instance, least, proof):
    compile_bounds(problem := to_problem(instance))
    rising = rising_bounds(problem, Deadline(40))
    return any(each.value >= least and proof in each.proof for each in rising)


# Each lies far above the flow bound, which is 316, 73 and 104, and just below release 0.4.0's.
@pytest.mark.parametrize(("name", "least"), [("60-02", 345), ("p10_93", 85), ("90-06", 150)])
@pytest.mark.usefixtures("data")
def test_the_linked_bound(name, least):
    assert reaches(rcsp.benchmark(name), least, "the linked bound")


@pytest.mark.parametrize(("name", "least"), [("plant-day", 153), ("plant", 1290)])
def test_the_joined_bound(name, least):
    """Release 0.4.0 proved 153 and 1,310."""
    assert reaches(rcsp.example(name), least, "the joined bound")


@pytest.mark.parametrize(("day", "least"), [("02-19", 204), ("02-20", 27), ("03-13", 185)])
def test_the_timed_bound(day, least, data):
    """A separate prototype proved 204, 17 and 187, and release 0.4.0 204, 27 and 188."""
    export = data / "plant-2026" / f"2026-{day}.csv"
    assert reaches(rcsp.read(export, plant=export.with_suffix(".toml")), least, "the timed bound")
