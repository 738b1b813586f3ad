"""Dropouts, against the sum over every set of cars that may drop out."""

import math
from itertools import groupby, pairwise, product
from random import Random

import numpy as np
import pytest

import rcsp
from instances.arrays.problem import to_names
from rcsp_model.bounds.with_dropouts import expected_floor
from tests.rcsp.test_patterns import solvable, two_kinds
from tests.support import batches
from validation import brute_force
from validation.dropouts import expectation


def in_windows(day, option, cars):
    before, after = day.previous, day.following
    has = [option.name in car for car in (*before, *(each.options for each in cars), *after)]
    firsts = range(max(0, len(before) + 1 - option.q), len(before) + len(cars))
    loads = (sum(has[at : at + option.q]) for at in firsts if at + option.q <= len(has))
    excess = [max(0, load - option.p) for load in loads]
    return sum(excess) if day.measure == "excess" else sum(map(bool, excess))


def of_setup(setup, values):
    """Its cost and its breaches."""
    listed = {(each.from_, each.to): each for each in setup.changeovers}
    cost = breaches = 0
    for pair in pairwise([setup.previous, *values]):
        if pair[0] not in (None, pair[1]):
            own = listed.get(pair)
            breaches += bool(own and own.forbidden)
            cost += own.weight if own and not own.forbidden else setup.weight
    line = [setup.previous] * setup.previous_run + values
    runs = [(value, len(list(run))) for value, run in groupby(line)]
    for at, (value, size) in enumerate(runs, start=1):
        own = next((each for each in setup.batches if value in each.values), None)
        least = (own and own.minimum) or setup.batch_minimum or 1
        breaches += max(0, size - ((own and own.limit) or setup.batch_limit or size))
        cost += setup.short_weight * max(0, least - size) * (at < len(runs))
    return cost, breaches


def walked(pattern, cars):
    state, total = pattern.start, 0
    for symbol in (pattern.symbols.get(each.name, 0) for each in cars):
        state, total = pattern.next[state][symbol], total + pattern.cost[state][symbol]
    return total + (pattern.end[state] if pattern.end else 0)


def moving_figures(day, cars):
    """The cost and the breaches of all that does not depend on the position."""
    counts = [(o, in_windows(day, o, cars)) for o in day.options if not o.within]
    counts += [(each, walked(each, cars)) for each in day.patterns if not each.within]
    found = [(0, count) if term.hard else (term.weight * count, 0) for term, count in counts]
    found += [of_setup(s, [each.values[s.name] for each in cars]) for s in day.setups]
    found += [of_setup(day.paint, [each.colour for each in cars])] if day.paint else []
    return np.sum([(0, 0), *found], axis=0)


def over_all_sets(day, sequences):
    """What dropouts add to the planned cost, and the breaches."""
    named, total = {each.name: each for each in day.classes}, np.zeros(2)
    for plan in day.plans:
        cars = [named[name] for name in sequences[plan.name]]
        # What the fixed cars force on a hard ratio is a cost as planned, and here a breach.
        hard = (each for each in day.options if each.hard and not each.within)
        forced = sum(each.weight * in_windows(day, each, cars) for each in hard)
        total[0] -= plan.weight * (moving_figures(day, cars)[0] + forced)
        for stays in product((False, True), repeat=len(cars)):
            pairs = list(zip(cars, stays, strict=True))
            chance = math.prod(1 - car.dropout if stay else car.dropout for car, stay in pairs)
            total += plan.weight * chance * moving_figures(day, [c for c, stay in pairs if stay])
    return total


def with_rates(seed):
    day, random = solvable(seed)[0], Random(seed)
    rates = [0.4, *random.choices([0, 0.03, 0.2, 0.5], k=len(day.classes) - 1)]
    classes = [dict(each, dropout=rate) for each, rate in zip(day.classes, rates, strict=True)]
    return day.replace(classes=classes)


@pytest.mark.parametrize("first", batches(210, 70))
def test_the_figure_is_the_sum_over_all_sets_and_no_line_is_below_the_bound(first):
    for seed in range(first, first + 70):
        day = with_rates(seed)
        line = to_names(day, brute_force.best_rows(day))
        found, planned = rcsp.expect(day, line), sum(rcsp.check(day, line).costs)
        more, breaches = over_all_sets(day, line)
        assert found.exact, seed
        assert (sum(found.costs), found.breaches) == pytest.approx((planned + more, breaches)), seed
        solved = rcsp.solve(day, threads=1, time_limit=1, guarantee=False)
        least = min(found.cost, solved.run["with_dropouts"]["cost"])
        assert expected_floor(day) <= least + 1e-9, seed


def roofs(cars, p=1, q=2, **fields):
    classes = [{"name": "a", "demand": cars[0], "options": ["roof"]}]
    classes.append({"name": "b", "demand": cars[1]})
    return rcsp.Instance(options=[{"name": "roof", "p": p, "q": q, **fields}], classes=classes)


def test_a_line_with_room_is_chosen_and_is_not_called_optimal():
    """Three spacers between the two roofs, which meet only if all three drop out."""
    found = rcsp.solve(roofs((2, 3)).with_dropouts(0.1), threads=1)
    assert "".join(found.sequences["reference"]) == "abbba"
    assert found.run["with_dropouts"]["cost"] == pytest.approx(0.9**2 * 0.1**3)
    assert (found.objective, found.status) == (0, "feasible")


def test_a_hard_ratio_has_breaches_and_no_cost():
    found = rcsp.expect(roofs((2, 1), hard=True).with_dropouts(0.1), {"reference": list("aba")})
    assert (found.cost, found.breaches) == pytest.approx((0, 0.081))
    assert found.aim == pytest.approx(8.1)


def test_a_risky_car_is_no_spacer():
    day = roofs((12, 12))
    day = day.replace(classes=[*day.classes, {"name": "risky", "demand": 6, "dropout": 0.4}])
    found = rcsp.solve(day, threads=1, iterations=200)
    assert "aa" not in "".join(car for car in found.sequences["reference"] if car != "risky")


def test_the_search_and_the_repair_leave_room():
    """Twenty roofs among sixty cars can stand three apart, and so meet once in 0.03 ** -2."""
    day, tight = roofs((20, 40)).with_dropouts(0.03), {"reference": list("ab" * 20 + "b" * 20)}
    best = 19 * 0.97**2 * 0.03**2
    found = rcsp.solve(day, threads=1, iterations=200)
    assert found.run["with_dropouts"]["cost"] < 1.05 * best
    repaired = rcsp.repair(day, rcsp.Solution(tight), max_moves=10, time_limit=1)
    assert rcsp.expect(day, repaired).cost < 0.7 * rcsp.expect(day, tight).cost


def test_a_simulated_figure_is_within_its_error(monkeypatch):
    day, line = roofs((20, 20)).with_dropouts(0.2), {"reference": list("ab" * 20)}
    exact = rcsp.expect(day, line)
    monkeypatch.setattr(expectation, "MOST_CELLS", 0)
    found = rcsp.expect(day, line)
    assert not found.exact and 0 < found.error < 0.05
    assert abs(found.cost - exact.cost) < 4 * found.error


def test_the_bound_sees_a_station_that_is_over_its_limit():
    """Of 60 cars left 40 have the roof: at least 2 * 40 - 61 - 2 in excess."""
    assert expected_floor(roofs((80, 40)).replace(measure="excess").with_dropouts(0.5)) == 17
    assert expected_floor(two_kinds(3, 3).with_dropouts(0.5)) == 0


PLANT = """[columns]
vehicle = "No"
[[rules]]
name = "roof"
when = { Roof = "yes" }
at_most = "1 in 2"
[dropouts]
rate = "1%"
[[dropouts.cars]]
column = "Risk"
[[dropouts.cars]]
when = { No = "4" }
rate = 0.25
"""


def export(folder, cell):
    (folder / "plant.toml").write_text(PLANT)
    (folder / "day.csv").write_text(f"No;Roof;Risk\n1;yes;3%\n2;no;{cell}\n3;no;\n4;yes;0.1\n")
    return rcsp.read(folder / "day.csv", plant=folder / "plant.toml")


@pytest.mark.parametrize("cell", ["0,03", "3 %", "0.03"])
def test_each_car_has_the_last_rate_that_matches(tmp_path, cell):
    day = export(tmp_path, cell)
    rates = {car: each.dropout for each in day.classes for car in each.vehicles}
    assert rates == {"1": 0.03, "2": 0.03, "3": 0.01, "4": 0.25}


@pytest.mark.parametrize("cell", ["3", "60%", "-0.1", "soon", "nan"])
def test_a_cell_that_is_no_rate_is_named(tmp_path, cell):
    with pytest.raises(rcsp.InputError, match=r"day\.csv: cell C3: .* no rate"):
        export(tmp_path, cell)


@pytest.mark.parametrize("suffix", ["json", "xlsx", "html"])
def test_a_saved_line_has_no_figures_of_rates_that_are_gone(tmp_path, suffix):
    day, path = export(tmp_path, "3%"), tmp_path / f"line.{suffix}"
    rcsp.write(path, day, rcsp.solve(day, threads=1))
    if suffix == "html":
        assert "dropouts, expect" in path.read_text("utf-8")
    else:
        assert rcsp.expect(day, rcsp.read_solution(path, day)).cost > 0
        assert "with_dropouts" not in rcsp.read_solution(path, day.with_dropouts(0)).run
