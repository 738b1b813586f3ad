"""Random instances, a plain count of the objective, and a way to run the command."""

import json
import math
import os
import sys
from itertools import combinations, groupby, pairwise, permutations
from pathlib import Path
from random import Random

import pytest
from hypothesis import strategies as st
from typer.testing import CliRunner

import rcsp
from rcsp.cli.app import app
from tests.forked import run_command

SAMPLES = Path(__file__).with_name("samples")
RCSP = [sys.executable, "-m", "rcsp"]
BATCH = os.environ.get("RCSP_BATCH", "0")
AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    "[bold]",
    "$x$",
    "Škoda",
    'a,b;"c"',
    "'@x",
    r"$\no$",
    "_x0041_",
    "x005F_ _x0041_x0042_",
]


def run(*arguments, status=0, before=""):
    done = run_command(list(map(str, arguments)), before)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr + done.stdout
    return done


def invoke(*words):
    """As `run`, without the cost of a process."""
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def invoke_json(*words):
    return json.loads(invoke(*words, "--json"))


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def plain_windows(instance, option, sequence):
    """Each window that counts, as the positions in it that have the option. Ours run from 1."""
    options_of = {each.name: each.options for each in instance.classes}
    cars = [*instance.previous, *(options_of[car] for car in sequence), *instance.following]
    cars = dict(enumerate(cars, start=1 - len(instance.previous)))
    starts = cars
    if option.within:
        last = min(option.within[1], len(sequence))
        starts = range(option.within[0], last - option.q + 2, option.step)
    for start in starts:
        window = range(start, start + option.q)
        if window[-1] in cars and window[-1] >= 1 and start <= len(sequence):
            yield [at for at in window if option.name in cars[at]]


def plain_setups(instance, sequence):
    """Each setup's terms, with the cars' values in it."""
    classes = {each.name: each for each in instance.classes}
    if instance.paint:
        yield instance.paint, colours_of(instance, sequence)
    for setup in instance.setups:
        yield setup, [classes[car].values[setup.name] for car in sequence]


def plain_batches(terms, values):
    """Each batch's size, minimum and limit."""
    for value, run in groupby(values):
        own = next((each for each in terms.batches if value in each.values), None)
        minimum = (own and own.minimum) or terms.batch_minimum
        yield len(list(run)), minimum, (own and own.limit) or terms.batch_limit or math.inf


def plain_cost(instance, sequence):
    """One plan's cost, window by window, without numpy."""
    cost = 0
    for option in instance.options:
        for users in plain_windows(instance, option, sequence):
            over = max(0, len(users) - option.p)
            cost += option.weight * (over if instance.measure == "excess" else min(over, 1))
    for terms, values in plain_setups(instance, sequence):
        own = {(c.from_, c.to): c.weight for c in terms.changeovers}
        changes = [(a, b) for a, b in pairwise([terms.previous or values[0], *values]) if a != b]
        cost += sum(own.get(change, terms.weight) for change in changes)
        *sizes, _ = plain_batches(terms, [terms.previous] * terms.previous_run + values)
        cost += terms.short_weight * sum(max(0, minimum - size) for size, minimum, _ in sizes)
    cost += sum(each.weight * plain_walk(each, sequence) for each in instance.patterns)
    for due in instance.dues:
        for t, car in enumerate(sequence, 1):
            first, last = due.positions.get(car, (t, t))
            cost += due.weight * max(0, first - t, t - last)
    return cost


def plain_walk(pattern, sequence):
    (first, last), state, cost = pattern.within or (1, len(sequence)), pattern.start, 0
    for symbol in (pattern.symbols.get(car, 0) for car in sequence[first - 1 : last]):
        state, cost = pattern.next[state][symbol], cost + pattern.cost[state][symbol]
    return cost + (pattern.end[state] if pattern.end else 0)


def colours_of(instance, sequence):
    colour = {each.name: each.colour for each in instance.classes}
    return [colour[car] for car in sequence]


def is_feasible(instance, sequence):
    """Whether one plan keeps the hard rules, car by car."""
    classes = {c.name: c for c in instance.classes}
    for terms, values in plain_setups(instance, sequence):
        built = [terms.previous] * terms.previous_run if terms.previous == values[0] else []
        if any(size > limit for size, _, limit in plain_batches(terms, built + values)):
            return False
        bans = {(c.from_, c.to) for c in terms.changeovers if c.forbidden}
        if bans.intersection(pairwise([terms.previous, *values])):
            return False
    for option in (each for each in instance.options if each.hard):
        for users in plain_windows(instance, option, sequence):
            if len(users) > option.p and any(1 <= at <= len(sequence) for at in users):
                return False
    if any(each.hard and plain_walk(each, sequence) for each in instance.patterns):
        return False
    for rule in instance.precedences:
        if any(a in rule.then and b in rule.first for a, b in combinations(sequence, 2)):
            return False
    return all(
        (classes[car].earliest or t) <= t <= (classes[car].latest or t)
        for t, car in enumerate(sequence, 1)
    )


def plain_objective(instance, sequences):
    return sum(plan.weight * plain_cost(instance, sequences[plan.name]) for plan in instance.plans)


def best_fill(instance, sequence):
    """The least that a plan can cost on the layout of `sequence`, by trying every fill."""
    special = set(instance.special)
    fills = map(iter, set(permutations(car for car in sequence if car in special)))
    lines = ([next(fill) if c in special else c for c in sequence] for fill in fills)
    return min(
        (plain_cost(instance, cars) for cars in lines if is_feasible(instance, cars)), default=None
    )


def any_solution(instance, random):
    special = set(instance.special)
    layout = [
        name for name, cars in instance.demands(instance.plans[0]).items() for _ in range(cars)
    ]
    random.shuffle(layout)
    sequences = {}
    for plan in instance.plans:
        fill = [name for name, cars in plan.demand.items() for _ in range(cars)]
        random.shuffle(fill)
        sequences[plan.name] = [fill.pop() if car in special else car for car in layout]
    return sequences


@st.composite
def instances(draw, cars=8, options=3, plans=3, classes=5, longest=None, most_p=None, plain=False):
    """Any mix of the five optional fields; `plain` keeps the default measure and weights."""
    total = draw(st.integers(1, cars))
    weights = st.just(1) if plain else st.sampled_from([1, 1, 1, 2, 3, 0, 1000])
    names = [f"o{at}" for at in range(draw(st.integers(1, options)))]
    lengths = st.integers(1, longest or total + 3)
    ratios = [
        (draw(st.integers(0, min(q, most_p or q))), q) for q in (draw(lengths) for _ in names)
    ]
    car = st.lists(st.booleans(), min_size=len(names), max_size=len(names)).map(
        lambda flags: [name for name, flag in zip(names, flags, strict=True) if flag]
    )

    def split(amount, parts):
        cuts = sorted(draw(st.integers(0, amount)) for _ in range(parts - 1))
        return [b - a for a, b in zip([0, *cuts], [*cuts, amount], strict=True)][:parts]

    count = draw(st.integers(1, classes))
    special = [f"s{at}" for at in range(draw(st.integers(0, count)))]
    slots = total if len(special) == count else draw(st.integers(0, total)) if special else 0
    regular = split(total - slots, count - len(special))
    return rcsp.Instance(
        options=[
            {"name": name, "p": p, "q": q, "weight": draw(weights)}
            for name, (p, q) in zip(names, ratios, strict=True)
        ],
        classes=[
            {"name": f"r{at}", "options": draw(car), "demand": d} for at, d in enumerate(regular)
        ]
        + [{"name": name, "options": draw(car), "special": True} for name in special],
        plans=[
            {
                "name": f"e{at}",
                "demand": dict(zip(special, split(slots, len(special)), strict=True)),
                "weight": draw(weights),
            }
            for at in range(draw(st.integers(1, plans)))
        ],
        measure="windows" if plain else draw(st.sampled_from(["windows", "excess"])),
        previous=draw(st.lists(car, max_size=5)),
        following=draw(st.lists(car, max_size=5)),
    )


@st.composite
def ruled(draw, dues=True, **sizes):
    """An instance with paint and due positions, and sequences that keep them, often only just."""
    plain = draw(instances(**sizes))
    classes = [dict(each, colour=draw(st.sampled_from("wwgy"))) for each in plain.classes]
    sequences = any_solution(plain, Random(draw(st.integers(0, 99))))
    for each in classes:
        places = [t for t, car in enumerate(sequences["e0"], 1) if car == each["name"]]
        if dues and places and not each["special"] and not draw(st.integers(0, 2)):
            each["earliest"] = draw(st.none() | st.integers(1, places[0]))
            each["latest"] = draw(st.none() | st.integers(places[-1], plain.cars + 1))
    coloured = plain.replace(classes=classes)
    runs = (run for cars in sequences.values() for _, run in groupby(colours_of(coloured, cars)))
    longest = max(len(list(run)) for run in runs)
    paint = {
        "weight": draw(st.sampled_from([1, 1, 2, 0, 1000])),
        "batch_limit": draw(st.sampled_from([longest, longest, longest + 1, None])),
        "previous": draw(st.sampled_from([None, "w", "g", "red"])),
    }
    return coloured.replace(paint=paint), sequences


@st.composite
def with_rule_book(draw, **sizes):
    """The same with stretches, more setups and a precedence, which its sequences keep too."""
    instance, sequences = draw(ruled(**sizes))

    def if_kept(changed):
        return changed if all(is_feasible(changed, c) for c in sequences.values()) else instance

    for at, option in enumerate(instance.options):
        first = draw(st.integers(1, instance.cars))
        stretch = {"within": (first, first + draw(st.integers(0, instance.cars)))}
        stretch["step"] = draw(st.sampled_from([1, 2, option.q]))
        options = list(instance.options)
        options[at] = option = option.model_copy(update=stretch if draw(st.booleans()) else {})
        instance = instance.replace(options=options)
        if draw(st.booleans()):
            windows = (plain_windows(instance, option, cars) for cars in sequences.values())
            fullest = max((len(users) for each in windows for users in each), default=0)
            options[at] = dict(option, p=fullest, hard=True)
            instance = instance.replace(options=options)
    for name in ("model", "roof")[: draw(st.integers(0, 2))]:
        values = st.sampled_from("xyz")
        classes = [dict(c, values={**c.values, name: draw(values)}) for c in instance.classes]
        setup = {"name": name, "weight": draw(st.integers(0, 3)), "previous": draw(values)}
        setup["changeovers"] = [{"from": "x", "to": "y", "weight": draw(st.integers(0, 5))}]
        setup["batches"] = [{"values": ["x"], "minimum": draw(st.integers(1, 5))}]
        instance = instance.replace(classes=classes, setups=[*instance.setups, setup])
        setup["batches"].append({"values": ["z"], "limit": draw(st.integers(1, 9))})
        instance = if_kept(instance.replace(setups=[*instance.setups[:-1], setup]))
    regular = [car for car in sequences["e0"] if car not in instance.special]
    if regular and regular[0] != regular[-1]:
        rule = {"name": "order", "first": regular[:1], "then": regular[-1:]}
        instance = if_kept(instance.replace(precedences=[rule]))
    return instance, sequences


def awkward_instance():
    names = AWKWARD_NAMES
    return rcsp.Instance(
        name="awkward",
        options=[{"name": name, "p": 1, "q": 3} for name in names[:4]],
        classes=[
            {"name": name, "options": [names[at % 4]], "demand": 1}
            for at, name in enumerate(names[2:])
        ]
        + [{"name": name, "options": names[:2], "special": True} for name in names[:2]],
        plans=[
            {"name": name, "demand": {names[0]: at % 4, names[1]: 3 - at % 4}}
            for at, name in enumerate(names)
        ],
    )


with_signals = pytest.mark.skipif(
    sys.platform == "win32", reason="Windows ends a process at once when it is sent a signal"
)


def batches(seeds, size, every=3):
    """The first seed of each batch to run. One is for `make test`, and the others are slow.

    `RCSP_BATCH` picks one in `every`, so that CI takes others at each commit, or is `all`.
    """
    firsts = range(0, seeds, size)
    quick, *others = firsts if BATCH == "all" else firsts[int(BATCH) % every :: every]
    return [quick, *(pytest.param(each, marks=pytest.mark.slow) for each in others)]
