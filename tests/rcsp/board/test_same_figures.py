"""The board, the page and the workbook show the same figures, and those are a plain count's."""

import re

import openpyxl
import pytest

import rcsp
from tests.rcsp.board.browsing import expect, press, serving, tab
from tests.support import plain_objective

ORDER = {"Ambulance": 2, "Patrol car": 2, "Taxi": 4}


def number(text):
    return int(re.search(r"[0-9][0-9,]*", text)[0].replace(",", ""))


def on_board(page):
    cells = (each.splitlines() for each in page.locator("#figures > *").all_inner_texts())
    chips = (each.rsplit(" ", 1) for each in page.locator("#counts .over").all_inner_texts())
    return {
        "day": [(first, others[-1] if others else "") for first, *others in cells],
        "stations": {name: int(count) for name, count in chips},
        "objective": number(page.locator("#objective").inner_text()),
        "bound": number(page.get_by_text("lower bound").inner_text()),
        "sums": page.locator("#sum").inner_text(),
        "dropouts": page.locator("#dropouts").inner_text(),
    }


def on_page(page):
    rows = (each.split("\t") for each in page.locator("#day tr").all_inner_texts())
    loads = page.locator("#load figure").first.locator("span:has(.over)").all_inner_texts()
    return {
        "day": [(f"{value} {name}", "".join(span)) for value, name, *span in rows],
        "stations": {each.split(" ▼ ")[0]: number(each.split(" ▼ ")[1]) for each in loads},
        "objective": number(page.locator("#verdict p b").last.inner_text()),
        "bound": number(page.locator("#verdict").inner_text().split("is below")[1]),
        "sums": page.get_by_text("The objective sums").inner_text(),
        "dropouts": page.locator("#dropouts p").first.inner_text(),
    }


def in_workbook(path):
    rows = [row for row in openpyxl.load_workbook(path)["summary"].values if row[0]]
    by_name, notes = {row[0]: row for row in rows}, [row[1] for row in rows if row[0] == "note"]

    def under(start):
        return [(row[0].removeprefix(start), *row[1:]) for row in rows if row[0].startswith(start)]

    return {
        "day": [(f"{n:,} {name}", span or "") for name, n, span, *_ in under("the day's ")],
        "stations": {name: count for name, _, count, *_ in under("station ") if count},
        "objective": by_name["objective"][1],
        "bound": under("lower bound")[0][1],
        "sums": by_name["meaning"][1],
        "dropouts": " ".join(notes[:2]),
    }


def excess(day, cars, option):
    has = [option.name in next(c for c in day.classes if c.name == car).options for car in cars]
    line = [option.name in car for car in day.previous] + has
    line += [option.name in car for car in day.following]
    ends = range(max(option.q, len(day.previous) + 1), len(line) + 1)
    return sum(max(0, sum(line[end - option.q : end]) - option.p) for end in ends)


@pytest.mark.parametrize("case", ["filled", "unfilled", "chosen plan"])
def test_every_figure_is_the_same_in_all_three(browser, tmp_path, plant_day, case):
    day, line = plant_day.instance, plant_day.solution
    if case == "filled":
        line = rcsp.fill(day, line, ORDER)
    day = day.with_dropouts(0.02)
    rcsp.write(tmp_path / "day.json", day)
    rcsp.write(tmp_path / "start.json", day, line)
    words = tmp_path / "day.json", tmp_path / "start.json", "-o", tmp_path / "line.xlsx"
    cars = list(line.sequences.values())[-1 if case == "chosen plan" else 0]
    with serving(*words) as address, tab(browser, address) as page:
        if case == "chosen plan":
            page.locator(".plans").click()
            page.get_by_role("option").last.click()
        for name, path in (("Workbook", "shown.xlsx"), ("Report", "shown.html")):
            with page.expect_download() as download:
                press(page, name)
            download.value.save_as(tmp_path / path)
        workbook = in_workbook(tmp_path / "shown.xlsx")
        expect(page.locator("#dropouts")).to_have_text(workbook["dropouts"])
        board = on_board(page)
    report = browser.new_page()
    report.goto((tmp_path / "shown.html").as_uri())
    assert board == workbook == on_page(report)
    assert board["stations"] == {o.name: n for o in day.options if (n := excess(day, cars, o))}
    if case != "filled":
        assert board["objective"] == plain_objective(day, line.sequences)
        assert all(" orders" in span for _, span in board["day"])
