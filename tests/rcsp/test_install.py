import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_a_built_wheel_works_outside_the_checkout_and_is_never_written_to(tmp_path):
    wheel = pytest.importorskip("hatchling.builders.wheel", reason="needs the dev extra")
    [built] = wheel.WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site, work = tmp_path / "site", tmp_path / "work"
    with zipfile.ZipFile(built) as archive:
        archive.extractall(site)
    work.mkdir()
    installed = set(site.rglob("*"))
    environment = os.environ | {"PYTHONPATH": str(site)}

    def python(*arguments):
        command = [sys.executable, "-B", *arguments]
        return subprocess.check_output(command, cwd=work, env=environment, text=True)

    assert python("-c", "import rcsp; print(rcsp.__file__)").startswith(str(site))
    python("-m", "rcsp", "example", "ten-cars", "-o", "day.xlsx")
    assert "Objective 1, lower bound 1" in python(
        "-m", "rcsp", "solve", "day.xlsx", "-o", "line.csv"
    )
    python("-m", "rcsp", "report", "day.xlsx", "line.csv", "-o", "page.html")
    assert "proven optimal" in (work / "page.html").read_text("utf-8")
    assert set(site.rglob("*")) == installed
