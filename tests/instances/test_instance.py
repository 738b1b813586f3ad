import json
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from scipy.stats import chisquare

import rcsp
from instances.examples import EXAMPLES
from instances.fleet import plans
from instances.formats import json_format
from tests.support import instances


def document():
    return json_format.instance_document(rcsp.example("ten-cars"))


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("plans", 1, "demand", "patrol"), 4, "has 4 special cars, but plan 'reference' has 3"),
        (("plans", 1, "demand", "hatch"), 0, "'hatch' is not a special class"),
        (("classes", 1, "options"), ["sunrof"], "unknown option 'sunrof'. Did you mean 'sunroof'"),
        (("classes", 1, "name"), "hatch", "'hatch' is named 2 times"),
        (("classes", 0, "demand"), -1, r"classes\[0\].demand: -1 is too small"),
        (("classes", 0, "demand"), 2.5, "2.5 does not fit here. Write a whole number"),
        (("classes", 0, "demand"), True, "Write a whole number"),
        (("classes", 0, "demand"), 10**30, "above the limit"),
        (("classes", 0, "demand"), 50_000, "50,005 cars is above the limit"),
        (("classes", 2, "demand"), 1, "takes its demand from the plans"),
        (("classes", 0, "name"), "a\x1b[31m", "control character"),
        (("options", 0, "wieght"), 2, "wieght: unknown field. Did you mean 'weight'"),
        (("options", 0, "q"), 0, "too small"),
        (("options", 0, "weight"), 10**7, "above the limit of 1,000,000"),
        (("measure",), "window", "'windows' or 'excess'"),
        (("previous",), [["radio"]], r"previous\[0\]: unknown option"),
        (("plans",), [], "the list is empty"),
        (("plans",), [{"name": str(at)} for at in range(1001)], "1,001 plans is above the limit"),
        (("version",), 6, "newer than this rcsp reads"),
        (("format",), "rcsp-solution", '"format": "rcsp-instance"'),
    ],
)
def test_a_bad_value_is_named_with_its_place(tmp_path, place, value, message):
    target = whole = document()
    for step in place[:-1]:
        target = target[step]
    target[place[-1]] = value
    (tmp_path / "day.json").write_text(json.dumps(whole))
    with pytest.raises(rcsp.InputError, match=f"day.json: .*{message}"):
        rcsp.read(tmp_path / "day.json")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ('{"format": "rcsp-inst', "cut off"),
        ('// Monday\n{"format": "rcsp-instance"}', "line 1, column 1: not valid JSON"),
        ('{"name": "a", "name": "b"}', "'name' is repeated"),
        ("[" * 100_000, "nests too deeply"),
        ("x" * (2**25 + 1), "above the limit of 32 MB"),
    ],
    ids=range(6),
)
def test_a_broken_file_is_explained(tmp_path, text, message):
    (tmp_path / "day.json").write_text(text)
    with pytest.raises(rcsp.InputError, match=message):
        rcsp.read(tmp_path / "day.json")


def test_weights_whose_sum_could_overflow_are_refused():
    big = rcsp.generate(5000, plans=1)
    with pytest.raises(rcsp.InputError, match="worst case"):
        big.replace(
            options=[dict(each, weight=10**6) for each in big.options],
            plans=[dict(each, weight=10**6) for each in big.plans],
        )


def test_the_largest_weights_are_counted_exactly(ten_cars):
    heavy = ten_cars.replace(
        options=[dict(each, weight=10**6) for each in ten_cars.options],
        plans=[dict(each, weight=10**6) for each in ten_cars.plans],
    )
    solution = rcsp.solve(heavy)
    assert solution.objective == solution.lower_bound == 10**12


def test_an_instance_is_frozen_hashable_and_picklable(ten_cars):
    with pytest.raises(ValueError, match="frozen"):
        ten_cars.name = "other"
    with pytest.raises(TypeError):
        ten_cars.plans[0].demand["taxi"] = 9
    assert {pickle.loads(pickle.dumps(ten_cars))} == {ten_cars}


@given(instances())
def test_json_keeps_everything(instance):
    text = json_format.dumps(json_format.instance_document(instance)).decode()
    assert json_format.read_instance(text, "other") == instance


def test_examples_run_from_10_cars_to_400():
    assert [rcsp.example(name).cars for name in EXAMPLES] == [216, 120, 10, 120, 80, 20, 200, 400]


@pytest.mark.parametrize(("classes", "special"), [(1, 1), (5, 1), (15, 3), (16, 4), (30, 6)])
def test_extend_makes_the_last_fifth_special(classes, special):
    classic = rcsp.Instance(
        options=[], classes=[{"name": str(at), "demand": at + 1} for at in range(classes)]
    )
    extended = rcsp.extend(classic)
    assert extended.plans[0].demand == {str(at): at + 1 for at in range(classes - special, classes)}
    assert (len(extended.plans), extended.cars) == (11, classic.cars)


def test_mixes_are_uniform_among_all_splits():
    rng = np.random.default_rng(0)
    drawn = Counter(tuple(plans.random_mix(3, 3, rng)) for _ in range(3000))
    assert len(drawn) == 10  # 5 choose 2
    assert chisquare(list(drawn.values())).pvalue > 0.001


def test_the_generator_is_seeded_and_meets_its_load():
    instance = rcsp.generate(500, utilisation=0.8, seed=3)
    assert instance == rcsp.generate(500, utilisation=0.8, seed=3)
    assert instance.classes != rcsp.generate(500, utilisation=0.8, seed=4).classes
    demands = instance.demands(instance.plans[0])
    for option in instance.options:
        cars = sum(demands[each.name] for each in instance.classes if option.name in each.options)
        assert cars * option.q / (500 * option.p) == pytest.approx(0.8, abs=0.03)
