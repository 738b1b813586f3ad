"""The manual's commands and code run as they are shown, and print what it shows."""

import io
import logging
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import rcsp
from rcsp.cli.app import app

ROOT = Path(__file__).parents[1]
SECONDS = {"solve": "0.5", "repair": "1", "explain": "3"}  # in place of their default time limits


def blocks(page):
    """Each fenced block's language and text."""
    return re.findall(r"^```(\w+)\n(.*?)^```$", (ROOT / page).read_text("utf-8"), re.M | re.S)


def printed_by(command):
    program, *words = shlex.split(command)
    if program in ("cat", "head"):
        lines = Path(words[-1]).read_text("utf-8-sig").splitlines()
        return "\n".join(lines[: int(words[1])] if program == "head" else lines)
    if words[0] in SECONDS and "--time-limit" not in words:
        words += ["--time-limit", SECONDS[words[0]]]
    logger, notes = logging.getLogger("rcsp"), logging.StreamHandler(io.StringIO())
    logger.addHandler(notes)
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    logger.removeHandler(notes)
    assert result.exit_code == 0, result.output
    return notes.stream.getvalue() + result.output


def is_as_shown(printed, shown, exact_figures):
    """Lines wrap by their figures, and nouns agree with them. So neither is compared."""

    def plain(text):
        if not exact_figures:
            text = re.sub(r"s\b", "", re.sub(r"\d+([.,]\d+)*", "0", text))
        return " ".join(text.split())

    pattern = ".*".join(re.escape(plain(part)) for part in shown.split("…"))
    return re.fullmatch(pattern, plain(printed))


def test_output_that_differs_is_noticed():
    assert is_as_shown("Saved a.\n12 cars, fine", "…\n1 car, …", exact_figures=False)
    assert not is_as_shown("Saved a.\n12 cars, fine", "…\n13 cars, …", exact_figures=True)
    assert not is_as_shown("Saved a.\n12 cars, fine", "12 cars, …", exact_figures=False)
    assert not is_as_shown("Saved a.\n12 vans, fine", "…\n12 cars, …", exact_figures=False)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in (
                "planners",
                "plant",
                "orders",
                "python",
                "model",
                "bounds",
                "patterns",
                "dropouts",
            )
        ),
        "docs/researchers.md",
    ],
)
def test_a_page_runs_as_shown(page, tmp_path, monkeypatch, request):
    if page == "docs/researchers.md":
        request.getfixturevalue("data")
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    names, has_searched = {}, False
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        elif language == "sh":
            for command in re.findall(r"^rcsp (?!serve).*", text, re.M):
                printed_by(command)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                has_searched |= command.startswith("rcsp solve")
                printed = printed_by(command)
                assert is_as_shown(printed, shown, not has_searched), f"{command}\n{printed}"
    assert names or any(each.is_file() for each in tmp_path.iterdir()), "nothing was run"


def test_the_first_rule_that_the_manual_adds_takes_ten_lines():
    code = blocks("docs/adding-a-rule.md")[0][1]
    exec(code, {})
    assert len(code.splitlines()) <= 10


def wishes():
    """The rows of the plant file's tables of what a planner wants to say."""
    page = (ROOT / "docs/plant.md").read_text("utf-8")
    section = page[page.index("## What you want to say") : page.index("## Picking cars")]
    return re.findall(r"^\| (.*) \| (`.*`) \|$", section, re.M)


@pytest.mark.parametrize(("wish", "cell"), wishes(), ids=lambda each: each[:20])
def test_each_wish_is_a_plant_file_that_changes_the_day(wish, cell, tmp_path):
    example = ROOT / "instances/data/plant"
    columns_and_clock = (example / "plant.toml").read_text("utf-8").partition("[paint]")[0]
    lines = "\n".join(re.findall("`(.*?)`", cell))
    heading = "" if lines.startswith("[") else '[[rules]]\nname = "wish"\n'
    paint = "" if lines.startswith("[paint]") else "[paint]\n"
    export = tmp_path / "day.csv"
    export.write_text(
        (example / "monday.csv").read_text("utf-8").replace(",red,", ",red/black,", 9), "utf-8"
    )

    def day(text):
        (tmp_path / "plant.toml").write_text(columns_and_clock + text, "utf-8")
        return rcsp.read(export, plant=tmp_path / "plant.toml")

    def rules(instance):
        return instance.fields_in_use(), instance.colours

    assert rules(day(paint + heading + lines)) != rules(day("[paint]\n")), wish


@pytest.mark.slow
def test_the_rule_that_the_manual_adds_passes_the_test_of_all_rules(tmp_path):
    """It compiles the kernels anew, which takes minutes."""
    for name in ("rcsp", "rcsp_model", "rcsp_runtime", "heuristics", "instances", "validation"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copytree(ROOT / "tests", tmp_path / "tests")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    page, path = (ROOT / "docs/adding-a-rule.md").read_text("utf-8"), None
    page = page.partition("## As a form of its own")[2]
    steps = re.findall(r"^(?:`(\S+)`\n\n)?```(python|diff)\n(.*?)^```$", page, re.M | re.S)
    for name, language, text in steps:
        path = tmp_path / name if name else path
        if language == "diff":
            old, new = (
                "".join(line[1:] for line in text.splitlines(True) if line[0] != sign)
                for sign in "+-"
            )
            assert path.read_text("utf-8").count(old) == 1, old
            text = path.read_text("utf-8").replace(old, new)
        path.write_text(text, "utf-8")
    (tmp_path / "day.csv").write_text("No,Model\n1,Van\n2,Coupe\n3,Coupe\n")
    (tmp_path / "plant.toml").write_text(
        '[columns]\nvehicle = "No"\n[[rules]]\nname = "a"\nwhen = { Model = "Coupe" }\nurgency = 2'
    )
    solving = (
        "import rcsp; assert rcsp.solve(rcsp.read('day.csv', plant='plant.toml')).objective == 2"
    )
    for words in (
        ["-c", solving],
        ["-m", "pytest", "tests/rcsp/test_every_rule.py", "-k", "urgency"],
    ):
        subprocess.run([sys.executable, *words], cwd=tmp_path, check=True)
