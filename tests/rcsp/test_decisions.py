"""Holding cars back, and naming the rules that are to blame."""

import csv
import json
import logging
from collections import Counter
from itertools import permutations, product
from pathlib import Path
from random import Random

import pytest

import rcsp
from instances.model.held import without_held
from tests.support import batches, invoke, invoke_json, is_feasible, run, run_json

RULES = ("gap", "pair", "batch", "ban", "first", "walk")
# No two cars of the symbol 1 may have exactly one other between them.
APART = {"next": [[0, 1], [2, 1], [0, 1]], "cost": [[0, 0], [0, 0], [0, 1]], "hard": True}


def tiny_day(seed, rules=RULES, demands=None):
    """Up to seven cars of four classes, under those of six hard rules that the seed draws."""
    random = Random(seed)
    drawn = [random.randint(0, 2) + (at == 0) for at in range(4)]
    used = {name for name in RULES if random.random() < 0.55} & set(rules)
    colours, symbol = random.choices("rrb", k=4), random.randrange(4)
    options = [[name for name in ("gap", "pair") if random.random() < 0.5] for _ in range(4)]
    ratios = {"gap": (1, random.randint(2, 4)), "pair": (2, random.randint(3, 4))}
    limit, previous = random.randint(1, 3), random.choice([[], [["gap"]], [["gap", "pair"], []]])
    due = random.choice(
        [{}, {}, {"latest": random.randint(1, 3)}, {"earliest": random.randint(2, 5)}]
    )
    drawn[1] -= sum(drawn) > 7
    drawn[2] -= sum(drawn) > 7
    classes = [
        {"name": f"c{at}", "options": options[at], "demand": cars, "colour": colours[at]}
        for at, cars in enumerate(demands or drawn)
    ]
    classes[3] |= due if "due" in rules or rules is RULES else {}
    return rcsp.Instance(
        options=[{"name": n, "p": p, "q": q, "hard": n in used} for n, (p, q) in ratios.items()],
        classes=classes,
        previous=[[]] * 3 + previous,
        paint={
            "batch_limit": limit if "batch" in used else None,
            "changeovers": [{"from": "r", "to": "b", "forbidden": True}] * ("ban" in used),
        },
        precedences=[{"name": "first", "first": ["c1"], "then": ["c0"]}] * ("first" in used),
        patterns=[{"name": "walk", "symbols": {f"c{symbol}": 1}, **APART}] * ("walk" in used),
    )


def has_line(day):
    cars = [each.name for each in day.classes for _ in range(each.demand)]
    return any(is_feasible(day, line) for line in set(permutations(cars)))


def least_held(seed, capacity):
    """By trying every choice of cars without a deadline, and every order of the others."""
    classes = tiny_day(seed).classes
    kept = product(*([c.demand] if c.latest else range(c.demand + 1) for c in classes))
    allowed = sorted((each for each in kept if 0 < sum(each) <= capacity), key=sum, reverse=True)
    best = next((each for each in allowed if has_line(tiny_day(seed, demands=each))), None)
    return best and sum(each.demand for each in classes) - sum(best)


@pytest.mark.parametrize("first", batches(200, 34))
def test_as_few_cars_are_held_as_brute_force_needs(first):
    held = []
    for seed in range(first, min(first + 34, 200)):
        day, capacity = tiny_day(seed), 5 if seed % 4 == 0 else 9
        if (least := least_held(seed, capacity)) is None:
            with pytest.raises(rcsp.InputError, match="held"):
                rcsp.solve(day, defer=True, capacity=capacity, threads=1)
            continue
        found = rcsp.solve(day, defer=True, capacity=capacity, threads=1)
        assert len(found.run["held"]) == found.run["least_held"] == least, seed
        assert is_feasible(without_held(day, found), found.sequences["reference"]), seed
        assert rcsp.check(day, found).valid
        held.append(least)
    assert sum(map(bool, held)) > 8


def test_a_rule_that_cannot_bind_does_not_spread_to_cars_that_are_otherwise_alike():
    """The one siren is within its ratio, and three cars are all that the capacity allows."""
    day = rcsp.Instance(
        options=[{"name": "siren", "p": 1, "q": 3, "hard": True}],
        classes=[{"name": "a", "options": ["siren"], "demand": 1}, {"name": "b", "demand": 3}],
    )
    assert len(rcsp.solve(day, defer=True, capacity=3, threads=1).run["held"]) == 1
    assert not rcsp.explain(day, threads=1, time_limit=0.5).conflict


def own_name(rule):
    """A hard rule's key in `tiny_day`, from what `explain` calls it."""
    return next(key for key in (*RULES, "due") if key in rule)


@pytest.mark.parametrize("first", batches(200, 34))
def test_a_conflict_has_no_line_and_no_needless_rule(first):
    sizes = []
    for seed in range(first, min(first + 34, 200)):
        if has_line(day := tiny_day(seed)):
            continue
        found = rcsp.explain(day, threads=1)
        rules = set(map(own_name, found.conflict))
        assert found.proven and found.minimal and not has_line(tiny_day(seed, rules)), seed
        assert all(has_line(tiny_day(seed, rules - {each})) for each in rules), seed
        assert len(found.hold) == (least_held(seed, 9) or 0), seed
        for each in found.loosenings:
            assert has_line(tiny_day(seed, {*RULES, "due"} - {own_name(each.rule)})), seed
        sizes.append(len(rules))
    assert len(sizes) > 6


PLANT = """
columns = { vehicle = "Order", class = "Model", colour = "Colour" }
paint = { weight = 10 }
[clock]
takt = 600
shifts = [
  { name = "early", start = "06:00", cars = 24 },
  { name = "late", start = "10:00", cars = 24 },
]
[[rules]]
name = "V8"
when = { Model = "V8" }
gap = 2
hard = true
[[rules]]
name = "EV"
when = { Model = "EV" }
at_most = "2 in 3"
"""
SHORTAGE = '[[rules]]\nname = "packs"\nwhen = { Model = "EV" }\ntotal = [0, %d]\nhard = true\n'


@pytest.fixture
def plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.toml").write_text(PLANT)
    return "--plant", "plant.toml"


def export(name, models, extra=""):
    rows = [f"{name}{at:02},{model},{'rgb'[at % 3]}{extra}" for at, model in enumerate(models)]
    Path(f"{name}.csv").write_text("\n".join(["Order,Model,Colour" + ",Due" * bool(extra), *rows]))
    return f"{name}.csv"


def orders_in(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return [row["Order"] for row in csv.DictReader(file)]


QUICK = "--time-limit", 0.3, "--threads", 1


def test_a_week_builds_every_order_once(plant):
    Path("short.toml").write_text(SHORTAGE % 6)
    Path("stop.toml").write_text('[clock]\nstops = [["09:00", "10:00"]]\n')
    ordered, built, before = {}, {}, []
    week = {"mon": 52, "tue": 44, "wed": 40, "thu": 40, "fri": 36}
    for number, (name, cars) in enumerate(week.items()):
        day = export(name, (["V8", "EV", "S", "S"] * 13)[:cars])
        ordered |= dict.fromkeys(orders_in(day), number)
        flags = [*plant, *before, *["--plant", "short.toml"] * (name == "tue")]
        saving = "-o", f"{name}-line.csv", "--defer", f"{name}-held.csv", *QUICK
        found = invoke_json("solve", day, *flags, *saving, "--capacity", 48)
        if name == "wed":  # the line stands still for an hour, which costs the early shift 6 cars
            flags += ["--plant", "stop.toml"]
            front = orders_in("wed-line.csv")[:18]
            found = invoke_json(
                "repair", day, "wed-line.csv", *flags, *saving, "--capacity", 42, "--now", "9:30"
            )
            assert found["frozen"] == 18 and orders_in("wed-line.csv")[:18] == front
            assert found["times"][17:19] == ["08:50", "10:00"] and found["shifts"][18] == "late"
        # Monday has 4 cars too many. Tuesday has 11 EVs for 6 packs. Wednesday has 45 cars for 42.
        assert len(found["held"]) == found["least_held"] == [4, 5, 3, 0, 0][number]
        assert sorted(orders_in(f"{name}-held.csv")) == sorted(found["held"])
        assert invoke_json("check", day, f"{name}-line.csv", *flags)["valid"]
        line = orders_in(f"{name}-line.csv")
        assert built.keys().isdisjoint(line)
        built |= dict.fromkeys(line, number)
        before = ["--after", f"{name}-line.csv", "--add", f"{name}-held.csv"]
    assert built.keys() == ordered.keys()
    assert max(built[car] - ordered[car] for car in built) == 1


def test_cars_are_held_that_are_due_last_and_load_no_station(plant):
    due = '[[rules]]\nname = "ship"\ndue = "Due"\n[[rules]]\nname = "rush"\n'
    Path("due.toml").write_text(due + 'when = { Order = "d05" }\npositions = [1, 3]\n')
    rows = ["S,r,2", "S,r,5", "S,r,3", "V8,r,", "S,r,", "S,r,"]
    cars = "".join(f"d{at:02},{row}\n" for at, row in enumerate(rows))
    Path("d.csv").write_text("Order,Model,Colour,Due\n" + cars)
    Path("old.csv").write_text("Order,Model,Colour,Due\nold,S,r,\n")
    day = rcsp.read("d.csv", plant=["plant.toml", "due.toml"], add="old.csv")
    in_turn = ["d04", "d03", "d01", "d02", "d00", "old"]
    for held in range(1, 7):
        found = rcsp.solve(day, defer=True, capacity=7 - held, time_limit=1)
        assert set(found.run["held"]) == set(in_turn[:held])


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_saved_line_knows_its_held_cars(plant, suffix, caplog):
    day, line = export("d", ["V8"] * 16 + ["S"] * 20), f"line.{suffix}"
    found = invoke_json("solve", day, *plant, "-o", line, "--defer", "held.xlsx", *QUICK)
    assert len(found["held"]) == found["least_held"] == 5  # 20 other cars part 11 V8s
    assert invoke_json("check", day, line, *plant)["objective"] == found["objective"]
    for again in (["repair", day, line], ["solve", day, "--initial", line]):
        assert invoke_json(*again, *plant, *QUICK)["held"] == found["held"]
    following = export("e", ["S"] * 20)
    with caplog.at_level(logging.WARNING):
        rcsp.read(following, plant="plant.toml", after=line)
    assert "held back 5 cars that today lacks" in caplog.text
    invoke("solve", following, *plant, "--add", "held.xlsx", "-o", f"next.{suffix}", *QUICK)
    with pytest.raises(rcsp.InputError, match="Add --add held"):
        invoke("repair", following, f"next.{suffix}", *plant)


def test_a_total_does_not_lapse_on_the_shorter_day(plant):
    Path("short.toml").write_text(SHORTAGE % 20)
    day = rcsp.read(export("d", ["EV"] * 30 + ["S"] * 10), plant=["plant.toml", "short.toml"])
    rcsp.write("day.json", day)
    for each in (day, rcsp.read("day.json")):
        held = rcsp.solve(each, defer=True, time_limit=0.5).run["held"]
        assert len(held) == 10 and max(held) < "d30"


def test_a_repair_holds_no_frozen_car(plant):
    day = export("d", ["EV"] * 10 + ["S"] * 30)
    Path("short.toml").write_text(SHORTAGE % 6)
    flags = *plant, "--plant", "short.toml", "--defer", "held.csv", *QUICK
    found = invoke_json("repair", day, day, *flags, "--frozen", 6, "--max-moves", "all")
    assert found["held"] == ["d06", "d07", "d08", "d09"]
    with pytest.raises(rcsp.InputError, match="frozen car"):
        invoke("repair", day, day, *flags, "--frozen", 7)


def test_a_refusal_is_json_and_points_to_the_remedies(plant):
    day = export("d", ["V8"] * 3 + ["S"] * 3)
    refusal = run_json("solve", day, *plant, status=2)
    assert refusal["rules"] == ["V8"] and sorted(refusal["vehicles"]) == ["d00", "d01", "d02"]
    assert "--defer" in refusal["error"] and "rcsp explain" in refusal["error"]
    assert "--nothing" in json.loads(run("solve", "--nothing", "--json", status=2).stdout)["error"]


def test_explain_says_what_would_do(plant):
    found = invoke_json("explain", export("d", ["V8"] * 3 + ["S"] * 3), *plant)
    assert (found["conflict"], found["proven"], found["hold"]) == (["V8"], True, ["d02"])
    change = "a gap of 1 car in place of a gap of 2 cars"
    assert found["loosenings"] == [{"rule": "V8", "change": change, "steps": 1, "is_least": True}]


def test_the_price_of_a_gap_is_counted_in_colour_changes(plant):
    """Three red V8s among four blue cars take four changes. Without the gap, one will do."""
    cars = "".join(f"d{at},{'V8,red' if at < 3 else 'S,blue'}\n" for at in range(7))
    Path("d.csv").write_text("Order,Model,Colour\n" + cars)
    found = invoke_json("explain", "d.csv", *plant, "-o", "line.json")
    prices = {each["rule"]: each for each in found["prices"]}
    assert (found["objective"], prices["V8"]["gain"]) == (40, 30)
    assert prices["V8"]["changes"] == {"colour changes": -3}
    invoke("report", "d.csv", "line.json", *plant, "-o", "page.html")
    assert "the line gains 30: 3 fewer colour changes" in Path("page.html").read_text()


def test_todays_file_changes_any_key(plant):
    fleet = (
        '[fleet]\nslots = 2\nclasses = [{ name = "Taxi", car = { Model = "T", Colour = "r" } }]\n'
    )
    Path("plant.toml").write_text(PLANT + fleet)
    today = """
    paint.weight = 3
    fleet.slots = 4
    clock = { stops = [["05:00", "06:30"]], shifts = [{ name = "LATE", cars = 10 }] }
    rules = [{ name = "V8", hard = false, weight = 7 }]
    """
    Path("today.toml").write_text(today)
    day = rcsp.read(export("d", ["V8", "S"]), plant=["plant.toml", "today.toml"])
    assert (day.paint.weight, day.slots, day.clock.planned_cars) == (3, 4, 21 + 10)
    assert [(each.q, each.weight, each.hard) for each in day.options][1] == (3, 7, False)
    assert Counter(day.clock.shown_at(at) for at in (1, 21, 22)) == Counter(
        ["06:30", "09:50", "10:00"]
    )
    Path("today.toml").write_text("[paint]\nwieght = 3\n")
    with pytest.raises(rcsp.InputError, match=r"today.toml: paint.wieght: unknown key"):
        rcsp.read("d.csv", plant=["plant.toml", "today.toml"])


@pytest.mark.slow
def test_a_rule_that_collides_with_two_others_is_named_with_them(data, tmp_path):
    """There are 80 two-tone cars. With none in the first shift, the other two take only 70."""
    day = data / "plant-2026" / "2026-02-19"
    (tmp_path / "more.toml").write_text(
        '[[rules]]\nname = "no masks"\nwhen = { TWO_TONE = 1 }\npositions = [401, -1]\n'
    )
    plants = [day.with_suffix(".toml"), tmp_path / "more.toml"]
    found = rcsp.explain(rcsp.read(day.with_suffix(".csv"), plant=plants), time_limit=8)
    assert found.proven and found.minimal and len(found.hold) == 10
    assert set(found.conflict) == {"no masks", "TWO TONE from 401", "TWO TONE from 806"}
