"""Mouse, keys, saves, restarts and edits from outside in a seeded order, beside a plain model."""

import csv
from random import Random

import pytest

from tests.rcsp.board.browsing import cell, drag, expect, serving, tab, type_into
from tests.support import batches

CARS = [f"V{number}" for number in range(11, 25)]
PLANT = """format = "rcsp-plant"
version = 1
columns = { vehicle = "order", colour = "colour" }
paint = { weight = 1 }
"""
SHOWN = """() => [...document.querySelectorAll('.line [col-id=vehicle][role=gridcell]')]
    .map(cell => cell.closest('.ag-row'))
    .sort((a, b) => a.getAttribute('row-id') - b.getAttribute('row-id'))
    .map(row => row.querySelector('[col-id=position]').innerText.replace(/[0-9\\s]/g, '') + ' '
        + row.querySelector('[col-id=vehicle]').innerText
        + (row.classList.contains('ag-row-selected') ? '*' : ''))"""


class Model:
    """A list, some pins and a number. Places count from 0."""

    def __init__(self):
        self.state, self.done, self.undone, self.chosen = (CARS, frozenset(), 0), [], [], None

    def shown(self):
        cars, pins, frozen = self.state
        held = (
            "frozen" if at < frozen else "pinned" * (car in pins) for at, car in enumerate(cars)
        )
        return [f"{h} {car}{'*' * (car == self.chosen)}" for h, car in zip(held, cars, strict=True)]

    def free(self):
        cars, pins, frozen = self.state
        return [at for at in range(frozen, len(cars)) if cars[at] not in pins]

    def take(self, *state):
        if state != self.state:
            self.done.append(self.state)
            self.state, self.undone = state, []

    def move(self, end):
        (cars, *held), free = self.state, self.free()
        if (start := cars.index(self.chosen)) in free and end in free:
            loose = [cars[at] for at in free]
            loose.insert(free.index(end), loose.pop(free.index(start)))
            placed = dict(zip(free, loose, strict=True))
            self.take([placed.get(at, car) for at, car in enumerate(cars)], *held)

    def press(self, key):
        cars, pins, frozen = self.state
        if key in ("Control+z", "Control+y"):
            source, target = (self.done, self.undone)[:: 1 if key == "Control+z" else -1]
            if source:
                target.append(self.state)
                self.state = source.pop()
        elif key == "p":
            self.take(cars, pins ^ {self.chosen}, frozen)
        else:
            here, step = cars.index(self.chosen), 1 if key.endswith("Down") else -1
            places = self.free() if key.startswith("Shift") else range(len(cars))
            ahead = [at for at in places if (at - here) * step > 0][::step]
            if ahead and key.startswith("Shift"):
                self.move(ahead[0])
            elif ahead:
                self.chosen = cars[ahead[0]]


def act(action, page, model, random):
    cars, pins, _ = model.state
    here, there = random.sample(range(len(cars)), 2)
    if action == "click":
        cell(page, here + 1, random.choice(["model", "vehicle", "note"])).click()
        model.chosen = cars[here]
    elif action == "drag":
        drag(page, here + 1, there + 1)
        model.chosen = cars[here]
        model.move(there)
    elif action == "let go outside":
        cell(page, here + 1, "model").hover()
        page.mouse.down()
        page.mouse.move(300, cell(page, there + 1).bounding_box()["y"] + 14, steps=3)
        page.mouse.move(300, 20, steps=3)
        page.mouse.up()
    elif action == "find":
        type_into(page, "Find a car", cars[here])
        model.chosen = cars[here]
    elif action == "freeze":
        type_into(page, "Freeze the first", here % 5)
        model.take(cars, pins, here % 5)
    elif action == "move to":
        type_into(page, "Move to position", there + 1)
        model.move(there)
    else:
        keys = ["Shift+ArrowDown", "Shift+ArrowUp", "Control+z"] * 2
        key = random.choice([*keys, "Control+y", "ArrowDown", "ArrowUp", "p", "p"])
        for _ in range(1 if key == "p" else random.randint(1, 3)):
            page.keyboard.press(key)
            model.press(key)


def assert_alike(page, model, action):
    for _ in range(200):
        if page.evaluate(SHOWN) == model.shown():
            return
        page.wait_for_timeout(50)
    assert page.evaluate(SHOWN) == model.shown(), action


@pytest.mark.parametrize(
    "seed", [pytest.param(167, marks=pytest.mark.slow), *batches(9, 1, every=9)]
)
def test_the_board_stays_equal_to_a_plain_model(browser, tmp_path, seed):
    day, plant, start, out = (tmp_path / n for n in ("day.csv", "plant.toml", "a.csv", "b.csv"))
    rows = [f"{car},{'red' if at % 3 else 'blue'}" for at, car in enumerate(CARS)]
    day.write_text("\n".join(["order,colour", *rows]), "utf-8")
    numbered = (f"{at},{row}" for at, row in enumerate(rows, 1))
    start.write_text("\n".join(["position,order,colour", *numbered]), "utf-8")
    plant.write_text(PLANT, "utf-8")
    random, model, saved = Random(seed), Model(), []
    actions = ["click", "drag", "drag", "let go outside", "find", "freeze", "move to"] + ["key"] * 6
    for ending in ("save", "kill", "swap rows", None):
        with serving(day, "--plant", plant, start, "-o", out) as url, tab(browser, url) as page:
            assert_alike(page, model, "restart")
            for key in ("Control+z", "Control+z", "Control+y"):
                page.keyboard.press(key)
                model.press(key)
                assert_alike(page, model, "undo across a restart")
            for action in ["click", *random.sample(actions, len(actions))]:
                act(action, page, model, random)
                assert_alike(page, model, action)
            if ending != "kill":
                page.keyboard.press("Control+s")
                expect(page.locator("#state")).to_have_text("saved as b.csv")
                assert cars_in(out) == model.state[0]
                saved.append(out.read_bytes())
            if ending == "swap rows":
                swap_rows(out, *random.sample(model.free(), 2))
                expect(page.locator("#state")).to_have_text("not saved: b.csv has changed on disk")
                model.take(cars_in(out), *model.state[1:])
                saved[-1] = out.read_bytes()
        model.chosen = None
    assert set(saved) <= {path.read_bytes() for path in tmp_path.rglob("b*.csv")}


def cars_in(path):
    with path.open(encoding="utf-8-sig") as saved:
        return [row["order"] for row in csv.DictReader(saved)]


def swap_rows(path, one, other):
    header, *rows = path.read_text("utf-8-sig").splitlines()
    rows[one], rows[other] = rows[other], rows[one]
    path.write_text("\n".join([header, *rows]), "utf-8")
