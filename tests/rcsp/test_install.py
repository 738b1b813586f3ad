import os
import subprocess
import sys
import zipfile

import numba
import pytest

SHAKING = """
from heuristics import warm_up
warm_up.compile_shakes()
print(bool(warm_up.operators.insert.stats.cache_hits))
"""


@pytest.mark.slow
def test_a_built_wheel_works_outside_the_checkout_and_is_never_written_to(tmp_path):
    pytest.importorskip("hatchling", reason="needs the dev extra")
    from tools import wheel

    built = wheel.build(tmp_path, [sys.executable, "-c", SHAKING])  # all kernels would take minutes
    site, work = tmp_path / "site", tmp_path / "work"
    with zipfile.ZipFile(built) as archive:
        archive.extractall(site)
    work.mkdir()
    installed = set(site.rglob("*"))
    environment = os.environ | {"PYTHONPATH": str(site)}

    def python(*arguments, **settings):
        command = [sys.executable, "-B", *arguments]
        return subprocess.check_output(command, cwd=work, env=environment | settings, text=True)

    assert python("-c", "import rcsp; print(rcsp.__file__)").startswith(str(site))
    [metadata] = site.glob("*.dist-info/METADATA")
    assert f"numba=={numba.__version__}" in metadata.read_text("utf-8")
    empty = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert python("-c", SHAKING, **empty).strip() == "True"
    assert python("-c", SHAKING, **empty, NUMBA_CPU_FEATURES="").strip() == "False"
    python("-m", "rcsp", "example", "ten-cars", "-o", "day.xlsx")
    assert "Objective 1, lower bound 1" in python(
        "-m", "rcsp", "solve", "day.xlsx", "-o", "line.csv"
    )
    python("-m", "rcsp", "report", "day.xlsx", "line.csv", "-o", "page.html")
    assert "proven optimal" in (work / "page.html").read_text("utf-8")
    assert set(site.rglob("*")) == installed
