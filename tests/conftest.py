import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import rcsp

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of outside data."""
    folder = os.environ.get("RCSP_DATA")
    if not folder or not Path(folder, "csplib").is_dir():
        pytest.skip("needs CSPLib and Renault data: set RCSP_DATA to a folder that holds them")
    return Path(folder).resolve()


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
