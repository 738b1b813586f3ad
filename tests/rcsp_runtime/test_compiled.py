import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
KERNEL = """
from {package} import middle
from rcsp_runtime.compiled import kernel

@kernel
def answer():
    return middle.VALUE
"""


@pytest.fixture
def answers(tmp_path):
    """Runs a kernel in each of two packages. Both reach the runtime through another file."""
    shutil.copytree(ROOT / "rcsp_runtime", tmp_path / "rcsp_runtime")
    (tmp_path / "rcsp_runtime/helper.py").write_text("VALUE = 1")
    for package in ("heuristics", "rcsp_model"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").touch()
        (tmp_path / package / "middle.py").write_text("from rcsp_runtime.helper import VALUE")
        (tmp_path / package / "top.py").write_text(KERNEL.format(package=package))
    code = """import heuristics.top, rcsp_model.top
for each in heuristics.top.answer, rcsp_model.top.answer:
    print(each(), "cached" if each.stats.cache_hits else "compiled")"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    return lambda **options: subprocess.check_output(
        [sys.executable, "-B", "-c", code], cwd=tmp_path, env=environment, text=True, **options
    ).splitlines()


def test_an_edit_to_a_helper_compiles_every_package_that_uses_it_again(answers, tmp_path):
    assert answers() == ["1 compiled"] * 2
    assert answers() == ["1 cached"] * 2
    (tmp_path / "rcsp_runtime/helper.py").write_text("VALUE = 2")
    assert answers() == ["2 compiled"] * 2


def test_a_damaged_cache_is_compiled_again(answers, tmp_path):
    answers()
    emptied, flipped = (each for each in (tmp_path / "cache").rglob("*") if each.is_file())
    emptied.write_bytes(b"")
    content = bytearray(flipped.read_bytes())
    content[len(content) // 8] ^= 1
    flipped.write_bytes(content)
    assert answers() == ["1 compiled"] * 2
    assert answers() == ["1 cached"] * 2


def test_a_full_disk_means_no_cache(answers, tmp_path):
    resource = pytest.importorskip("resource")
    full = answers(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512)))
    assert full == ["1 compiled"] * 2
    assert not any(each.is_file() for each in (tmp_path / "cache").rglob("*"))
