"""Mixes within ranges, against a plain list of them all."""

from collections import Counter
from itertools import product
from math import dist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

import rcsp
from instances.fleet.mixes import Ranges, covering_mixes, random_mixes
from tests.support import invoke


def both(spans, slots):
    every = [mix for mix in product(*(range(a, b + 1) for a, b in spans)) if sum(mix) == slots]
    return Ranges(*np.array(spans).T, slots), every


def cover(ranges, count):
    none = np.zeros((0, len(ranges.least)), int)
    return list(map(tuple, covering_mixes(ranges, count, none, np.random.default_rng(0)).tolist()))


@pytest.mark.parametrize("slots", [6, 9, 16, 24, 28])
def test_draws_are_uniform_among_the_mixes_that_fit(slots):
    ranges, every = both([(2, 10), (0, 6), (3, 12), (0, 1)], slots)
    drawn = Counter(map(tuple, random_mixes(ranges, 20_000, np.random.default_rng(0)).tolist()))
    assert drawn.keys() == set(every)
    assert chisquare(list(drawn.values())).pvalue > 0.001


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 5)), min_size=1, max_size=4), st.data())
def test_covering_mixes_are_distinct_and_begin_with_the_most_central(spans, data):
    spans = [(least, least + more) for least, more in spans]
    ranges, every = both(spans, data.draw(st.integers(*map(sum, zip(*spans, strict=True)))))
    chosen = cover(ranges, 12)
    assert len(set(chosen)) == len(chosen) == min(12, len(every))
    assert set(chosen) <= set(every)
    away = {mix: sum(dist(mix, other) for other in every) for mix in every}
    assert away[chosen[0]] == pytest.approx(min(away.values()))


def test_wide_ranges_of_many_classes_are_covered_from_a_sample():
    chosen = np.array(cover(Ranges(np.full(200, 5), np.full(200, 300), 2000), 12))
    assert chosen.shape == (12, 200) and (chosen.sum(axis=1) == 2000).all() and chosen.min() >= 5


def test_extend_adds_the_mixes_that_are_left(ten_cars):
    # Three slots for two classes make four mixes, of which the instance has two.
    added = rcsp.extend(ten_cars).plans[2:]
    assert sorted(plan.demand["patrol"] for plan in added) == [0, 2]


def test_ranges_that_cannot_add_up_are_refused(ten_cars):
    classes = [dict(each, most=1 if each.special else None) for each in ten_cars.classes]
    with pytest.raises(rcsp.InputError, match="at most 2 cars, but the line has 3 slots"):
        ten_cars.replace(classes=classes)


def test_fresh_mixes_keep_to_the_ranges(ten_cars, ten_car_sequences):
    # With at most one patrol car, no two sirens meet, and at most three sunroofs join two.
    classes = [dict(c, least=1, most=1) if c.name == "patrol" else c for c in ten_cars.classes]
    assert rcsp.robustness(ten_cars.replace(classes=classes), ten_car_sequences).fresh.worst == 0
    assert rcsp.robustness(ten_cars, ten_car_sequences).fresh.worst > 0


def test_the_summary_names_extend_when_other_mixes_cost_far_more(tmp_path):
    rcsp.write(tmp_path / "day.json", rcsp.example("plant-day"))
    assert "rcsp extend" in invoke("solve", tmp_path / "day.json", "--iterations", 10)
