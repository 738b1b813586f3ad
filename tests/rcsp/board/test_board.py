"""The board in a real browser."""

import subprocess
import urllib.error
import urllib.request
from contextlib import contextmanager

import pytest

import rcsp
from tests.support import AWKWARD_NAMES, RCSP, awkward_instance, in_turn, invoke, invoke_json, run

pytest.importorskip("nicegui", reason="needs the extra 'board'")
expect = pytest.importorskip("playwright.sync_api", reason="needs the dev extra").expect
expect.set_options(timeout=120_000)  # a first search may have to compile


@contextmanager
def serving(*words):
    """The server's address. It is killed, not asked to end."""
    command = [*RCSP, "serve", *map(str, words), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.kill()


@contextmanager
def tab(browser, address):
    """It fails on any request that leaves the board, and on any error or dialog."""
    page, events = browser.new_page(viewport={"width": 1366, "height": 800}), []
    home = address.removeprefix("http")
    page.on("console", lambda m: m.type == "error" and events.append(m.text))
    page.on("pageerror", events.append)
    page.on("dialog", events.append)
    page.on("websocket", lambda s: s.url.startswith(f"ws{home}") or events.append(s.url))
    page.on(
        "request", lambda r: r.url.startswith((address, "data:", "blob:")) or events.append(r.url)
    )
    page.goto(address)
    yield page
    assert events == []
    page.close()


def cell(page, position, column="vehicle"):
    return page.locator(f'.ag-row[row-id="{position}"] [col-id="{column}"]')


def drag(page, start, end):
    boxes = [cell(page, each, "model").bounding_box() for each in (start, end)]
    (x, y), (_, to) = ((box["x"] + 30, box["y"] + 14) for box in boxes)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, to, steps=6)
    page.mouse.up()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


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

        page.get_by_label("Find a car").fill("41200007")
        page.keyboard.press("Enter")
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
        page.get_by_label("Taxi").fill("6")
        press(page, "Fill")
        expect(page.locator(".tools")).to_contain_text("actual")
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


@in_turn(0)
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


def test_without_the_extra_it_says_how_to_install_it():
    hidden = "import sys; sys.modules['nicegui'] = None"
    assert (
        "pip install" in run("serve", "day.json", "-o", "line.csv", status=2, before=hidden).stderr
    )
