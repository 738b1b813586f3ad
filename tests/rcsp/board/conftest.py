import pytest

import rcsp
from rcsp.board.line import Line


@pytest.fixture(scope="package")
def plant_day():
    day = rcsp.example("plant-day")
    return Line.of(day, rcsp.solve(day, time_limit=0, threads=1))
