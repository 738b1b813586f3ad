"""A board's server, and what a planner does in its tab."""

import subprocess
from contextlib import contextmanager

import pytest

from tests.support import RCSP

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
    page, events = browser.new_page(viewport={"width": 1366, "height": 900}), []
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


def type_into(page, label, text):
    field = page.get_by_label(label)
    field.click()
    page.keyboard.press("Control+a")
    page.keyboard.type(str(text))
    page.keyboard.press("Enter")
    expect(field).not_to_be_focused()
