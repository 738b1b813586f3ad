"""The board in a real browser."""

import csv
import urllib.error
import urllib.request

import pytest

import rcsp
from tests.rcsp.board.browsing import cell, drag, expect, press, serving, tab, type_into
from tests.support import AWKWARD_NAMES, awkward_instance, invoke, invoke_json, run


def test_a_planners_day(browser, tmp_path):
    invoke("example", "plant", "-o", tmp_path)
    day, out = [tmp_path / "monday.csv", "--plant", tmp_path / "plant.toml"], tmp_path / "line.xlsx"
    with serving(*day, "-o", out, "--time-limit", 0.01) as address, tab(browser, address) as page:
        expect(objective := page.locator("#objective")).to_contain_text("Objective")
        expect(cell(page, 14)).to_be_visible()
        first, vehicle = objective.inner_text(), cell(page, 3).inner_text()
        drag(page, 3, 14)
        expect(cell(page, 14)).to_have_text(vehicle)
        expect(objective).not_to_have_text(first)
        press(page, "Undo")
        expect(objective).to_have_text(first)
        expect(page.locator("#last")).to_contain_text("Undone: moved")
        expect(page.locator("#figures")).to_contain_text("over all 54 orders")

        type_into(page, "Find a car", "41200007")
        expect(page.locator("#car")).to_contain_text("041200007 at position")
        pinned = page.locator("#car .title").inner_text()
        press(page, "Pin")
        page.get_by_label("Seconds").fill("1")
        press(page, "Improve")
        expect(page.locator("#proposal")).to_contain_text("▼")
        press(page, "Accept")
        expect(page.locator("#change")).to_contain_text("▼")
        expect(page.locator("#car .title")).to_have_text(pinned)

        page.get_by_label("Patrol car").fill("7")
        page.get_by_label("Taxi").fill("8")
        press(page, "Fill")
        expect(page.locator("#question")).to_contain_text("The day would have 218 cars")
        press(page, "Cancel")
        page.get_by_label("Taxi").fill("6")
        press(page, "Fill")
        expect(page.locator(".tools")).to_contain_text("7 Patrol car")
        page.reload()
        expect(page.get_by_label("Patrol car")).to_have_value("7")
        out.write_text("someone else's")
        press(page, "Save")
        expect(page.locator("#question")).to_contain_text("line.xlsx changed on disk")
        press(page, "Save all the same")
        expect(page.locator("#state")).to_have_text("saved as line.xlsx")
        assert (
            objective.inner_text() == f"Objective {invoke_json('check', *day, out)['objective']:,}"
        )
        with page.expect_download() as download:
            press(page, "Workbook")
        assert download.value.path().read_bytes() == out.read_bytes()


@pytest.mark.slow
def test_edits_reach_a_second_tab_and_outlive_a_killed_server(browser, tmp_path):
    day = awkward_instance()
    rcsp.write(tmp_path / "day.json", day)
    rcsp.write(tmp_path / "start.json", day, rcsp.solve(day, time_limit=0, threads=1))
    words = tmp_path / "day.json", tmp_path / "start.json", "-o", tmp_path / "line.csv"
    with serving(*words) as address, tab(browser, address) as page, tab(browser, address) as other:
        expect(page.locator(".ag-header")).to_contain_text(AWKWARD_NAMES[0])
        car = cell(page, 1, "model").inner_text()
        cell(page, 1, "model").click()
        expect(page.locator("#car")).to_contain_text("Best other places")
        for position in (2, 3):
            page.keyboard.press("Shift+ArrowDown")
            expect(page.locator("#car")).to_contain_text(f"at position {position}")
        expect(cell(other, 3, "model")).to_have_text(car)
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.urlopen(address.rsplit("/", 2)[0])
    with serving(*words) as address, tab(browser, address) as page:
        expect(cell(page, 3, "model")).to_have_text(car)
        expect(page.locator("#trouble")).to_contain_text("earlier edits")


def test_on_a_tablet_the_chosen_car_stays_in_sight_and_no_other_is_marked(browser, tmp_path):
    day = rcsp.example("plant-day")
    rcsp.write(tmp_path / "day.json", day)
    line = rcsp.solve(day, iterations=1, threads=1)
    rcsp.write(tmp_path / "start.json", day, line)
    words = tmp_path / "day.json", tmp_path / "start.json", "-o", tmp_path / "line.csv"
    with serving(*words) as address, tab(browser, address) as page:
        page.set_viewport_size({"width": 820, "height": 1180})
        expect(cell(page, 1)).to_be_visible()
        last = max(at for at, car in enumerate(line.vehicles, 1) if car)
        type_into(page, "Find a car", line.vehicles[last - 1])
        expect(page.locator("#car")).to_contain_text("other place")
        expect(cell(page, last)).to_be_in_viewport(ratio=0.9, timeout=5000)
        drag(page, last - 1, last - 4)
        page.keyboard.press("ArrowUp")
        expect(page.locator("#car")).to_contain_text(f"at position {last - 5}")
        left = page.locator(f'.ag-row[row-id="{last - 1}"]')
        expect(left).to_have_css("box-shadow", "none", timeout=5000)


def test_a_day_that_goes_wrong(browser, tmp_path):
    invoke("example", "plant", "-o", tmp_path)
    day, out = [tmp_path / "monday.csv", "--plant", tmp_path / "plant.toml"], tmp_path / "line.csv"
    words = *day, "--dropouts", "3%", "-o", out, "--time-limit", 0.5
    with serving(*words) as address, tab(browser, address) as page:
        expect(page.locator("#dropouts")).to_contain_text("With 3% dropouts, expect")
        expect(page.locator("#strip .brittle")).to_be_attached()
        type_into(page, "Freeze until", "06:20")
        frozen = page.get_by_label("Freeze the first")
        expect(frozen).to_have_value("6")  # one every four minutes from 06:00
        frozen.fill("30")
        frozen.press("Escape")
        expect(frozen).to_have_value("6")
        type_into(page, "Freeze the first", 5.5)
        expect(page.get_by_text("“Freeze the first” is 5.5.")).to_be_visible()
        page.get_by_label("Most moves").fill("")
        press(page, "Improve")
        expect(page.get_by_text("“Most moves” is empty.")).to_be_visible()
        page.get_by_label("Most moves").fill("10")
        page.get_by_label("Seconds").fill("1")
        page.get_by_label("Hold the cars").fill("panoramic roof")
        page.get_by_label("Until", exact=True).fill("08:00")
        press(page, "Hold")
        expect(page.locator("#proposal")).to_contain_text("excess car")
        press(page, "Accept")
        expect(page.locator("#holds")).to_contain_text("held until 08:00")
        regular = next(at for at in range(7, 14) if cell(page, at).inner_text() != "slot")
        cell(page, regular).click()
        press(page, "Take out")
        expect(page.locator("#proposal")).to_contain_text("took out")
        press(page, "Accept")
        expect(page.locator("#cars")).to_contain_text("215 cars")
        page.get_by_label("Find a car").press("Control+s")
        expect(page.locator("#state")).to_have_text("saved as line.csv")
        page.get_by_role("button", name="Save").dblclick()
        press(page, "Rules")
        expect(page.locator("#rules")).to_contain_text("✓ kept")
    assert not [*tmp_path.glob("line.backup*")]
    with out.open(encoding="utf-8-sig") as saved:
        rows = list(csv.DictReader(saved))
    assert [row["board hold"] for row in rows[:6]] == ["frozen"] * 6
    assert len(rows) == 215
    roofs = [row for row in rows[6:] if row["Roof"] == "Panoramic"]
    assert all(row["time"] >= "08:00" and row["board hold"] == "until 08:00" for row in roofs)


def test_without_the_extra_it_says_how_to_install_it():
    hidden = "import sys; sys.modules['nicegui'] = None"
    assert (
        "pip install" in run("serve", "day.json", "-o", "line.csv", status=2, before=hidden).stderr
    )
