"""What an earlier release made public still exists, and accepts what it did."""

import inspect
import json
import re
import shutil
from operator import attrgetter
from pathlib import Path

import pytest

import rcsp
from tests.support import invoke

HERE = Path(__file__).parent
# The instance that each release was pinned on.
DAYS = {
    "91c812f": "fleets.json",
    "0.2.0": "day.json",
    "c63f507": "tuesday.json",
    "0.4.0": "monday.json",
}
PINS = {name: json.loads((HERE / name / "interface.json").read_text("utf-8")) for name in DAYS}
pytestmark = pytest.mark.parametrize("release", DAYS)


def test_every_name_is_still_public(release):
    assert set(PINS[release]["names"]) <= set(rcsp.__all__)
    assert issubclass(rcsp.InputError, ValueError)
    from rcsp.plots import line, load, overloads, violations  # noqa: F401


def test_arguments_keep_their_names_places_and_defaults(release):
    for name, then in PINS[release]["functions"].items():
        now = {
            each.name: [
                each.name,
                each.kind.name,
                None if each.default is each.empty else repr(each.default),
            ]
            for each in inspect.signature(attrgetter(name)(rcsp)).parameters.values()
        }
        for argument, _, default in then:
            if default is None and argument in now:  # one that was needed may become optional
                now[argument][2] = None
        by_place = [each for each in then if each[1] != "KEYWORD_ONLY"]
        assert list(now.values())[: len(by_place)] == by_place, name
        assert [now.pop(each[0], None) for each in then] == then, name
        assert all(default is not None for *_, default in now.values()), f"{name} needs more"


def test_results_keep_their_attributes(release):
    instance, reports = rcsp.read(HERE / release / DAYS[release]), []
    solution = rcsp.solve(instance, iterations=1, progress=reports.append)
    figures = rcsp.robustness(instance, solution)
    objects = {
        "instance": instance,
        "option": instance.options[0],
        "class": instance.classes[0],
        "plan": instance.plans[0],
        "paint": instance.paint,
        "solution": solution,
        "check": rcsp.check(instance, solution),
        "robustness": figures,
        "spread": figures.own,
        "protocol": rcsp.Protocol(),
        "progress": reports[0],
        "arrays": rcsp.Arrays(instance),
        "orders": rcsp.orders(instance, solution),
        "changeover": next(iter(instance.paint.changeovers), None) if instance.paint else None,
    }
    for kind, names in PINS[release]["attributes"].items():
        assert set(names) <= set(dir(objects[kind])), kind


@pytest.mark.parametrize("formulation", ["strong", "published"])
def test_the_model_keeps_its_component_names(release, formulation):
    model = rcsp.build_model(rcsp.read(HERE / release / DAYS[release]), formulation)
    names = {each.name for each in model.component_objects()}
    assert set(PINS[release]["components"][formulation]) <= names


def test_every_command_keeps_its_flags(release):
    for command, flags in PINS[release]["commands"].items():
        offered = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", invoke(*command.split(), "--help"))
        assert set(flags) <= set(offered), command


def test_commands_accept_what_they_did_and_keep_their_json_keys(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / release, tmp_path / "copy"))
    for command, keys in PINS[release]["json_keys"].items():
        assert set(keys) <= json.loads(invoke(*command.split(), "--json")).keys(), command
