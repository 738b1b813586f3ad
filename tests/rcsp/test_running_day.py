"""The day as it runs: the real fleet cars, today's rules, and a stop of the line."""

import csv
import json
import re
import tomllib
from collections import Counter
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import pytest

import rcsp
from instances.arrays.problem import to_names, to_problem
from instances.conflicts.counting import require_possible
from instances.model.rules import hard_rules, without
from rcsp.recourse.forcing import require_room_behind_frozen
from rcsp.recourse.matching import match
from tests.rcsp.test_plant_rules import mixed
from tests.rcsp_model.bounds.test_joined import all_solutions
from tests.support import invoke, invoke_json
from validation.cross_check import with_drawn_stretches

PLANT = """
[columns]
vehicle = "No"
class = "Model"
colour = "Colour"
codes = ["Codes"]
[paint]
changeovers = [{ from = "gold", to = "white", forbidden = true }]
[[rules]]
name = "beacon"
when = { Codes = "B" }
gap = 1
hard = true
[fleet]
slots = 3
[[fleet.classes]]
name = "Ambulance"
car = { Model = "Van", Colour = "white", Codes = "B" }
[[fleet.classes]]
name = "Taxi"
car = { Model = "Saloon", Colour = "black", Codes = "" }
"""
HEADER = "No,Model,Colour,Codes,Customer\n"
EXPORT = HEADER + "".join(f"00{n},Coupe,{'white' if n % 2 else 'black'},,c{n}\n" for n in range(9))
FLEET = HEADER + "F1,Van,white,B,clinic\nF2,Van,Gold,B X,mayor\nF3,Saloon,black,,cabs\n"
FLAGS = "--plant", "plant.toml"
QUICK = "--time-limit", 0.2


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"plant.toml": PLANT, "day.csv": EXPORT, "fleet.csv": FLEET}.items():
        Path(name).write_text(text)
    invoke("solve", "day.csv", *FLAGS, *QUICK, "-o", "line.csv")


def fill(output, line="line.csv", *more):
    words = "--orders", "fleet.csv", "--max-moves", 4, "--time-limit", 1, "-o", output
    return invoke_json("fill", "day.csv", line, *FLAGS, *words, *more)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_real_fleet_cars_are_judged_by_their_own_columns_and_stay_in_the_line(folder, suffix):
    filled = fill(saved := f"filled.{suffix}")
    assert invoke_json("check", "day.csv", saved, *FLAGS)["objective"] == filled["objective"]
    invoke("repair", "day.csv", saved, *FLAGS, *QUICK, "--max-moves", 0, "-o", "again.csv")
    rows = rows_of("again.csv")
    assert [row["No"] for row in rows] == filled["vehicles"]
    assert {row["No"]: row["Customer"] for row in rows if row["actual"]} == {
        "F1": "clinic",
        "F2": "mayor",
        "F3": "cabs",
    }
    colours = [row["Colour"].lower() for row in rows]
    assert ("gold", "white") not in pairwise(colours)
    assert filled["objective"] == len(list(groupby(colours))) - 1


def test_a_line_with_real_cars_can_be_filled_again_in_either_way(folder):
    fill("filled.csv")
    Path("fleet.csv").write_text(FLEET.replace("F2,Van,Gold,B X", "F4,Van,red,"))
    assert {"F1", "F3", "F4"} <= set(fill("again.xlsx", "filled.csv")["vehicles"])
    invoke("fill", "day.csv", "again.xlsx", *FLAGS, "--demand", "Taxi=3", "-o", "taxis.json")
    assert invoke_json("check", "day.csv", "taxis.json", *FLAGS)["valid"]
    assert json.loads(Path("taxis.json").read_text("utf-8"))["vehicles"].count("") == 3


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        (FLEET.replace("F2", "002"), "fleet.csv: cell A3: the car '002' is among the day's own"),
        (FLEET + "F4,Van,red,,x\n", "fleet.csv: the order has 4 cars, but .* --resize"),
        (FLEET.replace("Codes", "Kit"), "fleet.csv: .* no column 'Codes'"),
    ],
)
def test_a_faulty_fleet_file_is_refused(folder, fleet, message):
    Path("fleet.csv").write_text(fleet)
    with pytest.raises(rcsp.InputError, match=message):
        fill("filled.csv")


def test_a_stop_carries_over_every_car_even_one_without_an_identifier(folder):
    Path("next.csv").write_text(HEADER + "T1,Coupe,red,,t\n008,Coupe,black,,c8\n")
    line = rows_of("line.csv")
    for built in (0, 5):
        day = rcsp.read("next.csv", plant="plant.toml", after="line.csv", built=built)
        names = {row["No"] or f"{row['reference']} {row['position']}" for row in line[built:]}
        assert {car for each in day.classes for car in each.vehicles} == names | {"T1"}
    with pytest.raises(rcsp.InputError, match=r"line\.csv: it has 12 cars, and --built is 13"):
        rcsp.read("next.csv", plant="plant.toml", after="line.csv", built=13)


def test_a_repair_takes_a_line_with_other_plans_and_says_plainly_what_went(folder):
    plans = ", ".join(f'{{ name = "{name}", demand = {{ Taxi = 2 }} }}' for name in "ab")
    Path("plant.toml").write_text(PLANT.replace("slots = 3", f"plans = [{plans}]"))
    Path("day.csv").write_text(EXPORT.replace("004,Coupe,black,,c4\n", ""))
    told = invoke("repair", "day.csv", "line.csv", *FLAGS, *QUICK)
    assert "Dropped 004 from position" in told and "Dropped a slot from" in told


def test_a_repairs_free_solve_keeps_the_frozen_cars():
    """Behind w g w g, the best is g w, for 4 changes. With all cars free it would be 1."""
    classes = [{"name": name, "colour": name, "demand": 3} for name in "wg"]
    day = rcsp.Instance(options=[], classes=classes, paint={"weight": 1})
    repaired = rcsp.repair(day, {"reference": list("wgwgwg")}, frozen=4, max_moves=0)
    assert (repaired.objective, repaired.run["free_objective"]) == (5, 4)


def test_a_hold_on_a_frozen_car_names_it(folder):
    car = next(row["No"] for row in rows_of("line.csv") if row["No"])
    Path("today.toml").write_text(
        f'[[rules]]\nname = "hold"\nwhen = {{ No = "{car}" }}\npositions = [9, -1]'
    )
    with pytest.raises(
        rcsp.InputError, match=f"under hold, 1 car may not stand .* frozen: '{car}'"
    ):
        invoke("repair", "day.csv", "line.csv", *FLAGS, "--plant", "today.toml", "--frozen", 6)


def with_rules(*rules):
    """Today's rules, each about the car 003."""
    text = "".join(
        f'[[rules]]\nname = "{name}"\nwhen = {{ No = "003" }}\n{limit}\n' for name, limit in rules
    )
    Path("today.toml").write_text(text)
    return *FLAGS, "--plant", "today.toml"


def test_a_shortage_that_collides_with_a_deadline_names_the_car_and_both_rules(folder):
    hold = "hold", "total = [0, 0]\nwithin = [1, 8]\nhard = true"
    flags = with_rules(hold, ("train", "positions = [1, 6]"))
    with pytest.raises(rcsp.InputError, match=r"hold .* positions of train: no position .* '003'"):
        invoke("repair", "day.csv", "line.csv", *flags)


@pytest.mark.parametrize(
    ("line", "within", "message"),
    [
        ("0 1 2 3 4 5", [3, 5], r"hold .* and the positions of train, 1 car would .*: '003'"),
        ("3 1 2 0 4 5", [1, 2], r"under hold .*, 1 car may not stand where .* frozen: '003'"),
    ],
)
def test_so_does_one_that_collides_only_as_cars_are_frozen(
    tmp_path, monkeypatch, line, within, message
):
    monkeypatch.chdir(tmp_path)
    Path("plant.toml").write_text('[columns]\nvehicle = "No"\n')
    Path("day.csv").write_text("No,Model\n" + "".join(f"00{n},Van\n" for n in range(6)))
    Path("line.csv").write_text("No,Model\n" + "".join(f"00{n},Van\n" for n in line.split()))
    hold = "hold", f"total = [0, 0]\nwithin = {within}\nhard = true"
    flags = with_rules(hold, ("train", "positions = [1, 4]"))
    with pytest.raises(rcsp.InputError, match=message):
        invoke("repair", "day.csv", "line.csv", *flags, "--frozen", 2)


def test_frozen_cars_are_blamed_only_where_no_line_keeps_them():
    refused = 0
    for seed in range(400):
        rng = np.random.default_rng(seed)
        day = with_drawn_stretches(mixed(seed), rng)
        lines = all_solutions(without(day, hard_rules(day)))
        earlier, frozen = lines[rng.integers(len(lines))], int(rng.integers(1, day.cars))
        matching = match(day, rcsp.Solution(to_names(day, earlier)), frozen, (), 0)
        try:
            require_possible(day)
            require_room_behind_frozen(day, to_problem(day), matching)
        except rcsp.InputError as error:
            refused += "frozen" in str(error)
            valid = all_solutions(day).reshape(-1, *earlier.shape)
            assert not (valid[..., :frozen] == earlier[:, :frozen]).all(axis=(1, 2)).any(), seed
    assert refused >= 20


def recount(rules, paint, rows, built=()):
    """The objective of a line of real cars, straight from its cells. It must keep the hard rules.

    It knows only the keys that the van plant uses. `rules` have each spread's limits as `spread`.
    """

    def meets(row, condition):
        def holds(column, wanted):
            wanted = wanted if isinstance(wanted, list) else [wanted]
            return not set(wanted).isdisjoint(re.split(r"\s+", row[column]))

        return all(holds(*test) for test in condition.items())

    cars, cost = [*built, *rows], 0
    for rule in rules:
        such = [
            meets(r, rule["when"]) and not meets(r, rule.get("unless", {"Order": 0})) for r in cars
        ]
        if "positions" in rule:
            first, last = (at if at > 0 else len(rows) for at in rule["positions"])
            places = enumerate(zip(such[len(built) :], rows, strict=True), start=1)
            assert all(
                first <= at <= last for at, (has, row) in places if has and not row["actual"]
            )
        limits = list(rule.get("spread", ()))
        limits += [(1, rule["gap"] + 1, True)] if "gap" in rule else []
        limits += [(rule["run"], rule["run"] + 1, True)] if "run" in rule else []
        for key, side in (("at_most", True), ("at_least", False)):
            if key in rule:
                p, q = map(int, rule[key].split(" in "))
                limits.append((p if side else q - p, q, side))
        for p, q, side in limits:
            flags = [0] * q + [has == side for has in such] + [0] * q
            ends = range(q + len(built) + 1, len(flags))
            excess = sum(max(0, sum(flags[end - q : end]) - p) for end in ends)
            assert not (excess and rule.get("hard")), rule["name"]
            cost += excess * rule.get("weight", 1)
    batches = [(colour, len(list(run))) for colour, run in groupby(row["Colour"] for row in cars)]
    batches = batches[max(0, len(list(groupby(row["Colour"] for row in built))) - 1) :]
    assert max(size for _, size in batches) <= paint["batch_limit"]
    changes = {(each["from"], each["to"]): each.get("weight") for each in paint["changeovers"]}
    for (colour, size), (after, _) in pairwise(batches):
        cost += changes.get((colour, after), paint["weight"]) + max(
            0, paint["batch_minimum"] - size
        )
    return cost


@pytest.mark.slow
def test_two_days_of_a_van_plant_by_commands_alone(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export, plant = data / "plant/vans.csv", data / "plant/vans.toml"
    book, regular = tomllib.loads(plant.read_text("utf-8")), rows_of(export)

    def write(name, rows):
        with Path(name).open("w", newline="") as file:
            writer = csv.DictWriter(file, regular[0], restval="")
            writer.writeheader()
            writer.writerows(rows)

    def fleet_file(name, prefix):
        cars = [each["car"] for each in book["fleet"]["classes"]]
        cars = [*[cars[0]] * 6, *[cars[1]] * 12, *[cars[2]] * 29, cars[2] | {"Colour": "orange"}]
        write(name, [car | {"Order": f"{prefix}{at}"} for at, car in enumerate(cars)])
        return [f"{prefix}{at}" for at in range(48)]

    def step(command, day, *words, today=(), built=(), orders):
        Path("today.toml").write_text("".join(text for text, _ in today))
        flags = ["--plant", plant, *(["--plant", "today.toml"] if today else [])]
        found = invoke_json(command, day, *words, *flags, "-o", "new.csv")
        rows = rows_of(Path("new.csv").replace("line.csv"))
        assert Counter(row["Order"] for row in rows if row["Order"]) == Counter(orders)
        if command != "solve":
            after = {"after": "stopped.csv", "built": 340} if built else {}
            options = {o.name: o for o in rcsp.read(day, plant=plant, **after).options}
            rules = [dict(each) for each in [*book["rules"], *(rule for _, rule in today)]]
            for rule in (each for each in rules if "spread" in each):
                sides = (options[f"{rule['name']}, {side}"] for side in ("most", "least"))
                rule["spread"] = [(o.p, o.q, o.name.endswith("most")) for o in sides]
            assert recount(rules, book["paint"], rows, built) == found["objective"]
        return [row | {"rule files": ""} for row in rows], found

    def rule(name, orders, positions):
        text = (
            f'[[rules]]\nname = "{name}"\nwhen = {{ Order = {orders} }}\npositions = {positions}\n'
        )
        return text, {"name": name, "when": {"Order": orders}, "positions": positions}

    def free_cars(rows):
        cars = (row for row in rows if not row["actual"] and "PTO" not in row["Options"])
        return [row["Order"] for row in cars if row["Carrier"] != "Train-Ver"]

    orders = [row["Order"] for row in regular]
    step("solve", export, "--time-limit", 2, orders=orders)
    orders += fleet_file("fleet.csv", "F")
    real = "--orders", "fleet.csv", "--time-limit", 2, "--max-moves", 5
    filled, _ = step("fill", export, "line.csv", *real, orders=orders)

    today = [rule("shortage", free_cars(filled[120:240])[::2][:30], [241, -1])]
    held, found = step("repair", export, "line.csv", "--frozen", 120, today=today, orders=orders)
    assert held[:120] == filled[:120] and found["forced"] == 30  # each held car must move
    assert len(found["moved"]) <= max(30 + 5, found["mending"])

    write("rushed.csv", [*regular, regular[0] | {"Order": "RUSH1"}])
    today, orders = [*today, rule("rush", ["RUSH1"], [1, 170])], [*orders, "RUSH1"]
    rushed, _ = step(
        "repair", "rushed.csv", "line.csv", "--frozen", 150, today=today, orders=orders
    )
    assert rushed[:150] == held[:150]

    Path("line.csv").replace("stopped.csv")
    write("tuesday.csv", [row | {"Order": f"T{at}"} for at, row in enumerate(regular[:300])])
    orders = [*(row["Order"] for row in rushed[340:]), *(f"T{at}" for at in range(300))]
    after = "--after", "stopped.csv", "--built", 340
    step("solve", "tuesday.csv", *after, "--time-limit", 2, orders=orders)
    orders += fleet_file("fleet.csv", "G")
    last, _ = step(
        "fill", "tuesday.csv", "line.csv", *after, *real, built=rushed[:340], orders=orders
    )
    cells = {row["Order"]: [row[column] for column in regular[0]] for row in last}
    assert all(cells[row["Order"]] == [row[c] for c in regular[0]] for row in rushed[340:])
