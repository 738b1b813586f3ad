"""The board without a browser."""

import asyncio
import threading
from collections import Counter

import numpy as np
import pytest

import rcsp
from rcsp.board.advice import best_places, improved
from rcsp.board.changes import filled, frozen_beyond
from rcsp.board.desk import without_commands
from rcsp.board.editor import Editor
from rcsp.board.guard import Guard
from rcsp.board.journal import History
from rcsp.board.keeping import Keeper
from rcsp.board.line import Line
from rcsp.board.view import view
from tests.rcsp.test_rules import line, painted
from tests.support import is_feasible, plain_objective


def editing(cars, **paint):
    return Editor(History(Line.of(painted(cars, **paint), rcsp.Solution(line(cars)))))


def cars_of(shown):
    return "".join(shown.solution.sequences["reference"])


def improve(editor, moves):
    return improved(editor.line, 0.3, moves, threading.Event(), lambda _: None)


def test_a_move_is_recounted_and_can_be_undone_and_redone():
    editor = editing("abab")
    editor.move(0, 1)
    assert (cars_of(editor.line), editor.line.verdict.objective) == ("baab", 2)
    editor.undo()
    assert (cars_of(editor.line), editor.line.verdict.objective) == ("abab", 3)
    editor.redo()
    assert cars_of(editor.line) == "baab"


def test_the_others_close_up_round_the_cars_that_are_held():
    editor = editing("abcde")
    editor.toggle_pin(2)
    editor.freeze(1)
    editor.move(4, 1)
    assert cars_of(editor.line) == "aecbd"
    editor.nudge(4, 1)
    assert cars_of(editor.line) == "abced"
    for car, place, message in ((2, 4, "3 is pinned"), (1, 0, "1 is frozen"), (1, 5, "1 to 5")):
        with pytest.raises(rcsp.InputError, match=message):
            editor.move(car, place)


def test_a_broken_rule_is_shown_where_it_is_and_is_never_saved(tmp_path):
    editor = editing("aaba", batch_limit=2)
    editor.move(3, 0)
    assert view(editor.line, 0).rows[2]["note"] == "✖ breaks the batch limit of 2"
    with pytest.raises(rcsp.InputError, match=r"cannot be saved.*position 1 to 3"):
        Keeper(editor.line.instance, tmp_path / "line.csv", []).save(editor.line)
    assert not (tmp_path / "line.csv").exists()
    assert improve(editor, 1).after.verdict.objective == 2


def test_the_best_places_are_the_cheapest_of_all_that_keep_the_rules(plant_day):
    day, sequences, changes = plant_day.instance, plant_day.solution.sequences, {}
    for place in set(range(day.cars)) - {40}:
        rest = {plan: cars[:40] + cars[41:] for plan, cars in sequences.items()}
        moved = {p: [*cars[:place], sequences[p][40], *cars[place:]] for p, cars in rest.items()}
        if all(is_feasible(day, cars) for cars in moved.values()):
            changes[place] = plain_objective(day, moved) - plain_objective(day, sequences)
    found = best_places(plant_day, 40)
    assert [each.changes[0] for each in found] == sorted(changes.values())[:5]
    assert all(changes[each.place] == each.changes[0] for each in found)


@pytest.mark.parametrize("moves", [2, None])
@pytest.mark.parametrize("order", [None, {"Patrol car": 3, "Taxi": 5}])
def test_improving_keeps_what_is_fixed(plant_day, moves, order):
    editor = Editor(History(plant_day))
    if order:
        editor.accept(filled(editor.line, order))
    pinned = next(car for car in range(50, 80) if not editor.line.is_slot[car])
    editor.toggle_pin(pinned)
    editor.freeze(12)
    proposal = improve(editor, moves)
    before, after, _ = proposal
    assert after.verdict.objective < before.verdict.objective
    assert (after.cars[:12], after.cars[pinned]) == (before.cars[:12], pinned)
    assert len(proposal.moves) <= (moves or 80)
    kinds = {car: each.name for each in after.instance.classes for car in each.vehicles}
    cars = zip(after.solution.vehicles, next(iter(after.solution.sequences.values())), strict=True)
    assert all(kinds[vehicle] == name for vehicle, name in cars if vehicle)
    editor.undo()
    with pytest.raises(rcsp.InputError, match="changed meanwhile"):
        editor.accept(proposal)


def test_a_second_fleet_order_replaces_the_first(plant_day):
    editor = Editor(History(plant_day))
    for order in ({"Taxi": 8}, {"Patrol car": 8}):
        editor.accept(filled(editor.line, order))
    assert editor.line.verdict.valid
    assert editor.line.solution.sequences["actual"].count("Patrol car") == 8


def test_a_stopped_search_ends_at_once(plant_day):
    stop = threading.Event()
    assert improved(plant_day, 3600, None, stop, lambda _: stop.set()).after.verdict.valid


def test_held_fleet_cars_keep_their_models_when_the_order_changes(plant_day):
    editor = Editor(History(plant_day))
    editor.accept(filled(editor.line, {"Ambulance": 2, "Patrol car": 1, "Taxi": 5}))
    special = editor.line.instance.special
    fleet = [at for at, car in enumerate(cars_in(editor.line)) if car in special]
    editor.freeze(fleet[2] + 1)
    editor.toggle_pin(editor.line.cars[fleet[-1]])
    before = cars_in(editor.line)
    editor.accept(filled(editor.line, {"Ambulance": 2, "Patrol car": 2, "Taxi": 4}))
    after = cars_in(editor.line)
    assert [after.count(each) for each in ("Ambulance", "Patrol car", "Taxi")] == [2, 2, 4]
    assert all(after[at] == before[at] for at in (*fleet[:3], fleet[-1]))


def cars_in(shown):
    (cars,) = shown.solution.sequences.values()
    return cars


def test_with_pins_a_proposal_is_as_good_as_the_best_move_of_any_car(plant_day):
    editor = Editor(History(plant_day))
    for car in (car for car in range(10, 80, 13) if not plant_day.is_slot[car]):
        editor.toggle_pin(car)
    editor.move(20, best_places(editor.line, 20, 80)[-1].place)
    saving = best_places(editor.line, 20, 1)[0].changes[0]
    assert saving < 0
    assert improve(editor, 5).after.verdict.objective <= editor.line.verdict.objective + saving


@pytest.mark.parametrize("kind", ["http", "websocket"])
@pytest.mark.parametrize(
    ("path", "host", "origin", "is_welcome"),
    [
        ("/key/x", "127.0.0.1:80", "http://127.0.0.1:80", True),
        ("/key/", "localhost:80", None, True),
        ("/key/", "127.0.0.1", "http://127.0.0.1", True),  # as browsers send it for port 80
        ("/", "127.0.0.1:80", None, False),
        ("/keys/", "127.0.0.1:80", None, False),
        ("/key/", "rebound.example:80", None, False),
        ("/key/", "127.0.0.1:80", "http://127.0.0.1:81", False),
        ("/key/", "127.0.0.1:80", "null", False),
    ],
)
def test_the_guard_wants_the_token_our_host_and_our_origin(kind, path, host, origin, is_welcome):
    reached = []

    async def note(what, *_):
        reached.append(what["type"])

    headers = [(b"host", host.encode()), *([(b"origin", origin.encode())] if origin else [])]
    asyncio.run(
        Guard(note, 80, "key")({"type": kind, "path": path, "headers": headers}, None, note)
    )
    assert (reached == [kind]) == is_welcome and reached


def test_a_car_keeps_its_number_when_a_fill_resizes_the_day():
    day = rcsp.example("plant-day")
    editor = Editor(History(Line.of(day, rcsp.solve(day, iterations=1, threads=1))))
    before = editor.line
    editor.accept(filled(editor.line, {"Ambulance": 1, "Patrol car": 1, "Taxi": 1}))
    regular = np.flatnonzero(~before.is_slot).tolist()
    places = [editor.line.place_of(before.cars[at]) for at in regular]
    assert places != regular
    assert list(map(editor.line.name_at, places)) == list(map(before.name_at, regular))


def test_frozen_slots_keep_the_models_that_the_chosen_plan_shows(plant_day):
    editor, plan = Editor(History(plant_day)), len(plant_day.rows) - 1
    slots = np.flatnonzero(plant_day.is_slot).tolist()
    editor.freeze(slots[3] + 1)
    shown = plant_day.solution.sequences[plant_day.instance.plans[plan].name]
    frozen = Counter(shown[at] for at in slots[:4])
    order = frozen + Counter(Taxi=4)
    assert frozen_beyond(editor.line, order, plan) == {}
    assert cars_in(filled(editor.line, order, plan).after)[: slots[3] + 1] == shown[: slots[3] + 1]
    assert frozen_beyond(editor.line, {"Taxi": 8}, plan) == frozen - Counter(Taxi=8) != {}


def test_a_place_that_leaves_more_orders_without_a_fill_is_marked():
    """Sirens need a car between them, and two of the three orders have two or one."""
    day = rcsp.Instance(
        options=[{"name": "siren", "p": 1, "q": 2, "hard": True}],
        classes=[
            {"name": "plain", "demand": 1},
            {"name": "patrol", "options": ["siren"], "special": True},
            {"name": "taxi", "special": True},
        ],
        plans=[
            {"name": "reference", "demand": {"taxi": 2}},
            {"name": "one", "demand": {"patrol": 1, "taxi": 1}},
        ],
    )
    cars = {"reference": ["taxi", "plain", "taxi"], "one": ["patrol", "plain", "taxi"]}
    editor = Editor(History(Line.of(day, rcsp.Solution(cars))))
    assert [(e.place, e.loses_orders) for e in best_places(editor.line, 1)] == [
        (0, True),
        (2, True),
    ]
    editor.move(1, 0)
    assert editor.line.unfilled.words.startswith("1 of the 3 orders has no fill")
    assert not any(each.loses_orders for each in best_places(editor.line, 1))


def test_a_refusal_keeps_its_whole_sentences_but_names_no_flag():
    refusal = "no fill keeps 1.5 gaps. Add --max-moves 5 to move a few cars. It takes 2."
    assert without_commands(refusal).startswith("no fill keeps 1.5 gaps. It takes 2. Free some")
