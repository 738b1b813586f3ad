import os
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import numba
import pytest

from rcsp.solver import compiling
from rcsp_runtime.jit import compiled, shipped

ROOT = Path(__file__).parents[2]
KERNEL = """
from {package} import middle
from rcsp_runtime.jit.compiled import kernel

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


def test_an_edit_to_a_packages_own_file_compiles_its_users_again(answers, tmp_path):
    (tmp_path / "heuristics/middle.py").write_text("from heuristics import VALUE")
    for value in (1, 2):
        (tmp_path / "heuristics/__init__.py").write_text(f"VALUE = {value}")
        assert answers()[0] == f"{value} compiled"


RENAMING = """
import importlib.machinery

original = importlib.machinery.SourceFileLoader.get_code

def get_code(loader, name):
    if name != "numba.core.{module}":
        return original(loader, name)
    return compile(loader.get_source(name).replace("{hook}", "{hook}_2"), loader.path, "exec")

importlib.machinery.SourceFileLoader.get_code = get_code

import numpy as np
import rcsp
from heuristics.construct.utilisation import construct
from instances.arrays.problem import to_problem
from rcsp_runtime.jit import compiled
from rcsp_runtime.deadline import Deadline

day = rcsp.Instance(
    options=[{{"name": "roof", "p": 2, "q": 3}}],
    classes=[{{"name": "a", "options": ["roof"], "demand": 4}}, {{"name": "b", "demand": 2}}],
)
line = construct(to_problem(day), 0, np.random.default_rng(0), Deadline())
print(compiled.COMPILES_QUICKLY, compiled.CAN_CACHE, *line[0])
"""


@pytest.mark.parametrize(
    ("module", "hook", "compiles_quickly"),
    [("codegen", "_optimize_final_module", False), ("codegen", "magic_tuple", True)],
)
@pytest.mark.slow
def test_kernels_work_with_a_numba_that_has_renamed_a_hook(module, hook, compiles_quickly):
    code = RENAMING.format(module=module, hook=hook)
    printed = subprocess.check_output([sys.executable, "-B", "-c", code], cwd=ROOT, text=True)
    # The greedy line takes a roof whenever the station has room.
    assert printed.strip() == f"{compiles_quickly} False 0 0 1 0 0 1"


def test_the_installed_numba_has_every_hook():
    assert compiled.COMPILES_QUICKLY and compiled.CAN_CACHE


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


def test_an_edit_to_an_arguments_method_compiles_the_kernel_again(tmp_path):
    member = """from typing import NamedTuple
from rcsp_runtime.jit.compiled import inline
class Member(NamedTuple):
    size: int
    @inline
    def value(self):
        return self.size * {}"""
    (tmp_path / "top.py").write_text("""from rcsp_runtime.jit.compiled import kernel
from rcsp_runtime.jit.dispatch import summed
value = summed("value")
@kernel
def answer(group):
    return value(group)""")
    code = """from member import Member
from rcsp_runtime.jit.dispatch import group_of
import top
print(top.answer(group_of([Member(0)], [Member(1), Member(4)])))"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT)}
    for factor in (1, 10):
        (tmp_path / "member.py").write_text(member.format(factor))
        command = [sys.executable, "-B", "-c", code]
        assert int(subprocess.check_output(command, cwd=tmp_path, env=environment)) == 5 * factor


def test_a_job_that_the_second_process_took_and_dropped_is_done_all_the_same(monkeypatch):
    done = []

    def first():
        numba.njit(lambda: 1)()  # any compile calls for help
        done.append("first")

    def dying_helper(problem, taken, stack):
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "1").touch()
        return [
            (
                stack.enter_context(
                    subprocess.Popen([sys.executable, "-c", "1 / 0"], stderr=subprocess.DEVNULL)
                ),
                folder,
            )
        ]

    jobs = [first, lambda: done.append("taken"), lambda: done.append("free")]
    monkeypatch.setattr(compiling, "_jobs", lambda _: jobs)
    monkeypatch.setattr(compiling, "_helper", dying_helper)
    compiling.compile_kernels([], threading.Event(), lambda share: share or done.append("told"))
    assert set(done[:2]) == {"told", "first"} and done[2:] == ["free", "taken"]


@pytest.mark.parametrize(
    ("lacking", "forbidden", "levels"),
    [
        ("", "", ["x86-64-v4", "x86-64-v3"]),
        ("avx512vl", "", ["x86-64-v3"]),
        ("", "avx512f", ["x86-64-v3"]),
        ("bmi2", "", []),
    ],
)
def test_no_kernel_is_loaded_that_needs_a_missing_feature(monkeypatch, lacking, forbidden, levels):
    every = shipped._X86_LEVELS["x86-64-v4"]
    monkeypatch.setattr(shipped.platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(shipped, "host_features", lambda: every - {lacking})
    allowed = ",".join(f"{'-' if each == forbidden else '+'}{each}" for each in every)
    assert [each.name for each in shipped.folders.__wrapped__(allowed)] == levels
