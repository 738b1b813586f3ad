"""The page and the workbook on A4 paper."""

import shutil
import subprocess
from unicodedata import normalize

import pytest

import rcsp

pdfplumber = pytest.importorskip("pdfplumber", reason="needs the dev extra")
A4 = [595, 842]  # points


@pytest.fixture(scope="module")
def day():
    instance = rcsp.example("plant-day")
    return instance, rcsp.solve(instance, time_limit=0, threads=1)


def printed(path):
    """Each sheet's text without its spaces, as a narrow heading wraps."""
    with pdfplumber.open(path) as pdf:
        for sheet in pdf.pages:
            assert sorted([sheet.width, sheet.height]) == pytest.approx(A4, abs=2)
            letters = [each for each in sheet.chars if each["text"].strip()]
            assert min(each["size"] for each in letters) >= 7.99
            assert max(each["x1"] for each in letters) < sheet.width
            yield normalize("NFKC", "".join(each["text"] for each in letters))  # parts ligatures


def assert_whole(sheets, instance, solution, number_words):
    text = "".join(sheets)
    assert all(option.name.replace(" ", "") in text for option in instance.options)
    listed = [sheet for sheet in sheets if "overloads" in sheet and "vehicle" in sheet]
    assert all(any(car in sheet for sheet in listed) for car in solution.vehicles)
    assert len(listed) > 1
    assert all(number_words(at) in sheet for at, sheet in enumerate(sheets, 1))


def test_the_page_is_light_and_prints_whole(browser, day, tmp_path):
    rcsp.write(path := tmp_path / "page.html", *day)
    assert path.stat().st_size < 1_000_000
    page = browser.new_page()
    page.goto(path.as_uri())
    page.pdf(path=tmp_path / "page.pdf", prefer_css_page_size=True)
    sheets = list(printed(tmp_path / "page.pdf"))
    assert_whole(sheets, *day, lambda at: f"{at}of{len(sheets)}")
    for heading in page.locator("h1, h2, thead th").all_inner_texts():
        assert "".join(heading.split()) in "".join(sheets)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice on the PATH")
def test_the_workbook_prints_whole(day, tmp_path):
    rcsp.write(tmp_path / "line.xlsx", *day)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "line.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    sheets = list(printed(tmp_path / "line.pdf"))
    assert_whole(sheets, *day, lambda at: f"{at}of{len(sheets)}")
    assert any("plannedorder" in sheet and "endingatposition" in sheet for sheet in sheets)
