"""In Chromium: the time from a drop to the new figures, and the frames while scrolling.

python benchmarks/board.py RENAULT_DAY
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

import rcsp

DROPS, FRAMES = 20, 240
# Resolves in the frame after both the figures and the grid have changed.
DROP = """([car, place]) => new Promise(done => {
  const began = performance.now(), text = id => document.querySelector(id).textContent;
  const figures = text('#car .title'), row = text('.line');
  const look = () => text('#car .title') != figures && text('.line') != row
    ? requestAnimationFrame(() => done(performance.now() - began)) : requestAnimationFrame(look);
  emitEvent('drop', [car, place]); look(); })"""
PANE = """[...document.querySelectorAll('.line *')].find(e =>
  e.scrollHeight > 20 * e.clientHeight && /auto|scroll/.test(getComputedStyle(e).overflowY))"""
SHOW = f"place => {{ {PANE}.scrollTop = 28 * (place - 8) }}"
SCROLL = """frames => new Promise(done => {
  const pane = PANE, times = [];
  const step = now => { times.push(now); pane.scrollTop += 60;
    if (times.length > frames) done(times.slice(1).map((t, at) => t - times[at]));
    else requestAnimationFrame(step); };
  requestAnimationFrame(step); })""".replace("PANE", PANE)


@contextmanager
def board(day: rcsp.Instance) -> Iterator[Page]:
    """A tab that shows the day."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        rcsp.write(Path(folder, "day.json"), day)
        rcsp.write(Path(folder, "line.json"), day, rcsp.solve(day, time_limit=2))
        words = [
            sys.executable,
            "-m",
            "rcsp",
            "serve",
            "day.json",
            "line.json",
            "-o",
            "out.csv",
            "--no-browser",
        ]
        with subprocess.Popen(
            words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(server.stdout.readline() if server.stdout else "")
                page.wait_for_selector(".ag-row")
                yield page
            finally:
                server.kill()


def main() -> None:
    """Cars go near and far in turn, a second apart."""
    with board(day := rcsp.read(sys.argv[1], paint=True)) as page:
        times = []
        for drop in range(DROPS):
            place = (3 * drop + 9, day.cars - 5)[drop % 2]
            page.evaluate(SHOW, place)  # a car is dropped on a row that is in sight
            page.wait_for_timeout(1000)
            times.append(page.evaluate(DROP, [3 * drop, place]))
    middle, worst = statistics.median(times), max(times)
    print(f"{day.cars:,} cars, a drop: median {middle:.0f} ms, worst {worst:.0f} ms")
    with board(rcsp.generate(10_000, plans=2)) as page:
        frames = sorted(page.evaluate(SCROLL, FRAMES))
    middle, slow = frames[FRAMES // 2], frames[FRAMES * 95 // 100]
    print(f"10,000 cars, a frame: median {middle:.0f} ms, 95% within {slow:.0f} ms")


if __name__ == "__main__":
    main()
